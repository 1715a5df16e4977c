import { ConfigError, messageOf } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { refine } from "../plan/checks.js";
import type { Context } from "../plan/context.js";
import {
  type AnyStep,
  Assembly,
  Call,
  type ExplicitArguments,
  type Hole,
  isStep,
  Lazy,
  type Plan,
  Service,
} from "../plan/steps.js";
import { assign } from "../tree/code-data.js";
import { failAt, issueAt, type Place } from "../tree/place.js";
import { type Claim, type Failure, type Lifecycle, Needs, Resource } from "./lifecycle.js";
import { isAsyncRefusal, serviceName, type Services } from "./services.js";
import type { Slot, Slots } from "./slots.js";

/** The parts of an injector that building uses. */
export interface Workshop {
  readonly lifecycle: Lifecycle;
  readonly slots: Slots;
  readonly services: Services;
}

/** A value that is not ready. It travels in a box, since a promise would swallow a thenable such as a Fastify app. */
export class Pending {
  constructor(
    readonly box: Promise<readonly [unknown]>,
    /** The promise that the factory returned, if that is all there is to wait for. */
    readonly promise?: Promise<unknown>,
  ) {}
}

/** Continues at once with a value, or later with a pending one. This lets one builder serve sync and async calls. */
function then(outcome: unknown, next: (value: unknown) => unknown): unknown {
  if (!(outcome instanceof Pending)) return next(outcome);
  return new Pending(
    outcome.box.then(([value]): readonly [unknown] | Promise<readonly [unknown]> => {
      const result = next(value);
      return result instanceof Pending ? result.box : ([result] as const);
    }),
  );
}

function joinErrors(errors: readonly unknown[], failures: readonly Failure[] = []): unknown {
  const own = errors.filter((error): error is ConfigError => error instanceof ConfigError);
  if (own.length < errors.length || new Set(own).size + failures.length === 1) return errors[0];
  const issues = [...own.flatMap((error) => error.issues), ...failures.map((failure) => failure.issue)];
  return new ConfigError([...new Set(issues)], { cause: own[0]!.cause });
}

/**
 * What a call does about promises. `instantiate` refuses them and `instantiateAsync` waits. inversify does not say which
 * of `get` and `getAsync` is asking for a bound object, so that build stays synchronous for as long as it can.
 */
export type Patience = "never" | "always" | "if-needed";

/** One call of `instantiate`, `instantiateAsync` or a `lazy` function. If it fails, what it opened is closed. */
export class Build implements Claim {
  readonly resources: Set<Resource> = new Set();
  #root: Plan;
  /** What a synchronous call met and could not wait for. */
  #abandoned: Pending | undefined;

  constructor(
    private readonly workshop: Workshop,
    private readonly context: Context,

    private readonly patience: Patience,
    private readonly outer?: Claim,
  ) {}

  private get canWait(): boolean {
    return this.patience !== "never";
  }

  /** The plan's value. A `Pending` only if the call can wait; otherwise an async root gives its own promise. */
  run(plan: Plan, needs: Needs = new Needs()): unknown {
    if (!isStep(plan)) return plan;
    const { lifecycle } = this.workshop;
    lifecycle.begin(this);
    this.#root = plan;
    let outcome: unknown;
    try {
      outcome = this.#step(plan, needs);
    } catch (error) {
      if (this.patience !== "always") throw this.#failNow(error);
      outcome = new Pending(Promise.reject(error as Error));
    }
    if (!(outcome instanceof Pending)) {
      lifecycle.commit(this, this.outer);
      return outcome;
    }
    const box = outcome.box.then(
      (value): readonly [unknown] => {
        lifecycle.commit(this, this.outer);
        return value;
      },
      async (error: unknown) => {
        const failures = await lifecycle.rollBack(this);
        if (!this.canWait) lifecycle.warnOf(failures);
        throw joinErrors([error], failures);
      },
    );
    if (this.canWait) return new Pending(box);
    box.catch(() => {});
    return outcome.promise;
  }

