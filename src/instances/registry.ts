import type { Outcome } from "../builders/lifecycle.js";
import { messageOf } from "../issues/config-error.js";
import { makeIssue, type Warn } from "../issues/issue.js";
import { Closing, type ClosingHost, newestFirst, type Steps, SUCCEEDED } from "./closing.js";
import type { Deadline } from "./deadline.js";
import { Drain } from "./drain.js";
import type { Events } from "./events.js";
import { failOnFailures, type Failure, failureIn } from "./failures.js";
import type { Hook } from "./hooks.js";
import type { Dependencies, Handle, Lease, Owner, Resource } from "./resource.js";
import { Roster } from "./roster.js";

/** A closer may build something, which then has to be closed too. This many rounds of that count as a loop. */
const MOST_ROUNDS: number = 100;

/** Finds what nothing uses any more, among some resources and all that they need, and stops handing it out. */
export function markUnused(candidates: Iterable<Resource>): Resource[] {
  const doomed: Resource[] = [];
  const queue = newestFirst(candidates).reverse();
  for (let resource = queue.pop(); resource !== undefined; resource = queue.pop()) {
    if (resource.state !== "open" || resource.kept || resource.holds > 0 || hasUsableUser(resource)) continue;
    resource.state = "doomed";
    resource.hasFailed = true;
    doomed.push(resource);
    for (const need of resource.needs?.keys() ?? []) queue.push(need);
  }
  return doomed;
}

function hasUsableUser({ users }: Resource): boolean {
  return users.some((user) => user.isUsable);
}

/** Knows what an injector has open and who is using it, and drains and closes it: dependents first, each once. */
export class Registry implements Owner, ClosingHost {
  readonly isScope: boolean = false;
  /** The injector's open resources. Each scope keeps its own. */
  readonly open: Set<Resource> = new Set();
  /** The calls and scopes in progress. */
  readonly leases: Roster<Lease> = new Roster();
  /** The closers of `exclusive` instances that were given up on. Until one ends, its port or lock may still be held. */
  readonly unfinished: Map<PromiseLike<unknown>, Resource> = new Map();
  /** Set during a shutdown that has a `stopTimeout`. */
  deadline: Deadline | undefined = undefined;
  #disposals: number = 0;

  constructor(
    private readonly warn: Warn,
    readonly events: Events | undefined,
  ) {}

  get isDisposing(): boolean {
    return this.#disposals > 0;
  }

  adopt(resource: Resource): void {
    this.open.add(resource);
  }

  forget(resource: Resource): void {
    this.open.delete(resource);
  }

  begin(lease: Lease): void {
    this.leases.add(lease);
  }

  end(lease: Lease): void {
    this.leases.delete(lease);
    if (lease.held !== undefined) for (const resource of lease.held) resource.holds--;
    lease.ended?.resolve();
    lease.held = lease.ended = undefined;
  }

  /** Ends a call that succeeded. What a `lazy` call built belongs to its `handle`, and otherwise to the caller. */
  commit(lease: Lease, { resources, handles }: Dependencies, handle: Handle | undefined): void {
    for (const each of handles ?? []) each.settle(handle);
    for (const resource of resources ?? []) {
      if (handle === undefined) resource.kept = true;
      else handle.take(resource);
    }
    this.end(lease);
  }

  /** Ends a call that failed with `error`, and closes what only that call was using. */
  rollBack(lease: Lease, error: unknown, timeout?: number): Failure[] | Promise<Failure[]> {
    const held = lease.held ?? [];
    lease.hasFailed = true;
    this.end(lease);
    return this.close(markUnused(held), timeout, { failed: true, error });
  }

  /**
   * Closes some resources, and first all that needs them. It gives a promise only if there is something to wait for.
   */
  close(resources: Iterable<Resource>, timeout?: number, outcome: Outcome = SUCCEEDED): Failure[] | Promise<Failure[]> {
    const closing = new Closing(this, timeout);
    return closing.run(closing.closeAll(resources, outcome));
  }

  /** Tells some of the injector's resources, and the scopes that use them, to take no new work. */
  drain(resources: Iterable<Resource>): void {
    const undrained = newestFirst(resources).filter(({ isDrained, state }) => !isDrained && state !== "closed");
    for (const resource of undrained) {
      for (const handle of resource.handles ?? []) handle.outdate();
      this.beginDrain(resource);
    }
    if (undrained.length > 0) this.drainOutdatedScopes();
  }

  drainOutdatedScopes(): void {
    for (const { scopes } of this.leases) scopes?.drainIfOutdated();
  }

  /** Calls one resource's drain hooks, unless they have been called. */
  beginDrain(resource: Resource): void {
    resource.isDrained = true;
    const hooks = resource.hooks?.takeDrains() ?? [];
    if (hooks.length === 0) return;
    const { isScope } = resource.owner;
    const finish = this.events?.begin("drain", resource.call, isScope);
    const drain = new Drain(hooks, (errors) => {
      finish?.(errors.length === 0 ? undefined : resource.scrub(messageOf(errors[0])));
      if (isScope) this.warnOf(errors.map((error) => failureIn("drain", resource, error)));
    });
    // A scope does not wait for its drain hooks, because such a hook may itself be waiting for the scope to close.
    if (!isScope) resource.drain = drain;
  }

  /** Runs a drain hook or a closer that nobody waits for. */
  runLate(step: "drain" | "close", owner: Pick<Resource, "call" | "scrub">, hook: Hook): void {
    Promise.resolve()
      .then(() => hook())
      .catch((error: unknown) => this.warnOf([failureIn(step, owner, error)]));
  }

  noteUnfinished(resource: Resource, closer: PromiseLike<unknown>): void {
    if (!resource.call.factory.exclusive) return;
    this.unfinished.set(closer, resource);
    closer.then(() => this.unfinished.delete(closer));
  }

  /** Reports the failures of a closing that has no caller to reject. */
  warnOf(failures: Failure[] | Promise<Failure[]>): void {
    void Promise.resolve(failures).then((all) => all.forEach(({ issue }) => this.warn(issue)));
  }

  /**
   * Drains, waits for the calls in progress, and closes everything. `mayNeed` gives what a handle could still ask for.
   */
  async dispose(mayNeed: (handle: Handle) => Resource[], timeout?: number): Promise<void> {
    const closing = new Closing(this, timeout);
    this.#disposals++;
    try {
      failOnFailures(await closing.run(this.#closeEverything(closing, mayNeed)));
    } finally {
      this.#disposals--;
    }
  }

  *#closeEverything(closing: Closing, mayNeed: (handle: Handle) => Resource[]): Steps {
    // An instance that has yet to start is drained once its call has ended.
    this.drain([...this.open].filter(({ starts = [] }) => starts.every(({ isDone }) => isDone)));
    this.drainOutdatedScopes();
    // An open scope is not waited for yet: it may end only when the server that opened it closes.
    yield* closing.waitFor([...this.leases].filter(({ scopes }) => scopes === undefined));
    for (let round = 0; this.open.size + this.leases.size > 0; round++) {
      if (round === MOST_ROUNDS) {
        const issue = makeIssue(
          "dispose-failed",
          "dispose() could not finish, because new instances kept being built",
          { hint: "Check for a closer, timer or listener that builds instances during the shutdown." },
        );
        return void closing.failures.push({ issue });
      }
      for (const holder of this.open) {
        for (const need of holder.handles?.flatMap(mayNeed) ?? []) holder.need(need);
      }
      yield* closing.closeAll(this.open, SUCCEEDED);
      yield* closing.waitFor([...this.leases]);
    }
  }
}
