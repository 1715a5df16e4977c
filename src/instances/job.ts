import type { Context } from "../plan/context.js";
import type { Call, Plan, Step, Values } from "../plan/steps.js";
import type { Claims } from "./claims.js";
import type { Cancellation } from "./pending.js";
import type { Registry } from "./registry.js";
import type { Handle, Lease, Owner, Slot } from "./resource.js";
import type { Services } from "./services.js";
import type { Slots } from "./slots.js";

/**
 * Whether a call waits for promises. `instantiate` never does, and `instantiateAsync` always does. inversify does not
 * say which of `get` and `getAsync` is asking for a bound object, so that build stays synchronous for as long as it
 * can.
 */
export type WaitPolicy = "never" | "always" | "if-needed";

/** The parts of an injector that building uses. */
export interface BuildServices {
  readonly registry: Registry;
  readonly claims: Claims;
  readonly slots: Slots;

  /** Asks the container for something. The bound nodes that it injects are planned from `context`. */
  resolveIn<T>(context: Context, ask: (services: Services) => T): T;
  /** The value of a plan. It is a `Pending` only if the job can wait; otherwise an async root gives its own promise. */
  build(plan: Plan, job: Job): unknown;
}

/** Shared by the scopes of one `scoped`, until a reload changes what those scopes build or replaces their holder. */
export interface ScopeVersion {
  isOutdated: boolean;
}

/** What a scope adds to the builds inside it. */
export interface EnclosingScope extends Owner {
  readonly given: Values;
  readonly version: ScopeVersion;
  readonly isClosed: boolean;
  /** The scope's own slot for a scoped node. */
  slotFor(shared: Slot): Slot;
  /** Makes the scope wait for a `lazy` call that is still building, before it closes. */
  waitsFor(lease: Lease): void;
}

/** What a running app adds to a build. It gives every node a slot, so that a reload can keep any instance. */
export interface Supervisor {
  /** For each factory, start and closer. */
  readonly timeout: number;
  readonly cancellation: Cancellation;
  /** The parts of the plan to build and start first, one after another. */
  readonly stages: readonly Step[];
  /** Awaited just before an `exclusive` factory runs. It closes the instances that stand in the way. */
  makeRoom(call: Call): Promise<void>;
  slotFor(call: Call): Slot;
  /** The handle that a `lazy` or `scoped` step has already, as from before a reload. */
  keptHandle(step: Step): Handle | undefined;
  noteHandle(step: Step, handle: Handle): void;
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