  #failNow(error: unknown): unknown {
    const { lifecycle } = this.workshop;
    if (this.#abandoned !== undefined) {
      const rollBack = (): void => lifecycle.warnOf(lifecycle.rollBack(this));
      void this.#abandoned.box.then(rollBack, rollBack);
      return error;
    }
    const failures = lifecycle.rollBack(this);
    if (Array.isArray(failures)) return joinErrors([error], failures);
    lifecycle.warnOf(failures);
    return error;
  }

  #step(step: AnyStep, needs: Needs): unknown {
    if (step instanceof Call) {
      return this.#refuseToWait(step, step.identity ? this.#shared(step, needs) : this.#call(step, needs));
    }
    if (step instanceof Assembly) return this.#fill(step.data, step.holes, needs);
    if (step instanceof Lazy) return this.#lazy(step, needs);
    if (step instanceof Service) return this.#service(step);
    return then(this.#step(step.inner, needs), (value) => {
      refine(step.rule, value, step.place);
      return value;
    });
  }

  #refuseToWait(call: Call, outcome: unknown): unknown {
    if (this.canWait || !(outcome instanceof Pending) || (call === this.#root && outcome.promise)) return outcome;
    this.#abandoned = outcome;
    const hint = this.outer && "A lazy call cannot wait. Share this node with $ref, and build it first.";
    return failAt(call.place, "async", `${nameOf(call)} is asynchronous: use instantiateAsync`, hint);
  }

  /** Starts every hole before waiting for any. After a failure it starts no more, but sees the started ones out. */
  #fill(data: object, holes: readonly Hole[], needs: Needs): unknown {
    let waits: Promise<unknown>[] | undefined;
    for (const { key, step } of holes) {
      try {
        const outcome = this.#step(step, needs);
        if (!(outcome instanceof Pending)) assign(data, key, outcome);
        else (waits ??= []).push(outcome.box.then(([value]) => assign(data, key, value)));
      } catch (error) {
        if (waits === undefined) throw error;
        waits.push(Promise.reject(error as Error));
        break;
      }
    }
    if (waits === undefined) return data;
    return new Pending(
      Promise.allSettled(waits).then((results): readonly [unknown] => {
        const errors = results.flatMap((result) => (result.status === "rejected" ? [result.reason as unknown] : []));
        if (errors.length > 0) throw joinErrors(errors);
        return [data];
      }),
    );
  }

  #call(call: Call, needs: Needs, slot?: Slot): unknown {
    const own = slot?.resource!.needs ?? new Needs();
    const args = this.#fill(call.args, call.holes, own);
    return args instanceof Pending
      ? this.#createLater(args, call, own, needs, slot)
      : this.#create(call, own, needs, slot);
  }

  /** Apart from `#call`, so that a synchronous build makes no closure for each object. */
  #createLater(args: Pending, call: Call, own: Needs, needs: Needs, slot: Slot | undefined): unknown {
    return then(args, () => this.#create(call, own, needs, slot));
  }

  #create(call: Call, own: Needs, needs: Needs, slot: Slot | undefined): unknown {
    let made: unknown;
    try {
      made = call.factory.create(call.args);
    } catch (error) {
      throw this.#failure(call.place, nameOf(call), error);
    }
    if (!(made instanceof Promise)) return this.#keep(call, made, own, needs, slot);
    if (slot !== undefined) slot.promise = made;
    return this.#await(made, call.place, nameOf(call), (value) => this.#keep(call, value, own, needs, slot));
  }

  #await(promise: Promise<unknown>, place: Place, name: string, keep: (value: unknown) => unknown): Pending {
    const box = promise.then(
      (value): readonly [unknown] => [keep(value)],
      (error: unknown) => {
        throw this.#failure(place, name, error);
      },
    );
    return new Pending(box, promise);
  }

  #keep(call: Call, instance: unknown, own: Needs, needs: Needs, slot: Slot | undefined): unknown {
    const { lifecycle } = this.workshop;
    const close = lifecycle.closerOf(call.factory, instance);
    if (slot !== undefined) slot.outcome = instance;
    if (close === undefined) {
      if (slot === undefined) needs.addAll(own);
      return instance;
    }
    const resource = slot?.resource ?? this.#claim(new Resource(), needs);
    if (slot === undefined) resource.needs.addAll(own);
    lifecycle.opened(resource, call.place, close, this.context.reader.scrub);
    return instance;
  }

  #claim(resource: Resource, needs: Needs): Resource {
    this.resources.add(resource);
    needs.add(resource);
    return resource;
  }

  #shared(call: Call, needs: Needs): unknown {
    const slot = this.workshop.slots.of(call, this.context);
    if (slot.building) {
      failAt(call.place, "cycle", "this node is needed while it is being built, through a service or a call");
    }
    if (slot.resource !== undefined) {
      this.#claim(slot.resource, needs);
      if (call !== this.#root || this.canWait || slot.promise === undefined) return slot.outcome;
      return slot.outcome instanceof Pending ? new Pending(slot.outcome.box, slot.promise) : slot.promise;
    }
    const resource = (slot.resource = this.#claim(new Resource(), needs));
    resource.release = () => {
      if (slot.resource === resource) slot.resource = slot.outcome = slot.promise = undefined;
    };
    slot.building = true;
    try {
      slot.outcome = this.#call(call, needs, slot);
    } catch (error) {
      resource.release();
      throw error;
    } finally {
      slot.building = false;
    }
    if (slot.outcome instanceof Pending) slot.outcome.box.catch(resource.release);
    return slot.outcome;
  }

  #lazy({ replan }: Lazy, needs: Needs): unknown {
    const { workshop, context } = this;
    // What the function builds later counts as a dependency of whoever holds the function.
    const made = this.#claim(new Resource(), needs).needs;
    return (explicit?: ExplicitArguments): unknown =>
      new Build(workshop, context, "never", this).run(replan(explicit), made);
  }

  #service({ id, place }: Service): unknown {
    const { services, lifecycle } = this.workshop;
    const keep = (value: unknown): unknown => {
      lifecycle.foreign(value);
      return value;
    };
    if (this.patience !== "always") {
      try {
        return keep(services.container.get(id as symbol));
      } catch (error) {
        if (!isAsyncRefusal(error)) throw this.#failure(place, serviceName(id), error);
      }
    }
    const pending = this.#await(services.container.getAsync(id as symbol), place, serviceName(id), keep);
    if (this.canWait) return pending;
    this.#abandoned = pending;
    return failAt(place, "async", `${serviceName(id)} is asynchronous: use instantiateAsync`);
  }

  #failure(place: Place, name: string, cause: unknown): ConfigError {
    const inner = cause instanceof ConfigError ? cause.issues : [];
    const why = inner.length > 0 ? "" : `: ${this.context.reader.scrub(messageOf(cause))}`;
    return new ConfigError([...inner, issueAt(place, "factory-failed", `${name} failed${why}`)], { cause });
  }
}

function nameOf({ factory, choice }: Call): string {
  const name = choice ?? factory.name;
  return name === "" ? "the factory" : `the factory ${quote(name)}`;
}
