// The graph of open instances: what each one needs, and who is using it. That graph alone decides the order of closing.
import type { Outcome } from "../builders/lifecycle.js";
import type { Context } from "../plan/context.js";
import type { Call, Step } from "../plan/steps.js";
import type { Place } from "../tree/place.js";
import type { Drain } from "./drain.js";
import type { Closer, Hooks } from "./hooks.js";
import { Deferred } from "./pending.js";
import { type Link, Roster, type RosterMember } from "./roster.js";
import type { Start } from "./start.js";

/** Masks the secrets in a message from users' code. */
export type Scrub = (message: string) => string;

/** An injector or a scope, which keeps a list of its open resources in order to close them. */
export interface Owner {
  readonly isScope: boolean;
  adopt(resource: Resource): void;
  forget(resource: Resource): void;
}

/**
 * Holds the instance of one version of a node. A node gets a new slot when its configuration or a dependency changes.
 */
export class Slot {
  /** Set from the start of building until the instance is closed, or building fails. */
  resource: Resource | undefined = undefined;
  /** The last instance, if it had nothing to close. Scopes that were planned over it can go on using it. */
  leftover: Resource | undefined = undefined;
  /** Set once a reload has replaced or dropped this version, which must then not be built again. */
  isRetired: boolean = false;

  /** `call` is the plan of this version, and `context` the configuration that it was planned from. */
  constructor(
    public call: Call,
    public context: Context,
  ) {}
}

/** Records, in a resource that is needed, which resource needs it. */
interface Use extends RosterMember {
  readonly user: Resource;
}

let openedCount: number = 0;

/** An instance that is tracked, because it is shared, has to be closed, or has lifecycle hooks. */
export class Resource {
  /**
   * `creating` lasts while its factory is on the call stack, and `waiting` while its promise is pending. `doomed` is
   * about to be closed after a failure, and is no longer handed out.
   */
  state: "creating" | "waiting" | "open" | "doomed" | "closing" | "closed" = "creating";
  /** The instance, or a `Pending` until it is built. */
  outcome: unknown = undefined;
  /** The promise of an async factory, which `instantiate` returns as it is. */
  promise: Promise<unknown> | undefined = undefined;
  /** The closer from the `dispose` option, or the instance's own `Symbol.dispose`. */
  close: Closer | undefined = undefined;
  hooks: Hooks | undefined = undefined;
  /** Whether it has been told to take no new work. */
  isDrained: boolean = false;
  /** Its drain hooks, from when they are called until closing has waited for them. */
  drain: Drain | undefined = undefined;
  /** Rises with each resource that opens. */
  order: number = 0;
  /** The resources that it was built from, directly or through untracked instances. */
  needs: Map<Resource, Use> | undefined = undefined;
  /** The `lazy` and `scoped` values among its arguments. */
  handles: Handle[] | undefined = undefined;
  /** The starts of this instance and of its dependencies. */
  starts: readonly Start[] | undefined = undefined;
  /** How many leases hold it. */
  holds: number = 0;
  /** The lease of the call that is building it, for as long as it is `waiting`. */
  builder: Lease | undefined = undefined;
  /** Whether it is being closed because a call failed. */
  hasFailed: boolean = false;
  /** Whether a call has succeeded and returned it. Until then, a failure of that call closes it. */
  kept: boolean = false;
  private uses: Roster<Use> | undefined = undefined;
  private hadCleanup: boolean = false;
  private closed: Deferred | undefined = undefined;

  constructor(
    public call: Call,
    public scrub: Scrub,
    readonly owner: Owner,
    readonly slot: Slot | undefined,
  ) {}

  /** The open resources that need it. */
  get users(): Resource[] {
    return Array.from(this.uses ?? [], ({ user }) => user);
  }

  get hasUsers(): boolean {
    return this.uses !== undefined && this.uses.size > 0;
  }

  get isUsable(): boolean {
    return this.state === "open" || this.state === "waiting";
  }

  /** Whether closing it does anything. */
  get hasCleanup(): boolean {
    return this.hadCleanup || this.close !== undefined || this.hooks?.hasCleanup === true;
  }

  /** Whether its instance still works: it is open, or neither it nor anything that it needs has run a closer. */
  get isIntact(): boolean {
    if (this.state === "open") return true;
    return this.order > 0 && !this.hasCleanup && [...(this.needs?.keys() ?? [])].every((need) => need.isIntact);
  }

  open(instance: unknown, close: Closer | undefined, hooks: Hooks | undefined, dependencies: Dependencies): void {
    this.state = "open";
    this.outcome = instance;
    this.close = close;
    this.hooks = hooks;
    this.builder = undefined;
    this.order = ++openedCount;
    this.starts = dependencies.starts();
    const { resources, handles } = dependencies;
    this.handles = handles;
    if (resources !== undefined) for (const resource of resources) this.need(resource);
    if (handles !== undefined) for (const handle of handles) handle.settle(this);
    this.owner.adopt(this);
  }

  need(other: Resource): void {
    const use = this.needs?.get(other) ?? { user: this, link: undefined };
    (this.needs ??= new Map()).set(other, use);
    (other.uses ??= new Roster()).add(use);
  }

  drop(other: Resource): void {
    const use = this.needs?.get(other);
    if (use === undefined) return;
    this.needs!.delete(other);
    other.uses!.delete(use);
  }

