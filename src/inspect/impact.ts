import { ruleOfShape } from "../builders/builder.js";
import type { Shape } from "../builders/types.js";
import type { AnyInjector } from "../injector/injector.js";
import { stateOf } from "../injector/state.js";
import { Generation } from "../instances/generation.js";
import type { Slot } from "../instances/resource.js";
import { NodeTable, Slots } from "../instances/slots.js";
import { stagesOf } from "../instances/stages.js";
import { failOnAny } from "../issues/config-error.js";
import { Call, isStep, type Plan, type Step } from "../plan/steps.js";
import { pathOf } from "../tree/place.js";
import { planAsWritten, type WrittenPlan } from "./as-written.js";

/** What a reload would do. */
export interface Impact {
  /** The paths of the nodes that would be built anew, dependencies first. */
  readonly rebuilt: string[];
  /** Those of them whose old instance would close first, because it is `exclusive` or depends on one that is. */
  readonly interrupted: string[];
}

/**
 * Tells what a reload from the configuration of `before` to that of `after` would rebuild and interrupt. It builds
 * nothing and needs no secret, since placeholders are compared as they are written. It throws if either configuration
 * has a fault, or if the answer depends on a placeholder that cannot be read.
 *
 * @example
 * const { interrupted } = impact(new Injector().loadFile("old.json"), new Injector().loadFile("new.json"), shape);
 */
export function impact(before: AnyInjector, after: AnyInjector, shape: Shape): Impact {
  const [state, rule] = [stateOf(before), ruleOfShape(shape)];
  const old = planAsWritten(state, state.settings, rule);
  const next = planAsWritten(state, stateOf(after).settings, rule);
  refuseToGuess(old, next);

  // These are the very comparisons that a running app makes, over slots that hold no instances.
  const slots = new Slots(() => true);
  const running = new Generation(slots, old.context, [old.plan], undefined);
  running.takeOver();
  const reloaded = new Generation(slots, next.context, [next.plan], running);

  const open = stagesOf([old.plan], running, () => false).flat();
  const openSlots = new Set(open.map((call) => running.slotFor(call)));
  const singletons = new NodeTable<true>();
  for (const call of open) if (call.shared) singletons.set(call, true);
  // A singleton that is open is rebuilt at once, even if only a `lazy` leads to it from now on.
  const renewed = [...reloaded.calls.values()].filter((call) => call.shared && !call.perScope && singletons.get(call));
  const stages = stagesOf([next.plan, ...renewed], reloaded, (slot) => openSlots.has(slot));

  const closed = new Set(pathsOf(open.filter(closingFirst(running, openSlots, reloaded))));
  // The first stage needs no `exclusive` successor, and is built before anything closes.
  return {
    rebuilt: pathsOf(stages.flat()),
    interrupted: pathsOf(stages.slice(1).flat()).filter((path) => closed.has(path)),
  };
}

/**
 * A section that cannot be read does not matter if it is written alike on both sides, along with all that it refers to.
 */
function refuseToGuess(old: WrittenPlan, next: WrittenPlan): void {
  const hiding = [...new Map([...old.unread, ...next.unread])].filter(
    ([path]) => old.unread.get(path)?.text !== next.unread.get(path)?.text,
  );
  const hint = "The placeholder decides what is built in a part that changes. Give it a value for this comparison.";
  failOnAny(
    hiding.map(([, { issue }]) => ({ ...issue, message: `the impact cannot be told: ${issue.message}`, hint })),
  );
}

function pathsOf(calls: readonly Call[]): string[] {
  return [...new Set(calls.map(({ place }) => pathOf(place)))];
}

/** A test for the steps of the running plan that are replaced, and are `exclusive` or depend on such a step. */
function closingFirst(running: Generation, open: ReadonlySet<Slot>, reloaded: Generation): (plan: Plan) => boolean {
  const known = new Map<Step, boolean>();
  const decide = (step: Step): boolean => {
    if (!(step instanceof Call)) return step.parts.some(test);
    const slot = running.slotFor(step);
    return !reloaded.calls.has(slot) && ((step.factory.exclusive && open.has(slot)) || step.parts.some(test));
  };
  const test = (plan: Plan): boolean => isStep(plan) && (known.get(plan) ?? known.set(plan, decide(plan)).get(plan)!);
  return test;
}
