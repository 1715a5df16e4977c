import type { Context } from "../plan/context.js";
import type { Call, Plan, Step, Values } from "../plan/steps.js";
import type { Registry } from "./registry.js";
import type { Handle, Lease, Owner, Slot } from "./resource.js";
import type { Services } from "./services.js";
import type { Slots } from "./slots.js";

/**
 * What a call does about promises. `instantiate` refuses them and `instantiateAsync` waits. inversify does not say which
 * of `get` and `getAsync` is asking for a bound object, so that build stays synchronous for as long as it can.
 */
export type WaitPolicy = "never" | "always" | "if-needed";

/** The parts of an injector that building uses. */
export interface BuildServices {
  readonly registry: Registry;
  readonly slots: Slots;

  /** Asks the container for something. The bound nodes that it injects come from `context`. */
  resolveIn<T>(context: Context, ask: (services: Services) => T): T;
  /** The value of a plan. A `Pending` only if the job can wait; otherwise an async root gives its own promise. */
  build(plan: Plan, job: Job): unknown;
}

/** What a scope adds to the builds inside it. */
export interface EnclosingScope extends Owner {
  readonly given: Values;
  /** The scope's own slot for a node that is one for each scope. */
  slotFor(shared: Slot): Slot;
  /** Told of a `lazy` call that is still building, which it must not close without. */
  waitsFor(use: Lease): void;
  readonly isClosed: boolean;
}

/** What a running app adds to a build. It keeps every instance, so that a reload can use it again. */
export interface Supervisor {
  /** For each factory, `start` and closer. */
  readonly timeout: number;
  slotFor(call: Call): Slot;
  /** The handle for a `lazy` or `scoped` step: one that is kept, or else a new one. */
  handleFor(step: Step, make: () => Handle): Handle;
  /** Awaited before an `exclusive` factory runs. */
  makeRoom(): Promise<unknown>;
}

/** How to build a plan. */
export interface Job {
  readonly context: Context;
  readonly waitPolicy: WaitPolicy;
  /** The caller's own arguments for the root. */
  readonly explicit?: Values | undefined;
  readonly scope?: EnclosingScope | undefined;
  /** The `lazy` function that was called. */
  readonly handle?: Handle | undefined;
  readonly supervisor?: Supervisor | undefined;
}
