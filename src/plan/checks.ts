import type { Rule } from "../builders/rule.js";
import type { Literal } from "../builders/scalars.js";
import type { ValueCheck } from "../builders/value-check.js";
import { isPromise } from "../issues/promises.js";
import type { Secrecy } from "../secrets/secrecy.js";
import type { Node } from "../tree/node.js";
import { failAt, type Place } from "../tree/place.js";
import { isBuiltIn } from "../tree/plain-objects.js";
import { refuseScalar } from "./refusals.js";

/** The JSON form of a single value, once its builder's schema allows it. `place` has its placeholders filled. */
export function checkScalar(check: ValueCheck, place: Place<Node>, secrecy: Secrecy): Literal {
  const { node } = place;
  const json =
    node.kind === "scalar"
      ? check.convert!(node)
      : node.kind === "opaque"
        ? check.type!.adopt?.(node.value)
        : undefined;
  return check.allows(json) ? json : refuseScalar(check, place, secrecy);
}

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
  failAt(place, "async", `${subject} returned a promise`, "Planning is synchronous. For a factory, use config().");
}
