import type { Context } from "../plan/context.js";
import type { Call, Step } from "../plan/steps.js";
import type { Place } from "../tree/place.js";
import { andThen, Deferred } from "./pending.js";

export type Scrub = (message: string) => string;

/** An injector or a scope: what has resources open, and closes them. */
export interface Owner {
  adopt(resource: Resource): void;
  forget(resource: Resource): void;
}

/** Where one version of a node keeps its instance. */
export class Slot {
  /** Set from the start of building until the instance is closed, or building fails. */
  resource: Resource | undefined = undefined;
  /** Set once a reload has replaced or dropped this version, which must then not be opened again. */
  isRetired: boolean = false;

  /** `call` is a plan of that version, and `context` the configuration that it was planned from. */
  constructor(
    public call: Call,
    public context: Context,
  ) {}
}

let clock: number = 0;

/** An instance that is kept track of, because it is shared or has to be closed. */
export class Resource {
  /** `doomed` is on its way to being closed after a failure, and no longer handed out. */
  state: "creating" | "waiting" | "open" | "doomed" | "closing" | "closed" = "creating";
  /** The instance, or until it is built a `Pending`. */
  outcome: unknown = undefined;
  /** The promise that an async factory returned. */
  promise: Promise<unknown> | undefined = undefined;
  close: (() => unknown) | undefined = undefined;
  /** Rises with each resource that opens. */
  order: number = 0;
  /** The resources that it was built from. What lies between them and is neither shared nor closable is left out. */
  needs: Set<Resource> | undefined = undefined;
  /** The open resources that need it. */
  users: Set<Resource> | undefined = undefined;
  /** The `lazy` and `scoped` builders among its arguments. */
  handles: Handle[] | undefined = undefined;
  /** The starts in and below it. */
  starts: readonly Start[] | undefined = undefined;
  /** How many calls and scopes in progress are using it. */
  holds: number = 0;
  /** Whether it is being closed because a call failed. */
  hasFailed: boolean = false;
  /** Whether a caller has it. Until then, a failure takes it down. */
  kept: boolean = false;
  private closed: Deferred | undefined = undefined;

  constructor(
    public call: Call,
    public scrub: Scrub,
    private readonly owner: Owner,
    readonly slot: Slot | undefined,
  ) {}

  get isUsable(): boolean {
    return this.state === "open" || this.state === "waiting";
  }

  open(instance: unknown, close: (() => unknown) | undefined, needs: Dependencies): void {
    this.state = "open";
    this.outcome = instance;
    this.close = close;
    this.order = ++clock;
    this.starts = needs.starts();
    for (const item of needs.items ?? []) {
      if (item instanceof Resource) this.need(item);
      if (!(item instanceof Handle)) continue;
      (this.handles ??= []).push(item);
      item.settle(this);
    }
    this.owner.adopt(this);
  }

  need(other: Resource): void {
    (this.needs ??= new Set()).add(other);
    (other.users ??= new Set()).add(this);
  }

  drop(other: Resource): void {
    this.needs?.delete(other);
    other.users?.delete(this);
  }

  /** Forgets an instance that has been closed, or could not be built. */
  end(): void {
    this.state = "closed";
    for (const other of this.needs ?? []) this.drop(other);
    if (this.slot?.resource === this) this.slot.resource = undefined;
    this.owner.forget(this);
    this.closed?.resolve();
  }

  whenClosed(): Promise<void> {
    return this.state === "closed" ? Promise.resolve() : (this.closed ??= new Deferred()).promise;
  }
}

/** The `start` option of one instance, which runs once however many calls wait for it. */
export class Start {
  readonly order: number = ++clock;
  isDone: boolean = false;
  private run: (() => unknown) | undefined = undefined;
  private outcome: unknown = undefined;
  private failure: { readonly error: unknown } | undefined = undefined;

  /** `run` gives a `Pending` if it has to be waited for. */
  constructor(
    public call: Call | undefined,
    run: () => unknown,
  ) {
    this.run = run;
  }

  begin(): unknown {
    const run = this.run;
    this.run = undefined;
    try {
      if (run !== undefined) this.outcome = andThen(run(), () => this.finish());
    } catch (error) {
      this.failure = { error };
    }
    if (this.failure !== undefined) throw this.failure.error;
    return this.outcome;
  }

  private finish(): void {
    this.isDone = true;
    this.call = this.outcome = undefined;
  }
}

/** What the arguments of one factory brought with them. Most bring nothing, so it starts with no storage. */
export class Dependencies {
  items: (Resource | Handle | Start)[] | undefined = undefined;

  add(item: Resource | Handle | Start): void {
    // An empty array would make room for many more at its first push.
    if (this.items === undefined) this.items = [item];
    else if (this.items.at(-1) !== item) this.items.push(item);
  }

  addAll({ items }: Dependencies): void {
    if (items !== undefined) for (let at = 0; at < items.length; at++) this.add(items[at]!);
  }

  /** The starts that have yet to finish, dependencies first. */
  starts(): Start[] | undefined {
    let found: Set<Start> | undefined;
    if (this.items === undefined) return undefined;
    for (const item of this.items) {
      const starts = item instanceof Resource ? item.starts : item instanceof Start ? [item] : undefined;
      if (starts !== undefined) for (const start of starts) if (!start.isDone) (found ??= new Set()).add(start);
    }
    return found && [...found].sort((a, b) => a.order - b.order);
  }
}

/** A call in progress, or the open scopes of one `scoped`. What it holds is not closed until it ends. */
export class Lease {
  held: Resource[] | undefined = undefined;
  /** The handles that it made. They belong to nothing until their holder is built. */
  handles: Handle[] | undefined = undefined;
  ended: Deferred | undefined = undefined;
  /** Set if closing went on without it. */
  isGivenUp: boolean = false;

  constructor(
    readonly kind: "call" | "scope",
    readonly place: Place,
  ) {}

  hold(resource: Resource): void {
    if (this.held?.at(-1) === resource) return;
    resource.holds++;
    (this.held ??= []).push(resource);
  }
}

/**
 * What `lazy` or `scoped` gave to a factory. What it builds later counts as a dependency of whoever holds it.
 * It knows its holder and not the other way round, so one that nobody holds is garbage.
 */
export abstract class Handle {
  /** What the factory was given. */
  abstract readonly value: unknown;
  abstract readonly step: Step;
  abstract readonly context: Context;
  private holder: Resource | Handle | undefined = undefined;
  /** The call that made it, while its holder is not yet known, and what it has built meanwhile. */
  private unsettled: { readonly use: Lease; readonly built: Resource[] } | undefined = undefined;

  constructor(use: Lease) {
    this.unsettled = { use, built: [] };
    (use.handles ??= []).push(this);
  }

  /** Makes it build from another plan from now on. */
  abstract retarget(step: Step, context: Context): void;

  settle(holder: Resource | Handle | undefined): void {
    const built = this.unsettled?.built ?? [];
    this.abandon();
    this.holder = holder;
    for (const resource of built) this.take(resource);
  }

  /** For a call that failed, which closes what was built meanwhile. */
  abandon(): void {
    this.unsettled = undefined;
  }

  take(resource: Resource): void {
    const holder = this.holder;
    if (this.unsettled !== undefined) {
      this.unsettled.use.hold(resource);
      this.unsettled.built.push(resource);
    } else if (holder instanceof Handle) holder.take(resource);
    else if (holder?.isUsable) holder.need(resource);
    else resource.kept = true;
  }
}
