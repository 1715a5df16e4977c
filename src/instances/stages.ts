import { Call, isStep, Lazy, type Plan, Scoping, type Step } from "../plan/steps.js";
import type { Generation } from "./generation.js";
import type { Slot } from "./resource.js";
import { requirementsOf } from "./scope-plan.js";

/** The parts that are built along with a step. A `lazy` builds nothing yet, and a `scoped` only its singletons. */
function partsBuiltWith(step: Step): readonly Plan[] {
  if (step instanceof Lazy) return [];
  return step instanceof Scoping ? requirementsOf(step).shared : step.parts;
}

/**
 * The calls that building some plans has to make, in the stages of a reload. The first stage has all that needs no new
 * `exclusive` instance. Each later stage has one such instance, and then what was waiting for it.
 */
export function stagesOf(plans: readonly Plan[], generation: Generation, isBuilt: (slot: Slot) => boolean): Call[][] {
  const stages: Call[][] = [[]];
  const known = new Map<Slot, number>();
  const latestOf = (parts: readonly Plan[]): number =>
    parts.reduce<number>((latest, part) => Math.max(latest, stageOf(part)), 0);
  const stageOf = (plan: Plan): number => {
    if (!(plan instanceof Call)) return isStep(plan) ? latestOf(partsBuiltWith(plan)) : 0;
    const slot = generation.slotFor(plan);
    if (isBuilt(slot) || known.has(slot)) return known.get(slot) ?? 0;
    const latest = latestOf(plan.parts);
    const stage = plan.factory.exclusive ? stages.push([]) - 1 : latest;
    stages[stage]!.push(plan);
    known.set(slot, stage);
    return stage;
  };
  latestOf(plans);
  return stages;
}
