// Plans `lazy` and `scoped`. What they hold is checked now, and built later.
import { resolved, type Rule, type SpecOf } from "../builders/rule.js";
import { failOnAny } from "../issues/config-error.js";
import type { Place } from "../tree/place.js";
import { withRefinements } from "./checks.js";
import type { Context, Lookup } from "./context.js";
import { unknownExplicit } from "./keys.js";
import { TypedScoping } from "./lifetimes.js";
import type { Found } from "./locating.js";
import { inside, type Mode } from "./mode.js";
import { type PlanOptions, PlanRun } from "./plan-run.js";
import { Collection, Lazy, type Plan, Scoping } from "./steps.js";
import { isStillValid } from "./supplied.js";

/** Plans a value from scratch, and throws its issues. */
export type Replan = (context: Context, rule: Rule, place: Place, options: PlanOptions) => Plan;

/** What a `lazy` function needs in order to plan its builder again. */
interface Product {
  readonly context: Context;
  readonly rule: Rule;
  readonly place: Place;
  readonly mode: Mode;
}

/** The inner builder reads the same place as the `scoped` around it. */
export function planScoped(run: PlanRun, { inner, givens }: SpecOf<"scoped">, found: Found): Scoping {
  run.isInFactory = false;
  const plan = run.plan(inner, found.written, inside(found.mode, false, false));
  return givens === undefined ? new Scoping(found.place, plan) : new TypedScoping(found.place, plan, givens);
}

export function planLazy(run: PlanRun, inner: Rule, found: Found, replan: Replan): Lazy {
  const { context } = run;
  run.isInFactory = false;
  const product = { context, rule: inner, place: found.written, mode: inside(found.mode, false, false) };
  const [readsBefore, lookupsBefore] = [context.reader.volatileReads, run.lookups.length];
  const plan = run.plan(inner, product.place, product.mode);
  const isVolatile = context.reader.volatileReads !== readsBefore;
  const lookups = isVolatile ? undefined : run.lookups.slice(lookupsBefore);
  return new Lazy(found.place, plan, planForEachCall(product, plan, lookups, replan));
}

/**
 * Each call of a lazy function reuses the plan that was checked, with two exceptions. It is planned again if it read a
 * value that is computed at each read, which is when there are no `lookups`, or if one of its services has been
 * rebound.
 */
function planForEachCall(
  { context, rule, place, mode }: Product,
  plan: Plan,
  lookups: readonly Lookup[] | undefined,
  replan: Replan,
): Lazy["planFor"] {
  const { subject } = context.planning;
  return (explicit) => {
    const isValid = lookups?.every((lookup) => isStillValid(lookup, context));
    if (!isValid) return replan(context, rule, place, { explicit, mode, nested: true, subject });
    if (explicit === undefined) return plan;
    failOnAny(unknownExplicit(rule, place, explicit));
    return plan instanceof Collection ? withRefinements(resolved(rule), plan, place, true) : plan;
  };
}
