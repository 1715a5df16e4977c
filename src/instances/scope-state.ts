import type { Outcome } from "../builders/lifecycle.js";
import { ConfigError } from "../issues/config-error.js";
import type { Values } from "../plan/steps.js";
import { issueAt } from "../tree/place.js";
import { Closing, newestFirst, type Steps } from "./closing.js";
import type { Failure } from "./failures.js";
import type { EnclosingScope, ScopeVersion } from "./job.js";
import { Deferred } from "./pending.js";
import { type AbandonedScope, type Lease, type Resource, Slot } from "./resource.js";
import type { Link } from "./roster.js";
import type { ScopePlan, TrackedScope } from "./scope-plan.js";

/** What one scope has built. */
export class ScopeState implements EnclosingScope, TrackedScope {
  readonly isScope: boolean = true;
  isClosed: boolean = false;
  link: Link | undefined = undefined;
  /** Set if closing gave up on the scope, and closed some of its instances while it was still in use. */
  interruption: ConfigError | undefined = undefined;
  #open: Resource[] | undefined = undefined;
  #slots: (Slot | undefined)[] | undefined = undefined;
  /** The `lazy` calls that may still be building. */
  #calls: Lease[] | undefined = undefined;
  #hasOpened: boolean = false;
  #hasHooks: boolean = false;
  /** How the scope ended. Set once it has begun to close. */
  #outcome: Outcome | undefined = undefined;
  #closed: Deferred | undefined = undefined;

  constructor(
    private readonly plan: ScopePlan,
    readonly given: Values,
  ) {}

  get version(): ScopeVersion {
    return this.plan.version;
  }

  slotFor(shared: Slot): Slot {
    const at = this.plan.indexOf(shared);
    return ((this.#slots ??= Array<Slot | undefined>(at + 1))[at] ??= new Slot(shared.call, shared.context));
  }

  adopt(resource: Resource): void {
    const { close, hooks, needs, handles } = resource;
    if (close === undefined && hooks === undefined && needs === undefined && handles === undefined) return;
    if (this.#open === undefined) {
      this.#open = [resource];
      this.plan.tracked.add(this);
    } else this.#open.push(resource);
    if (hooks === undefined) return;
    this.#hasHooks = true;
    if (this.#hasOpened) this.#drainSoonIfOutdated();
  }

  forget(resource: Resource): void {
    // They are closed newest first.
    if (this.#open?.at(-1) === resource) this.#open.pop();
    else this.#open = this.#open?.filter((each) => each !== resource);
  }

  waitsFor(lease: Lease): void {
    const { leases } = this.plan.host.registry;
    this.#calls = [...(this.#calls ?? []), lease].filter((each) => leases.has(each));
  }

  markOpened(): void {
    this.#hasOpened = true;
    if (this.#hasHooks) this.#drainSoonIfOutdated();
  }

  drain(): void {
    if (!this.#hasOpened || !this.#hasHooks || this.#outcome !== undefined) return;
    for (const resource of newestFirst(this.#open!)) {
      if (resource.state === "open") this.plan.host.registry.beginDrain(resource);
    }
  }

  /**
   * The singletons that the scope uses are about to close, so its `onClose` hooks have to run now. Other closers are
   * left for the scope's own end, unless the process is about to exit and so `everything` has to close.
   */
  abandon(everything: boolean): AbandonedScope {
    const ordered = new Set<Resource>();
    const addAfterUsers = (resource: Resource): void => {
      if (ordered.has(resource)) return;
      newestFirst(resource.users).forEach(addAfterUsers);
      ordered.add(resource);
    };
    for (const resource of newestFirst(this.#open!)) {
      if (everything ? resource.hasCleanup : resource.hooks?.hasCleanup) addAfterUsers(resource);
    }
    if (ordered.size > 0 && this.#outcome === undefined) {
      const message = "the scope was still open when a shutdown or a reload ran out of time, and was closed as failed";
      this.interruption ??= new ConfigError([issueAt(this.plan.step.place, "usage", message)]);
    }
    return { resources: [...ordered], outcome: this.#outcome ?? { failed: true, error: this.interruption } };
  }

  /** Closes what it built, once. It gives a promise only if there is something to wait for. */
  close(outcome: Outcome): Failure[] | Promise<Failure[]> {
    if (this.isClosed) return [];
    if (this.#outcome !== undefined) return (this.#closed ??= new Deferred()).promise.then(() => []);
    this.#outcome = this.interruption === undefined ? outcome : { failed: true, error: this.interruption };
    const closing = new Closing(this.plan.host.registry);
    return closing.run(this.#closeAll(closing, this.#outcome));
  }

  *#closeAll(closing: Closing, outcome: Outcome): Steps {
    const { leases } = this.plan.host.registry;
    while (this.#calls?.length || this.#open?.length) {
      if (this.#calls?.length) yield* closing.waitFor(this.#calls.splice(0).filter((lease) => leases.has(lease)));
      yield* closing.closeAll(this.#open ?? [], outcome);
    }
    this.isClosed = true;
    if (this.#open !== undefined) this.plan.tracked.delete(this);
    this.plan.leave();
    this.#closed?.resolve();
  }

  /** A scope that opens during a drain is drained too, but not before its caller has begun to use it. */
  #drainSoonIfOutdated(): void {
    if (this.plan.isOutdated) setTimeout(() => this.drain());
  }
}
