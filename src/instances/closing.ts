import type { Outcome } from "../builders/lifecycle.js";
import { isInTime, isThenable } from "../issues/promises.js";
import type { Place } from "../tree/place.js";
import type { Deadline } from "./deadline.js";
import type { Events } from "./events.js";
import { type Failure, failureIn, unfinished } from "./failures.js";
import type { Closer } from "./hooks.js";
import { Deferred } from "./pending.js";
import type { Lease, Resource } from "./resource.js";

/** A promise that closing has to wait for, and for how many milliseconds at most. */
interface Wait {
  readonly promise: PromiseLike<unknown>;
  readonly limit: number;
}

/** Work that yields each `Wait`, and is told whether it ended in time. With no `Wait`, the work stays synchronous. */
export type Steps = Generator<Wait, void, boolean>;

/** What closing needs from the injector's registry. */
export interface ClosingHost {
  readonly leases: Iterable<Lease>;
  readonly deadline: Deadline | undefined;
  readonly events: Events | undefined;
  end(lease: Lease): void;
  drain(resources: Iterable<Resource>): void;
  /** Told of a closer that was given up on, and is still running. */
  noteUnfinished(resource: Resource, closer: PromiseLike<unknown>): void;
}

export const SUCCEEDED: Outcome = Object.freeze({ failed: false, error: undefined });

export function newestFirst(resources: Iterable<Resource>): Resource[] {
  const all = [...resources];
  return all.length < 2 ? all : all.sort((a, b) => b.order - a.order);
}

function isStanding({ state }: Resource): boolean {
  return state === "open" || state === "doomed";
}

function isFree(resource: Resource): boolean {
  return resource.holds === 0 && !resource.hasUsers && resource.drain === undefined;
}

/**
 * One run of closers: dependents first, one at a time, going on past failures. Several runs can overlap, such as a
 * shutdown and the rollback of a failed request. They wait for each other only where one's resource needs the other's.
 * If they took turns, a server whose closer waits for that request would never close.
 */
export class Closing {
  readonly failures: Failure[] = [];

  /** It gives up on a drain, a closer, a call or a scope after `timeout`. A factory's own `timeout` wins over that. */
  constructor(
    private readonly host: ClosingHost,
    private readonly timeout: number = Infinity,
  ) {}

  /** Runs the steps. The result is a promise only if there was something to wait for. */
  run(steps: Steps): Failure[] | Promise<Failure[]> {
    const first = steps.next(true);
    return first.done ? this.failures : this.#finish(steps, first.value);
  }

