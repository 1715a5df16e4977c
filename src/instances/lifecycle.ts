import type { Definition } from "../builders/rule.js";
import { ConfigError, messageOf } from "../issues/config-error.js";
import { type Issue, makeIssue, type Warn } from "../issues/issue.js";
import { detailsOf, type Place } from "../tree/place.js";

/** A set of resources. One is made for each object built and most stay empty, so it starts with no storage. */
export class Needs {
  #members: Set<Resource> | undefined;

  add(resource: Resource): void {
    (this.#members ??= new Set()).add(resource);
  }

  addAll(other: Needs): void {
    if (other.#members !== undefined) for (const resource of other.#members) this.add(resource);
  }

  values(): Iterator<Resource> {
    return (this.#members ?? []).values();
  }
}

/** A built instance that the injector keeps track of, because it is shared or has to be closed. */
export class Resource {
  /** The resources that it was built from. What lies between them and is neither shared nor closable is left out. */
  readonly needs: Needs = new Needs();
  /** Whether a call that succeeded depends on it. Until then, a failure takes it down. */
  kept: boolean = false;
  /** Forgets a shared instance. */
  release: (() => void) | undefined;
}

/** One call in progress, with all that it has built or joined. */
export interface Claim {
  readonly resources: Set<Resource>;
}

interface Closer {
  readonly order: number;
  readonly place: Place;
  readonly close: () => unknown;
  readonly scrub: (message: string) => string;
}

export interface Failure {
  readonly issue: Issue;
  readonly cause: unknown;
}

function isObject(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/** The resources that `starts` lead to, each after those it needs. */
function reach(starts: Iterable<Resource>, include: (resource: Resource) => boolean): Set<Resource> {
  const seen = new Set<Resource>();
  const ordered = new Set<Resource>();
  const stack: [Resource | undefined, Iterator<Resource>][] = [[undefined, starts[Symbol.iterator]()]];
  while (stack.length > 0) {
    const [owner, needs] = stack.at(-1)!;
    const next = needs.next().value as Resource | undefined;
    if (next === undefined) {
      stack.pop();
      if (owner !== undefined) ordered.add(owner);
    } else if (!seen.has(next) && include(next)) {
      seen.add(next);
      stack.push([next, next.needs.values()]);
    }
  }
  return ordered;
}

function isProvisional(resource: Resource): boolean {
  return !resource.kept;
}

/** Knows what an injector has open, and closes it: dependents first, one at a time, each once. */
export class Lifecycle {
  readonly #open: Map<Resource, Closer> = new Map();
  readonly #claims: Map<Claim, (() => void)[]> = new Map();
  /** The objects that are not to be closed by their own method: they are foreign, or another node's to close. */
  readonly #spokenFor: WeakMap<object, unknown> = new WeakMap();
  #opened: number = 0;
  /** Set while something is closing. Later closings wait, or one could close what an earlier one still uses. */
  #closing: Promise<unknown> | undefined;

  constructor(private readonly warn: Warn) {}

  readonly foreign = (value: unknown): void => {
    if (isObject(value) && !this.#spokenFor.has(value)) this.#spokenFor.set(value, undefined);
  };

  /** The function that closes an instance, if it is for this node to close. */
  closerOf({ dispose }: Definition, instance: unknown): (() => unknown) | undefined {
    if (!isObject(instance)) return dispose && (() => dispose(instance as never));
    const disposable: Partial<AsyncDisposable & Disposable> = instance;
    const method: unknown = dispose ?? disposable[Symbol.asyncDispose] ?? disposable[Symbol.dispose];
    if (typeof method !== "function") return undefined;
    const taken = this.#spokenFor.has(instance);
    if (taken && (dispose === undefined || this.#spokenFor.get(instance) === dispose)) return undefined;
    if (!taken) this.#spokenFor.set(instance, method);
    return () => {
      if (!taken) this.#spokenFor.delete(instance);
      return dispose === undefined ? method.call(instance) : dispose(instance as never);
    };
  }

  opened(resource: Resource, place: Place, close: () => unknown, scrub: Closer["scrub"]): void {
    this.#open.set(resource, { order: this.#opened++, place, close, scrub });
  }

  begin(claim: Claim): void {
    this.#claims.set(claim, []);
  }

  /** Ends a call that succeeded. One made during `outer` still stands or falls with it. */
  commit(claim: Claim, outer?: Claim): void {
    if (outer !== undefined && this.#claims.has(outer)) {
      for (const resource of claim.resources) outer.resources.add(resource);
    } else if (claim.resources.size > 0) {
      for (const resource of reach(claim.resources, isProvisional)) resource.kept = true;
    }
    this.#end(claim);
  }

  /** Ends a call that failed, and closes what only it was using. This is synchronous for as long as the closers are. */
  rollBack(claim: Claim): Failure[] | Promise<Failure[]> {
    this.#end(claim);
    const others = [...this.#claims.keys()].flatMap((other) => [...other.resources]);
    const inUse = reach(others, isProvisional);
    return this.#close(reach(claim.resources, (resource) => !resource.kept && !inUse.has(resource)));
  }

  /** For a closing that nobody waits for. */
  warnOf(failures: Failure[] | Promise<Failure[]>): void {
    void Promise.resolve(failures).then((all) => all.forEach(({ issue }) => this.warn(issue)));
  }

  /** Waits for the calls in progress, calls `forget`, and closes everything. */
  async dispose(forget: () => void): Promise<void> {
    for (const waiters of this.#claims.values()) {
      await new Promise<void>((resolve) => void waiters.push(resolve));
    }
    forget();
    const failures = await this.#close(new Set(this.#open.keys()));
    // Closing one thing may have built another.
    for (let round = 0; this.#open.size > 0 && this.#claims.size === 0 && round < 10; round++) {
      forget();
      failures.push(...(await this.#close(new Set(this.#open.keys()))));
    }
    if (failures.length === 0) return;
    const causes = failures.map((failure) => failure.cause);
    const issues = failures.map((failure) => failure.issue);
    throw new ConfigError(issues, { cause: causes.length === 1 ? causes[0] : new AggregateError(causes) });
  }

  #end(claim: Claim): void {
    for (const wake of this.#claims.get(claim) ?? []) wake();
    this.#claims.delete(claim);
  }

  #close(resources: Set<Resource>): Failure[] | Promise<Failure[]> {
    const age = (resource: Resource): number => this.#open.get(resource)?.order ?? -1;
    const open = [...resources].filter((resource) => age(resource) >= 0);
    // Newest first would do, but for a `lazy` call, which builds a dependency after its dependent.
    const ordered = reach(
      open.sort((a, b) => age(a) - age(b)),
      () => true,
    );
    const closers: Closer[] = [];
    for (const resource of ordered) {
      if (resources.has(resource) && age(resource) >= 0) closers.push(this.#open.get(resource)!);
    }
    for (const resource of resources) {
      this.#open.delete(resource);
      resource.release?.();
    }
    const earlier = this.#closing;
    const result = earlier?.then(() => closeEach(closers, [])) ?? closeEach(closers, []);
    if (result instanceof Promise) {
      this.#closing = result;
      void result.then(() => {
        if (this.#closing === result) this.#closing = undefined;
      });
    }
    return result;
  }
}

/** Closes from the end of the list, going on past failures. */
function closeEach(closers: Closer[], failures: Failure[]): Failure[] | Promise<Failure[]> {
  for (let closer = closers.pop(); closer !== undefined; closer = closers.pop()) {
    const { close, place, scrub } = closer;
    const note = (cause: unknown): void => {
      const details = detailsOf(place);
      failures.push({
        issue: makeIssue("dispose-failed", `closing failed: ${scrub(messageOf(cause))}`, details),
        cause,
      });
    };
    try {
      const result = close();
      if (isObject(result) && "then" in result) {
        return Promise.resolve(result)
          .catch(note)
          .then(() => closeEach(closers, failures));
      }
    } catch (error) {
      note(error);
    }
  }
  return failures;
}
