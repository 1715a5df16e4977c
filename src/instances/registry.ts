import type { Definition } from "../builders/rule.js";
import { makeIssue, type Warn } from "../issues/issue.js";
import type { Values } from "../plan/steps.js";
import { Closing, failOnFailures, type Failure, type Leases, newestFirst, type Steps } from "./closing.js";
import { type Dependencies, Handle, type Lease, type Owner, Resource } from "./resource.js";

/** Closing one thing may build another. This many rounds of that are taken for a loop. */
const MOST_ROUNDS: number = 100;

function isObject(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/** Marks what nothing uses any more, among some resources and what they need. It is no longer handed out. */
export function markUnused(candidates: Iterable<Resource>): Resource[] {
  const doomed: Resource[] = [];
  const queue = newestFirst(candidates).reverse();
  for (let resource = queue.pop(); resource !== undefined; resource = queue.pop()) {
    if (resource.state !== "open" || resource.kept || resource.holds > 0 || hasUsableUser(resource)) continue;
    resource.state = "doomed";
    resource.hasFailed = true;
    doomed.push(resource);
    for (const need of resource.needs ?? []) queue.push(need);
  }
  return doomed;
}

function hasUsableUser({ users }: Resource): boolean {
  for (const user of users ?? []) if (user.isUsable) return true;
  return false;
}

/** Knows what an injector has open and who is using it, and closes it: dependents first, each once. */
export class Registry implements Owner, Leases {
  readonly leases: Set<Lease> = new Set();
  private readonly open: Set<Resource> = new Set();
  /** The objects that are not to be closed by their own method: they are foreign, or another node's to close. */
  private readonly claimed: WeakMap<object, unknown> = new WeakMap();

  constructor(private readonly warn: Warn) {}

  readonly markExternal = (value: unknown): void => {
    if (isObject(value) && !this.claimed.has(value)) this.claimed.set(value, undefined);
  };

  /** The function that closes an instance, if it is for this node to close. `given` are a scope's own values. */
  closerOf({ dispose }: Definition, instance: unknown, given?: Values): (() => unknown) | undefined {
    if (!isObject(instance)) return dispose && closerFor(dispose, instance);
    const disposable: Partial<AsyncDisposable & Disposable> = instance;
    const method = dispose ?? disposable[Symbol.asyncDispose] ?? disposable[Symbol.dispose];
    if (typeof method !== "function") return undefined;
    for (const name in given) if (given[name] === instance) this.markExternal(instance);
    return this.claimCloser(instance, method, dispose !== undefined);
  }

  private claimCloser(
    instance: object,
    method: (instance: never) => unknown,
    isOption: boolean,
  ): (() => unknown) | undefined {
    const taken = this.claimed.has(instance);
    if (taken && (!isOption || this.claimed.get(instance) === method)) return undefined;
    if (!taken) this.claimed.set(instance, method);
    return () => {
      if (!taken) this.claimed.delete(instance);
      return isOption ? method(instance as never) : (method as () => unknown).call(instance);
    };
  }

  adopt(resource: Resource): void {
    this.open.add(resource);
  }

  forget(resource: Resource): void {
    this.open.delete(resource);
  }

  begin(use: Lease): void {
    this.leases.add(use);
  }

  end(use: Lease): void {
    this.leases.delete(use);
    if (use.held !== undefined) for (const resource of use.held) resource.holds--;
    use.ended?.resolve();
    use.held = use.handles = use.ended = undefined;
  }

  /** Ends a call that succeeded. What a `lazy` call built goes to its `handle`, and what any other built to its caller. */
  commit(use: Lease, { items }: Dependencies, handle: Handle | undefined): void {
    for (const item of items ?? []) {
      if (item instanceof Handle) item.settle(handle);
      if (!(item instanceof Resource)) continue;
      if (handle === undefined) item.kept = true;
      else handle.take(item);
    }
    this.end(use);
  }

  /** Ends a call that failed, and closes what only it was using. This is synchronous for as long as the closers are. */
  rollBack(use: Lease, timeout?: number): Failure[] | Promise<Failure[]> {
    const held = use.held ?? [];
    for (const handle of use.handles ?? []) handle.abandon();
    this.end(use);
    return this.close(markUnused(held), timeout);
  }

  /** Closes some resources, and first all that needs them. */
  close(resources: Iterable<Resource>, timeout?: number): Failure[] | Promise<Failure[]> {
    const closing = new Closing(this, timeout);
    return closing.run(closing.closeAll(resources));
  }

  /** For a closing that nobody waits for. */
  warnOf(failures: Failure[] | Promise<Failure[]>): void {
    void Promise.resolve(failures).then((all) => all.forEach(({ issue }) => this.warn(issue)));
  }

  /** Waits for the calls in progress, and closes everything. `mayNeed` gives what a `lazy` could yet ask for. */
  async dispose(mayNeed: (handle: Handle) => Resource[], timeout?: number): Promise<void> {
    const closing = new Closing(this, timeout);
    failOnFailures(await closing.run(this.closeEverything(closing, mayNeed)));
  }

  private *closeEverything(closing: Closing, mayNeed: (handle: Handle) => Resource[]): Steps {
    // An open scope is not waited for yet: it may end only when the server that opened it closes.
    yield* closing.waitFor([...this.leases].filter(({ kind }) => kind === "call"));
    for (let round = 0; this.open.size + this.leases.size > 0; round++) {
      if (round === MOST_ROUNDS) {
        const issue = makeIssue("dispose-failed", "new objects were built for as long as the old ones were closed");
        return void closing.failures.push({ issue });
      }
      for (const holder of this.open) {
        for (const need of holder.handles?.flatMap(mayNeed) ?? []) holder.need(need);
      }
      yield* closing.closeAll(this.open);
      yield* closing.waitFor([...this.leases]);
    }
  }
}

function closerFor(dispose: (instance: never) => unknown, instance: unknown): () => unknown {
  return () => dispose(instance as never);
}
