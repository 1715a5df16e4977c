import type { Scope, Scoped } from "../builders/types.js";
import { ConfigError, fail, issuesOf } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import type { Context } from "../plan/context.js";
import { givensOf, sharedBelow } from "../plan/lifetimes.js";
import { type Call, type Given, passes, type Scoping, type Step, type Values } from "../plan/steps.js";
import { failAt, issueAt, type Place } from "../tree/place.js";
import { Closing, failOnFailures, type Failure, issuesOfFailures, type Steps } from "./closing.js";
import type { BuildServices, EnclosingScope } from "./job.js";
import { Deferred, joinErrors, Pending } from "./pending.js";
import { Handle, Lease, type Resource, Slot } from "./resource.js";

const NOTHING: Values = {};
const DONE: Promise<void> = Promise.resolve();

/** What opening a scope needs to know of its plan, worked out once. */
interface Requirements {
  readonly givens: readonly Given[];
  readonly shared: readonly Call[];
}

const requirements: WeakMap<Scoping, Requirements> = new WeakMap();

export function requirementsOf(step: Scoping): Requirements {
  if (!requirements.has(step)) requirements.set(step, { givens: givensOf(step), shared: sharedBelow(step) });
  return requirements.get(step)!;
}

/** One plan for scopes, and the injector's instances under it, which stay open for as long as one of its scopes is. */
class ScopePlan {
  readonly givens: readonly Given[];
  readonly #needs: readonly (Resource | undefined)[];
  readonly #use: Lease;
  readonly #indexes: Map<Slot, number> = new Map();
  #scopes: number = 0;

  constructor(
    readonly host: BuildServices,
    readonly step: Scoping,
    readonly context: Context,
  ) {
    const { givens, shared } = requirementsOf(step);
    this.givens = givens;
    this.#needs = shared.map((call) => host.slots.of(call, context).resource);
    this.#use = new Lease("scope", step.place);
  }

  /** Where each of its scopes keeps its own version of a node. */
  indexOf(shared: Slot): number {
    return this.#indexes.get(shared) ?? this.#indexes.set(shared, this.#indexes.size).size - 1;
  }

