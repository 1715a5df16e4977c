import { type Definition, innerOf, type Rule } from "../builders/rule.js";
import { foldPath } from "../tree/path.js";
import { keysOf, type Place } from "../tree/place.js";
import { followFor } from "./locating.js";
import type { PlanRun } from "./plan-run.js";
import { Call, Decorated, FreshValue, type Plan, rootOf } from "./steps.js";
import type { Decorator } from "./targets.js";

/**
 * Puts the decorators that are meant for a value around its plan. The value was asked for at `own`, and read at
 * `place`.
 */
export function withDecorators(run: PlanRun, rule: Rule, own: Place, place: Place, plan: Plan): Plan {
  // Under `lazy` or `scoped`, a decorator is meant for what they build.
  const value = plan instanceof FreshValue ? plan.peek() : plan;
  if (value === undefined || value === null || innerOf(rule) !== undefined) return plan;
  const paths = [own, place, followFor(run, rule, place)].map((each) => foldPath(keysOf(each)));
  const factory = factoryOf(run, rule, rootOf(plan));
  return run.context.decorators
    .filter(({ target }) =>
      target.keys === undefined ? target.factory === factory : paths.includes(foldPath(target.keys)),
    )
    .reduce(
      (inner, decorator) => (has(inner, decorator) ? inner : new Decorated(place, inner, decorator)),
      plan as Plan,
    );
}

/** The factory that a plan calls, or whose result an `override` has replaced. */
function factoryOf({ context }: PlanRun, { spec }: Rule, plan: Plan): Definition | undefined {
  if (plan instanceof Call) return plan.factory;
  if (spec.kind !== "choice") return spec.kind === "factory" ? spec.factory : undefined;
  return [...spec.choices.values()].find((choice) => context.replacedFactories.get(choice) === plan);
}

/** A value passes through planning twice if a `service` leads to it, and is to be wrapped only once. */
function has(plan: Plan, decorator: Decorator): boolean {
  return plan instanceof Decorated && (plan.decorator === decorator || has(plan.inner, decorator));
}
