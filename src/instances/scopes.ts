import type { Scope, Scoped } from "../builders/types.js";
import { ConfigError, fail, issuesOf } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import type { Context } from "../plan/context.js";
import { givensOf, sharedBelow } from "../plan/lifetimes.js";
import { type Call, type Given, passes, type Scoping, type Step, type Values } from "../plan/steps.js";
import { failAt, issueAt, type Place } from "../tree/place.js";
import { Closing, failOnFailures, type Failure, issuesOfFailures, type Steps } from "./closing.js";
import type { Surrounding, Workshop } from "./job.js";
import { joinErrors, Moment, Pending } from "./pending.js";
import { Handle, type Resource, Slot, Use } from "./resource.js";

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
class Gate {
  readonly givens: readonly Given[];
  readonly #needs: readonly (Resource | undefined)[];
  readonly #use: Use;
  readonly #indexes: Map<Slot, number> = new Map();
  #scopes: number = 0;

  constructor(
    readonly workshop: Workshop,
    readonly step: Scoping,
    readonly context: Context,
  ) {
    const { givens, shared } = requirementsOf(step);
    this.givens = givens;
    this.#needs = shared.map((call) => workshop.slots.of(call, context).resource);
    this.#use = new Use("scope", step.place);
  }

  /** Where each of its scopes keeps its own version of a node. */
  indexOf(shared: Slot): number {
    return this.#indexes.get(shared) ?? this.#indexes.set(shared, this.#indexes.size).size - 1;
  }

  enter(): void {
    for (const need of this.#needs) if (need?.state !== "open") refuseClosed(this.step.place);
    // An injector that has given up on the scopes before this one holds nothing for them.
    if (this.#scopes++ > 0 && this.workshop.lifecycle.uses.has(this.#use)) return;
    this.workshop.lifecycle.begin(this.#use);
    for (const need of this.#needs) this.#use.hold(need!);
  }

  leave(): void {
    if (--this.#scopes === 0) this.workshop.lifecycle.end(this.#use);
  }
}

export function refuseClosed(place: Place): never {
  return failAt(place, "usage", "the shared objects that this scope needs have been closed");
}

/** What one scope has built. */
class Interior implements Surrounding {
  #open: Resource[] | undefined;
  #slots: (Slot | undefined)[] | undefined;
  #calls: Use[] | undefined;
  #closed: boolean = false;
  #isClosing: boolean = false;
  #ended: Moment | undefined;

  constructor(
    private readonly gate: Gate,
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

  waitsFor(use: Use): void {
    const { uses } = this.gate.workshop.lifecycle;
    this.#calls = [...(this.#calls ?? []), use].filter((each) => uses.has(each));
  }

  /** Closes what it built, once. This is synchronous for as long as the closers are. */
  close(): Failure[] | Promise<Failure[]> {
    if (this.#closed) return [];
    if (this.#isClosing) return (this.#ended ??= new Moment()).promise.then(() => []);
    this.#isClosing = true;
    const closing = new Closing(this.gate.workshop.lifecycle);
    return closing.run(this.#closeAll(closing));
  }

  *#closeAll(closing: Closing): Steps {
    const { uses } = this.gate.workshop.lifecycle;
    while (this.#calls?.length || this.#open?.length) {
      if (this.#calls?.length) yield* closing.waitFor(this.#calls.splice(0).filter((use) => uses.has(use)));
      yield* closing.closeAll(this.#open ?? []);
    }
    this.#closed = true;
    this.gate.leave();
    this.#ended?.arrive();
  }
}

class OpenScope implements Scope {
  readonly #interior: Interior;

  constructor(
    readonly value: unknown,
    interior: Interior,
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
  #gate: Gate;

  /** `outer` are the given values of the scope that this is inside. */
  constructor(
    workshop: Workshop,
    use: Use,
    step: Scoping,
    context: Context,
    private readonly outer: Values | undefined,
  ) {
    super(use);
    this.#gate = new Gate(workshop, step, context);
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

  aim(step: Step, context: Context): void {
    this.#gate = new Gate(this.#gate.workshop, step as Scoping, context);
  }

  async #open(own: object = NOTHING): Promise<Scope> {
    while (this.paused !== undefined) await this.paused;
    if (typeof own !== "object" || own === null) fail("usage", "a scope's given values are an object");
    const gate = this.#gate;
    const given = (this.outer === undefined ? own : { ...this.outer, ...own }) as Values;
    for (const { name } of gate.givens) if (!passes(given, name)) refuseMissing(gate, given);
    gate.enter();
    const scope = new Interior(gate, given);
    try {
      const outcome = gate.workshop.build(gate.step.inner, { context: gate.context, patience: "always", scope });
      return new OpenScope(outcome instanceof Pending ? (await outcome.box)[0] : outcome, scope);
    } catch (error) {
      throw joinErrors([error], issuesOfFailures(await scope.close()));
    }
  }

  async #run<R>(given: object | undefined, action: (value: unknown) => R): Promise<Awaited<R>> {
    if (typeof action !== "function") fail("usage", "run() takes the given values and a function");
    const { lifecycle } = this.#gate.workshop;
    const scope = await this.#open(given);
    let result: Awaited<R>;
    try {
      result = await action(scope.value);
    } catch (error) {
      // The caller's own error is the one to keep.
      await scope.dispose().catch((failed: unknown) => lifecycle.warnOf(issuesOf(failed).map((issue) => ({ issue }))));
      throw error;
    }
    await scope.dispose();
    return result;
  }
}

function refuseMissing({ givens }: Gate, given: Values): never {
  const missing = givens.filter(({ name }) => !passes(given, name));
  throw new ConfigError(
    missing.map(({ place, name }) => issueAt(place, "missing", `the scope must be given ${quote(name)}`)),
  );
}