  enter(): void {
    for (const need of this.#needs) if (need?.state !== "open") refuseClosed(this.step.place);
    // An injector that has given up on the scopes before this one holds nothing for them.
    if (this.#scopes++ > 0 && this.host.registry.leases.has(this.#use)) return;
    this.host.registry.begin(this.#use);
    for (const need of this.#needs) this.#use.hold(need!);
  }

  leave(): void {
    if (--this.#scopes === 0) this.host.registry.end(this.#use);
  }
}

export function refuseClosed(place: Place): never {
  return failAt(place, "usage", "the shared objects that this scope needs have been closed");
}

/** What one scope has built. */
class ScopeState implements EnclosingScope {
  #open: Resource[] | undefined;
  #slots: (Slot | undefined)[] | undefined;
  #calls: Lease[] | undefined;
  #closed: boolean = false;
  #isClosing: boolean = false;
  #ended: Deferred | undefined;

  constructor(
    private readonly gate: ScopePlan,
    readonly given: Values,
  ) {}

  get isClosed(): boolean {
    return this.#closed;
  }

  slotFor(shared: Slot): Slot {
    const at = this.gate.indexOf(shared);
    return ((this.#slots ??= Array<Slot | undefined>(at + 1))[at] ??= new Slot(shared.call, shared.context));
  }

  adopt(resource: Resource): void {
    if (resource.close === undefined && resource.needs === undefined && resource.handles === undefined) return;
    if (this.#open === undefined) this.#open = [resource];
    else this.#open.push(resource);
  }

  forget(resource: Resource): void {
    // They are closed newest first.
    if (this.#open?.at(-1) === resource) this.#open.pop();
    else this.#open = this.#open?.filter((each) => each !== resource);
  }

  waitsFor(use: Lease): void {
    const { leases } = this.gate.host.registry;
    this.#calls = [...(this.#calls ?? []), use].filter((each) => leases.has(each));
  }

  /** Closes what it built, once. This is synchronous for as long as the closers are. */
  close(): Failure[] | Promise<Failure[]> {
    if (this.#closed) return [];
    if (this.#isClosing) return (this.#ended ??= new Deferred()).promise.then(() => []);
    this.#isClosing = true;
    const closing = new Closing(this.gate.host.registry);
    return closing.run(this.#closeAll(closing));
  }

  *#closeAll(closing: Closing): Steps {
    const { leases } = this.gate.host.registry;
    while (this.#calls?.length || this.#open?.length) {
      if (this.#calls?.length) yield* closing.waitFor(this.#calls.splice(0).filter((use) => leases.has(use)));
      yield* closing.closeAll(this.#open ?? []);
    }
    this.#closed = true;
    this.gate.leave();
    this.#ended?.resolve();
  }
}

class OpenScope implements Scope {
  readonly #interior: ScopeState;

  constructor(
    readonly value: unknown,
    interior: ScopeState,
  ) {
    this.#interior = interior;
  }

  dispose(): Promise<void> {
    const failures = this.#interior.close();
    return Array.isArray(failures) && failures.length === 0 ? DONE : Promise.resolve(failures).then(failOnFailures);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}

/** What `scoped` gives. */
export class ScopedHandle extends Handle {
  /** Set while a reload has closed what its scopes need. New ones wait for it. */
  paused: Promise<unknown> | undefined = undefined;
  #gate: ScopePlan;

  /** `outer` are the given values of the scope that this is inside. */
  constructor(
    host: BuildServices,
    use: Lease,
    step: Scoping,
    context: Context,
    private readonly outer: Values | undefined,
  ) {
    super(use);
    this.#gate = new ScopePlan(host, step, context);
  }

  readonly value: Scoped = {
    open: (given) => this.#open(given),
    run: (given, action) => this.#run(given, action),
  };

  get step(): Scoping {
    return this.#gate.step;
  }

  get context(): Context {
    return this.#gate.context;
  }

  retarget(step: Step, context: Context): void {
    this.#gate = new ScopePlan(this.#gate.host, step as Scoping, context);
  }

  async #open(own: object = NOTHING): Promise<Scope> {
    while (this.paused !== undefined) await this.paused;
    if (typeof own !== "object" || own === null) fail("usage", "a scope's given values are an object");
    const gate = this.#gate;
    const given = (this.outer === undefined ? own : { ...this.outer, ...own }) as Values;
    for (const { name } of gate.givens) if (!passes(given, name)) refuseMissing(gate, given);
    gate.enter();
    const scope = new ScopeState(gate, given);
    try {
      const outcome = gate.host.build(gate.step.inner, { context: gate.context, waitPolicy: "always", scope });
      return new OpenScope(outcome instanceof Pending ? (await outcome.box)[0] : outcome, scope);
    } catch (error) {
      throw joinErrors([error], issuesOfFailures(await scope.close()));
    }
  }

  async #run<R>(given: object | undefined, action: (value: unknown) => R): Promise<Awaited<R>> {
    if (typeof action !== "function") fail("usage", "run() takes the given values and a function");
    const { registry } = this.#gate.host;
    const scope = await this.#open(given);
    let result: Awaited<R>;
    try {
      result = await action(scope.value);
    } catch (error) {
      // The caller's own error is the one to keep.
      await scope.dispose().catch((failed: unknown) => registry.warnOf(issuesOf(failed).map((issue) => ({ issue }))));
      throw error;
    }
    await scope.dispose();
    return result;
  }
}

function refuseMissing({ givens }: ScopePlan, given: Values): never {
  const missing = givens.filter(({ name }) => !passes(given, name));
  throw new ConfigError(
    missing.map(({ place, name }) => issueAt(place, "missing", `the scope must be given ${quote(name)}`)),
  );
}
