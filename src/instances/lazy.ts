import { failOnAny } from "../issues/config-error.js";
import type { Context } from "../plan/context.js";
import { missingGiven } from "../plan/lifetimes.js";
import { fieldsOfStep, Given, isStep, type Lazy, passes, rootOf, type Step, type Values } from "../plan/steps.js";
import { failAt } from "../tree/place.js";
import type { Surrounding, Workshop } from "./job.js";
import { Handle, type Use } from "./resource.js";

/** The function that `lazy` gives. Each call builds the plan that was checked with its holder. */
export class LazyHandle extends Handle {
  constructor(
    private readonly workshop: Workshop,
    use: Use,
    public step: Lazy,
    public context: Context,
    private readonly scope: Surrounding | undefined,
  ) {
    super(use);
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
    return this.workshop.build(plan, { context, patience: "never", explicit, scope, handle: this });
  };

  aim(step: Step, context: Context): void {
    this.step = step as Lazy;
    this.context = context;
  }
}
