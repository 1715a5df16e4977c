import { failOnAny } from "../issues/config-error.js";
import type { Context } from "../plan/context.js";
import { missingGiven } from "../plan/lifetimes.js";
import { fieldsOfStep, Given, isStep, type Lazy, passes, rootOf, type Step, type Values } from "../plan/steps.js";
import { failAt } from "../tree/place.js";
import type { BuildServices, EnclosingScope } from "./job.js";
import { Handle, type Lease } from "./resource.js";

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
    if (scope?.isClosed) failAt(step.place, "usage", "this lazy function belongs to a scope that has been closed");
    const plan = step.planFor(explicit);
    const root = rootOf(plan);
    const parts = isStep(root) && root.perScope ? [root, ...(fieldsOfStep(root) ? root.parts : [])] : [];
    failOnAny(
      parts.map(rootOf).flatMap((part) => {
        if (!(part instanceof Given) || part.optional) return [];
        return passes(explicit, part.name) || passes(scope?.given, part.name) ? [] : missingGiven(part);
      }),
    );
    return this.host.build(plan, { context, waitPolicy: "never", explicit, scope, handle: this });
  };

  retarget(step: Step, context: Context): void {
    this.step = step as Lazy;
    this.context = context;
  }
}