  async #finish(steps: Steps, first: Wait): Promise<Failure[]> {
    let wait: Wait | void = first;
    while (wait !== undefined) wait = steps.next(await isInTime(wait.promise, wait.limit)).value;
    return this.failures;
  }

  /** Drains some resources at once, and then closes each after all that needs it. */
  *closeAll(resources: Iterable<Resource>, outcome: Outcome): Steps {
    const all = newestFirst(resources);
    if (all[0]?.owner.isScope === false) this.host.drain(all);
    for (const resource of all) {
      if (!isFree(resource)) yield* this.#free(resource, outcome);
      if (isStanding(resource) || resource.state === "closing") yield* this.closeNow(resource, outcome);
    }
  }

  /** Runs a resource's closers without waiting for its users. */
  *closeNow(resource: Resource, outcome: Outcome): Steps {
    const { call } = resource;
    if (resource.state === "closing") {
      // Another run has begun. If that takes too long, this run calls the closers that are left.
      const limit = this.#limitOfCloser(resource);
      if (yield { promise: resource.whenClosed(), limit }) return;
      this.#giveUp(call.place, "it was still closing", limit, this.#timeoutOf(resource));
    }
    resource.state = "closing";
    const before = this.failures.length;
    const finish = resource.hasCleanup ? this.host.events?.begin("close", call, resource.owner.isScope) : undefined;
    resource.hooks?.abort("The instance is being closed.");
    for (let closer = resource.takeCloser(outcome); closer !== undefined; closer = resource.takeCloser(outcome)) {
      const promise = this.#call(closer, resource, outcome);
      if (promise === undefined) continue;
      const limit = this.#limitOfCloser(resource);
      if (yield { promise, limit }) continue;
      this.#giveUp(call.place, "it was still closing", limit, this.#timeoutOf(resource));
      this.host.noteUnfinished(resource, promise);
    }
    finish?.(this.failures[before]?.issue.message);
    resource.end();
  }

  /** Waits for calls and scopes to end, and gives up on those that take too long. */
  *waitFor(leases: readonly Lease[]): Steps {
    if (leases.length === 0) return;
    const endings = leases.map((lease) => (lease.ended ??= new Deferred()));
    const limit = Math.min(this.timeout, this.host.deadline?.forWaiting ?? Infinity);
    if (yield { promise: Promise.all(endings.map(({ promise }) => promise)), limit }) return;
    for (const [at, lease] of leases.entries()) {
      if (lease.ended !== endings[at]) continue;
      const what = lease.scopes === undefined ? "a call was still building" : "a scope was still open";
      this.#giveUp(lease.place, what, limit, this.timeout);
      lease.isGivenUp = true;
      for (const interrupt of lease.running?.values() ?? []) {
        yield { promise: interrupt(), limit: Math.min(this.timeout, this.host.deadline?.forCloser ?? Infinity) };
      }
      for (const { resources, outcome } of lease.scopes?.abandon(this.host.deadline !== undefined) ?? []) {
        for (const resource of resources) if (resource.state !== "closed") yield* this.closeNow(resource, outcome);
      }
      this.host.end(lease);
    }
  }

  /** Waits until nothing uses a resource. It looks again after each wait, since new users can come meanwhile. */
  *#free(resource: Resource, outcome: Outcome): Steps {
    while (isStanding(resource) && !isFree(resource)) {
      if (resource.hasUsers) yield* this.closeAll(resource.users, outcome);
      else if (resource.drain !== undefined) yield* this.#waitForDrain(resource);
      else {
        const leases = [...this.host.leases].filter((lease) => lease.held?.includes(resource));
        // A call that was given up on may still hold what it has built since, and is not waited for again.
        if (leases.length === 0) return;
        yield* this.waitFor(leases);
      }
    }
  }

  /** A drain's time counts from its beginning, so drains that hang use up one timeout between them. */
  *#waitForDrain(resource: Resource): Steps {
    const drain = resource.drain!;
    const left = Math.max(0, this.#timeoutOf(resource) - (performance.now() - drain.begunAt));
    const limit = Math.min(left, this.host.deadline?.forWaiting ?? Infinity);
    const inTime = drain.pending === undefined || (yield { promise: drain.pending, limit });
    // Another run may have waited for it too, and has then reported it.
    if (resource.drain === undefined) return;
    resource.drain = undefined;
    for (const error of drain.errors) this.failures.push(failureIn("drain", resource, error));
    if (inTime) return;
    this.#giveUp(resource.call.place, "it was still draining", limit, left, this.#timeoutOf(resource));
    drain.onEnd([this.failures.at(-1)!.issue.message]);
  }

  /** Gives a promise if the closer does. That promise never rejects. */
  #call(closer: Closer, resource: Resource, outcome: Outcome): Promise<unknown> | undefined {
    try {
      const result = closer(outcome);
      if (!isThenable(result)) return undefined;
      return Promise.resolve(result).catch((error: unknown) => this.failures.push(failureIn("close", resource, error)));
    } catch (error) {
      return void this.failures.push(failureIn("close", resource, error));
    }
  }

  #timeoutOf({ call }: Resource): number {
    return call.factory.timeout ?? this.timeout;
  }

  #limitOfCloser(resource: Resource): number {
    return Math.min(this.#timeoutOf(resource), this.host.deadline?.forCloser ?? Infinity);
  }

  /** If it `waited` less than the timeout `allowed`, the deadline of a shutdown cut the wait short. */
  #giveUp(place: Place, what: string, waited: number, allowed: number, timeout: number = allowed): void {
    this.failures.push(unfinished(place, what, waited < allowed ? undefined : timeout));
  }
}
