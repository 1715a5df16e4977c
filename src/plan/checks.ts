import type { Rule } from "../builders/rule.js";
import type { Literal } from "../builders/scalars.js";
import type { ValueCheck } from "../builders/value-check.js";
import { isPromise } from "../issues/promises.js";
import type { Secrecy } from "../secrets/secrecy.js";
import type { Node } from "../tree/node.js";
import { failAt, type Place } from "../tree/place.js";
import { isBuiltIn } from "../tree/plain-objects.js";
import { refuseScalar } from "./refusals.js";
import { dataOfPlan, isDataPlan, isStep, type Plan, Refined } from "./steps.js";

/** The JSON form of a single value, or an issue if its builder refuses it. `place` has its placeholders filled. */
export function checkScalar(check: ValueCheck, place: Place<Node>, secrecy: Secrecy): Literal {
  const json = jsonFormOf(check, place.node);
  return check.allows(json) ? json : refuseScalar(check, place, secrecy);
}

function jsonFormOf(check: ValueCheck, node: Node): Literal | undefined {
  if (node.kind === "scalar") return check.convert!(node);
  return node.kind === "opaque" ? check.type!.adopt?.(node.value) : undefined;
}

/** Runs a builder's `.refine()` checks now, or leaves them to the build if the value does not exist until then. */
export function withRefinements(rule: Rule, plan: Plan, place: Place, takesExplicit: boolean): Plan {
  if (rule.refinements.length === 0) return plan;
  if (isStep(plan) && (takesExplicit || !isDataPlan(plan))) return new Refined(place, plan, rule);
  refine(rule, dataOfPlan(plan, true), place);
  return plan;
}

/** Throws an issue for the first `.refine()` check that a value fails. */
export function refine({ refinements }: Rule, value: unknown, place: Place): void {
  if (value === undefined || value === null) return;
  for (const { test, message } of refinements) {
    let passed: unknown;
    try {
      passed = test(value as never);
    } catch (error) {
      failAt(
        place,
        "invalid",
        `${message} (the check threw ${error instanceof Error || isBuiltIn(error, "Error") ? error.name : "a value"})`,
      );
    }
    refusePromise(passed, place, "the check");
    if (!passed) failAt(place, "invalid", message);
  }
}

export function refusePromise(value: unknown, place: Place, subject: string): void {
  if (!isPromise(value)) return;
  value.catch(() => {});
  failAt(
    place,
    "async",
    `${subject} returned a promise`,
    "Checks and converters must be synchronous. Do async work in a factory, registered with config().",
  );
}
