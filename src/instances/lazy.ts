import { failOnAny } from "../issues/config-error.js";
import type { Context } from "../plan/context.js";
import { missingGiven } from "../plan/lifetimes.js";
import {
  fieldsOfStep,
  Given,
  isStep,
  type Lazy,
  passes,
  type Plan,
  rootOf,
  type Step,
  type Values,
} from "../plan/steps.js";
import { failAt } from "../tree/place.js";
import type { BuildServices, EnclosingScope } from "./job.js";
import { Handle, type Lease } from "./resource.js";

const requiredGivens: WeakMap<Step, readonly Given[]> = new WeakMap();

/** The `given()` arguments of a lazy function's own factory that are not optional. */
function requiredGivensOf(plan: Plan): readonly Given[] {
  const root = rootOf(plan);
  if (!isStep(root) || !root.perScope) return [];
  let givens = requiredGivens.get(root);
  if (givens === undefined) {
    const parts = [root, ...(fieldsOfStep(root) ? root.parts : [])].map(rootOf);
    givens = parts.filter((part): part is Given => part instanceof Given && !part.optional);
    requiredGivens.set(root, givens);
  }
  return givens;
}

/** The function that `lazy` gives. Each call builds a plan that was checked when the function's holder was planned. */
export class LazyHandle extends Handle {
  constructor(
    private readonly host: BuildServices,
    lease: Lease,
    public step: Lazy,
    public context: Context,
    private readonly scope: EnclosingScope | undefined,
  ) {
    super(lease);
  }

  readonly value = (explicit?: Values): unknown => {
    const { context, scope, step } = this;
    if (scope?.isClosed) {
      failAt(
        step.place,
        "usage",
        "this lazy function belongs to a scope that has been closed",
        "Call it before the scope ends, or open a new scope.",
      );
    }
    const plan = step.planFor(explicit);
    const givens = requiredGivensOf(plan);
    if (givens.length > 0) {
      failOnAny(givens.filter(({ name }) => !passes(explicit, name) && !passes(scope?.given, name)).map(missingGiven));
    }
    return this.host.build(plan, { context, waitPolicy: "never", explicit, scope, handle: this });
  };

  retarget(step: Step, context: Context): void {
    this.step = step as Lazy;
    this.context = context;
  }
}
