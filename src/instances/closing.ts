import { ConfigError, messageOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { isInTime } from "../issues/promises.js";
import { issueAt, type Place } from "../tree/place.js";
import { Deferred } from "./pending.js";
import type { Lease, Resource } from "./resource.js";

export interface Failure {
  readonly issue: Issue;
  readonly cause?: unknown;
}

/** Work that yields each promise that it has to wait for, and is told whether that settled in time. */
export type Steps = Generator<PromiseLike<unknown>, void, boolean>;

/** The calls and scopes in progress. */
export interface Leases {
  readonly leases: ReadonlySet<Lease>;
  end(use: Lease): void;
}

export function newestFirst(resources: Iterable<Resource>): Resource[] {
  const all = [...resources];
  return all.length < 2 ? all : all.sort((a, b) => b.order - a.order);
}

function isStanding({ state }: Resource): boolean {
  return state === "open" || state === "doomed";
}

function isFree(resource: Resource): boolean {
  return isStanding(resource) && resource.holds === 0 && !resource.users?.size;
}

/** Another run may have begun to close it. */
function whileClosing(resource: Resource): Promise<void> | undefined {
  return resource.state === "closing" ? resource.whenClosed() : undefined;
}

export function issuesOfFailures(failures: readonly Failure[]): Issue[] {
  return failures.map(({ issue }) => issue);
}

export function failOnFailures(failures: readonly Failure[]): void {
  if (failures.length === 0) return;
  const causes = failures.filter((failure) => "cause" in failure).map(({ cause }) => cause);
  const cause = causes.length === 1 ? causes[0] : new AggregateError(causes);
  throw new ConfigError(issuesOfFailures(failures), causes.length === 0 ? undefined : { cause });
}

/**
 * One run of closers: dependents first, one at a time, going on past failures. Several runs can overlap. They wait for
 * each other only where one's resource needs the other's, or a closer that waits for a failing call would never end.
 */
export class Closing {
  readonly failures: Failure[] = [];

  /** After `timeout`, it gives up on a closer, a call or a scope. */
  constructor(
    private readonly activity: Leases,
    private readonly timeout?: number,
  ) {}

  /** This is synchronous for as long as the closers are. */
  run(steps: Steps): Failure[] | Promise<Failure[]> {
    const first = steps.next(true);
    return first.done ? this.failures : this.#finish(steps, first.value);
  }

  async #finish(steps: Steps, first: PromiseLike<unknown>): Promise<Failure[]> {
    let wait: PromiseLike<unknown> | void = first;
    while (wait !== undefined) wait = steps.next(await isInTime(wait, this.timeout)).value;
    return this.failures;
  }

  *closeAll(resources: Iterable<Resource>): Steps {
    for (const resource of newestFirst(resources)) {
      if (!isFree(resource)) yield* this.#free(resource);
      const closed = isFree(resource) ? this.#runCloser(resource) : whileClosing(resource);
      if (closed === undefined) continue;
      if (!(yield closed)) this.#giveUp(resource.call.place, "it was still closing");
      resource.end();
    }
  }

  *waitFor(uses: readonly Lease[]): Steps {
    if (uses.length === 0) return;
    const moments = uses.map((use) => (use.ended ??= new Deferred()));
    if (yield Promise.all(moments.map(({ promise }) => promise))) return;
    for (const [at, use] of uses.entries()) {
      if (use.ended !== moments[at]) continue;
      this.#giveUp(use.place, use.kind === "scope" ? "a scope was still open" : "a call was still building");
      use.isGivenUp = true;
      this.activity.end(use);
    }
  }

  /** A resource stays in use until nothing is left that needs it, and more can come while this waits. */
  *#free(resource: Resource): Steps {
    while (isStanding(resource) && !isFree(resource)) {
      if (resource.users?.size) yield* this.closeAll(resource.users);
      else yield* this.waitFor([...this.activity.leases].filter((use) => use.held?.includes(resource)));
    }
  }

  /** It gives a promise if the closer does. Otherwise the resource has ended. */
  #runCloser(resource: Resource): Promise<unknown> | undefined {
    resource.state = "closing";
    try {
      const result = resource.close?.();
      if (result !== undefined && "then" in Object(result)) {
        return Promise.resolve(result).catch((cause: unknown) => this.#note(resource, cause));
      }
    } catch (error) {
      this.#note(resource, error);
    }
    resource.end();
    return undefined;
  }

  #note({ call, scrub }: Resource, cause: unknown): void {
    const message = `closing failed: ${scrub(messageOf(cause))}`;
    this.failures.push({ issue: issueAt(call.place, "dispose-failed", message), cause });
  }

  #giveUp(place: Place, what: string): void {
    this.failures.push({
      issue: issueAt(place, "dispose-failed", `${what} after ${this.timeout} ms, and was given up on`),
    });
  }
}