  /**
   * Hands over the next closer to run, so that each runs once. The `dispose` option goes before the `onClose` hooks.
   */
  takeCloser(outcome: Outcome): Closer | undefined {
    const { close } = this;
    if (close === undefined) return this.hooks?.takeCloser(outcome);
    this.hadCleanup = true;
    this.close = undefined;
    return close;
  }

  /** Forgets an instance that has been closed, or could not be built. */
  end(): void {
    this.state = "closed";
    if (this.needs !== undefined) for (const [other, use] of this.needs) other.uses!.delete(use);
    if (this.slot?.resource === this) {
      this.slot.resource = undefined;
      this.slot.leftover = this.hasCleanup || this.hasFailed ? undefined : this;
    }
    this.owner.forget(this);
    this.closed?.resolve();
  }

  whenClosed(): Promise<void> {
    return this.state === "closed" ? Promise.resolve() : (this.closed ??= new Deferred()).promise;
  }
}

/** Collects what lies behind a factory's arguments. Most have nothing, so each list is made when it is first needed. */
export class Dependencies {
  resources: Resource[] | undefined = undefined;
  handles: Handle[] | undefined = undefined;
  /** The starts of the instances that are not tracked. A resource carries its own. */
  private ownStarts: Start[] | undefined = undefined;

  addResource(resource: Resource): void {
    if (this.resources === undefined) this.resources = [resource];
    else if (this.resources.at(-1) !== resource) this.resources.push(resource);
  }

  addHandle(handle: Handle): void {
    (this.handles ??= []).push(handle);
  }

  addStart(start: Start): void {
    (this.ownStarts ??= []).push(start);
  }

  addAll({ resources, handles, ownStarts }: Dependencies): void {
    if (resources !== undefined) for (const resource of resources) this.addResource(resource);
    if (handles !== undefined) for (const handle of handles) this.addHandle(handle);
    if (ownStarts !== undefined) for (const start of ownStarts) this.addStart(start);
  }

  /** The starts that have yet to finish, dependencies first. Undefined if there are none. */
  starts(): Start[] | undefined {
    if (this.ownStarts === undefined && !this.resources?.some(hasStarts)) return undefined;
    const all = [...(this.ownStarts ?? []), ...(this.resources?.flatMap(({ starts }) => starts ?? []) ?? [])];
    const left = [...new Set(all)].filter(({ isDone }) => !isDone);
    return left.length === 0 ? undefined : left.sort((a, b) => a.order - b.order);
  }
}

function hasStarts({ starts }: Resource): boolean {
  return starts !== undefined;
}

/** The open scopes behind a lease. */
export interface LeasedScopes {
  /** Calls their instances' drain hooks, if a shutdown has begun or a reload has replaced something that they use. */
  drainIfOutdated(): void;
  /**
   * Gives up on them. It returns, for each, the resources to close at once. With `everything`, that is all that it has.
   */
  abandon(everything: boolean): readonly AbandonedScope[];
}

export interface AbandonedScope {
  readonly resources: readonly Resource[];
  readonly outcome: Outcome;
}

/** Keeps resources open for a call in progress, or for the open scopes of one `scoped`. Closing waits for it to end. */
export class Lease implements RosterMember {
  link: Link | undefined = undefined;
  held: Resource[] | undefined = undefined;
  ended: Deferred | undefined = undefined;
  /** The call's async factories that have hooks and are still running. Each function ends one, and runs its closers. */
  running: Map<Hooks, () => Promise<unknown>> | undefined = undefined;
  /** Set when its call is rolled back. */
  hasFailed: boolean = false;
  /** Set if closing waited too long for it, and went on. */
  isGivenUp: boolean = false;
  /** Set if another call is waiting for a shared node that this call is building. */
  isJoined: boolean = false;

  /** `scopes` is undefined for the lease of a call. */
  constructor(
    readonly place: Place,
    readonly scopes?: LeasedScopes,
  ) {}

  hold(resource: Resource): void {
    if (this.held?.at(-1) === resource) return;
    resource.holds++;
    (this.held ??= []).push(resource);
  }
}

/**
 * Stands behind a `lazy` function or a `scoped` value. What it builds later counts as a dependency of its holder, the
 * instance that was given it. The registry does not refer to handles, so one that nobody holds can be collected.
 */
export abstract class Handle {
  /** What the factory was given. */
  abstract readonly value: unknown;
  abstract readonly step: Step;
  abstract readonly context: Context;
  private holder: Resource | Handle | undefined = undefined;
  /** The lease of the call that made the handle, until its holder is known. */
  private lease: Lease | undefined;
  /** What the handle has built until then. */
  private built: Resource[] | undefined = undefined;

  constructor(lease: Lease) {
    this.lease = lease;
  }

  /** Makes it build from a reload's new plan. `hasChanged` says whether that plan builds something else than before. */
  abstract retarget(step: Step, context: Context, hasChanged: boolean): void;

  /** Its holder is draining, so the scopes that it has opened should end too. */
  outdate(): void {}

  /** Names the holder, which takes over what has been built so far. */
  settle(holder: Resource | Handle | undefined): void {
    const { built } = this;
    this.lease = this.built = undefined;
    this.holder = holder;
    if (built !== undefined) for (const resource of built) this.take(resource);
  }

  /** Records a resource that was built through this handle. */
  take(resource: Resource): void {
    const holder = this.holder;
    if (this.lease?.hasFailed === false) {
      this.lease.hold(resource);
      (this.built ??= []).push(resource);
    } else if (holder instanceof Handle) holder.take(resource);
    else if (holder?.isUsable) holder.need(resource);
    else resource.kept = true;
  }
}
