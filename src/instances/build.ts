import type { Fields } from "../builders/rule.js";
import { isInTime, isPromise } from "../issues/promises.js";
import { refine } from "../plan/checks.js";
import {
  assemble,
  Call,
  Collection,
  fieldsOfStep,
  FreshValue,
  Given,
  hasValues,
  isStep,
  Lazy,
  passes,
  type Plan,
  type Refined,
  rootOf,
  Scoping,
  Service,
  type Step,
} from "../plan/steps.js";
import { type Secrets, secretText } from "../secrets/memory.js";
import { secretFieldsOf } from "../secrets/secrecy.js";
import { failAt, type Place } from "../tree/place.js";
import {
  awaitResult,
  failureOf,
  type Invocation,
  isAsyncRefusal,
  nameOfCall,
  serviceName,
  startOf,
} from "./invocation.js";
import type { BuildServices, Job } from "./job.js";
import { LazyHandle } from "./lazy.js";
import { allOf, andThen, boxOf, Pending } from "./pending.js";
import { Dependencies, type Handle, Lease, Resource, type Scrub, type Slot } from "./resource.js";
import { refuseClosed, requirementsOf, ScopedHandle } from "./scopes.js";

/**
 * How long a call waits for a shared instance that `dispose` is closing. That closer may itself be waiting for this
 * call, as a server does for its requests.
 */
const MOST_WAIT: number = 1000;

/** One call of a factory, which gathers what its arguments bring. */
class FactoryRun extends Dependencies {
  /** `taker` gathers for whatever takes its result. `resource` is set if it has a slot. */
  constructor(
    readonly call: Call,
    readonly taker: Dependencies,
    readonly resource: Resource | undefined,
  ) {
    super();
  }
}

/** One walk over a plan, which makes its instances. */
export class Build {
  readonly use: Lease;
  /** What a synchronous call met and could not wait for. */
  abandoned: Pending | undefined = undefined;
  /** The step that takes the explicit arguments, if there are any. */
  private readonly target: Plan;
  /** The shared nodes that have failed. None is tried twice in one call. */
  private failed: Map<Slot, unknown> | undefined = undefined;
  private hasStarts: boolean = false;
  /** The secrets among the caller's own values. */
  private passed: string[] | undefined = undefined;

  constructor(
    private readonly host: BuildServices,
    readonly job: Job,
    private readonly plan: Step,
  ) {
    this.use = new Lease("call", plan.place);
    this.target = hasValues(job.explicit) ? rootOf(plan) : undefined;
  }

  /** Builds all of the plan, and then runs its starts, dependencies first. */
  root(needs: Dependencies): unknown {
    const outcome = this.step(this.plan, needs);
    if (!(outcome instanceof Pending)) {
      return needs.items === undefined ? outcome : this.start(outcome, needs, this.job.waitPolicy !== "never");
    }
    const { box } = andThen(outcome, (value) => this.start(value, needs, true)) as Pending;
    return new Pending(box, this.hasStarts || needs.starts() ? undefined : outcome.promise);
  }

  private start(value: unknown, needs: Dependencies, canWait: boolean): unknown {
    let outcome: unknown;
    for (const start of needs.starts() ?? []) {
      outcome = andThen(outcome, () => start.begin());
      if (outcome instanceof Pending && !canWait) {
        this.refuse(outcome, start.call!.place, `the start of ${nameOfCall(start.call!)} is asynchronous`);
      }
    }
    return andThen(outcome, () => value);
  }

  private step(step: Step, needs: Dependencies): unknown {
    if (step instanceof Call) return this.call(step, needs);
    if (step instanceof Given) return this.given(step);
    if (step instanceof FreshValue) return step.take();
    return step instanceof Collection ? this.assemble(step, needs) : this.other(step, needs);
  }

  private assemble(step: Collection, needs: Dependencies): unknown {
    return andThen(this.values(step, needs), (values) =>
      assemble(values as unknown[], step.keys, step.fields !== undefined),
    );
  }

  private other(step: Step, needs: Dependencies): unknown {
    const { host, use } = this;
    const { context, scope } = this.job;
    if (step instanceof Lazy) {
      return this.handle(step, needs, () => new LazyHandle(host, use, step, context, scope));
    }
    if (step instanceof Scoping) {
      const shared = this.values(new Collection(step.place, requirementsOf(step).shared, undefined), needs);
      return andThen(shared, () =>
        this.handle(step, needs, () => new ScopedHandle(host, use, step, context, scope?.given)),
      );
    }
    if (step instanceof Service) return andThen(this.values(step, needs), () => this.service(step));
    const { inner, rule, place } = step as Refined;
    return andThen(this.step(inner, needs), (value) => {
      refine(rule, value, place);
      return value;
    });
  }

  private handle(step: Step, needs: Dependencies, make: () => Handle): unknown {
    const handle = this.job.supervisor?.handleFor(step, make) ?? make();
    needs.add(handle);
    return handle.value;
  }

  private given({ name, secret }: Given): unknown {
    const given = this.job.scope?.given;
    if (!passes(given, name)) return undefined;
    if (secret) this.noteSecret(given![name]);
    return given![name];
  }

  private explicit(fields: Fields, at: number): unknown {
    const value = this.job.explicit![fields.names[at]!];
    if (secretFieldsOf(fields)[at]) this.noteSecret(value);
    this.host.registry.markExternal(value);
    return value;
  }

  private noteSecret(value: unknown): void {
    const text = secretText(value);
    if (text === undefined) return;
    (this.passed ??= []).push(text);
    this.job.context.secrets.passed(text);
  }

  /** Starts every part before waiting for any. After a failure it starts no more, but sees the started ones out. */
  private values(step: Step, needs: Dependencies): unknown[] | Pending {
    const fields = step === this.target ? fieldsOfStep(step) : undefined;

    const values = this.job.supervisor === undefined ? step.parts.slice() : step.parts.map(detached);
    let waits = false;
    for (let at = 0; at < values.length; at++) {
      const part = values[at];
      try {
        if (fields !== undefined && passes(this.job.explicit, fields.names[at]!)) {
          values[at] = this.explicit(fields, at);
        } else if (isStep(part) && (values[at] = this.step(part, needs)) instanceof Pending) waits = true;
      } catch (error) {
        if (!waits) throw error;
        values[at] = new Pending(Promise.reject(error as Error));
        break;
      }
    }
    return waits ? allOf(values) : values;
  }

  private call(call: Call, needs: Dependencies): unknown {
    const slot = this.slotFor(call);
    if (call.factory.start !== undefined) this.hasStarts = true;
    const outcome = slot === undefined ? this.make(call, needs, undefined) : this.shared(call, slot, needs);
    if (!(outcome instanceof Pending) || this.job.waitPolicy !== "never") return outcome;
    if (call === this.plan && outcome.promise !== undefined) return outcome;
    return this.refuse(outcome, call.place, `${nameOfCall(call)} is asynchronous`);
  }

  private refuse(outcome: Pending, place: Place, why: string): never {
    const hint = this.job.handle && "A lazy call cannot wait. Use scoped(), which can.";
    this.abandoned = outcome;
    return failAt(place, "async", `${why}: use instantiateAsync`, hint);
  }

  private slotFor(call: Call): Slot | undefined {
    const { context, scope, supervisor } = this.job;
    if (!call.shared) return supervisor?.slotFor(call);
    if (call === this.target) return undefined;
    const slot = this.host.slots.of(call, context);
    return scope !== undefined && call.perScope ? scope.slotFor(slot) : slot;
  }

  private shared(call: Call, slot: Slot, needs: Dependencies): unknown {
    const { resource } = slot;
    // A scope holds the injector's instances as a whole, and they were built before it could open.
    if (this.job.scope !== undefined && !call.perScope && resource?.state === "open") return resource.outcome;
    if (this.failed?.has(slot)) throw this.failed.get(slot);
    if (resource?.state === "creating") {
      failAt(call.place, "cycle", "this node is needed while it is being built, through a service or a call");
    }
    if (resource?.isUsable) return this.join(call, resource, needs);
    if (this.job.scope !== undefined && !call.perScope) return refuseClosed(call.place);
    if (slot.isRetired && this.job.supervisor === undefined) return this.successor(call, needs);
    return resource?.close === undefined ? this.makeShared(call, slot, needs) : this.afterClosing(call, slot, needs);
  }

  /** For a `lazy` function that has outlived a reload. */
  private successor(call: Call, needs: Dependencies): unknown {
    const latest = this.host.slots.latest.get(call);
    if (latest === undefined || latest.isRetired) failAt(call.place, "usage", "a reload has closed this shared node");
    return this.shared(latest.call, latest, needs);
  }

  private join(call: Call, resource: Resource, needs: Dependencies): unknown {
    const { outcome, promise } = resource;
    this.use.hold(resource);
    needs.add(resource);
    if (call !== this.plan || this.job.waitPolicy !== "never" || promise === undefined) return outcome;
    return new Pending(Promise.resolve(boxOf(outcome)), promise);
  }

  /** The instance before this one is still closing, and may hold a port or a lock. */
  private afterClosing(call: Call, slot: Slot, needs: Dependencies): Pending {
    const old = slot.resource!;
    const refuse = (hint?: string): never =>
      failAt(call.place, "async", "the last instance of this shared node is still closing", hint);
    if (this.job.waitPolicy === "never") refuse("Use instantiateAsync, which waits for it.");
    const closed = isInTime(old.whenClosed(), old.hasFailed ? undefined : MOST_WAIT);
    return new Pending(closed.then((inTime) => (inTime ? boxOf(this.shared(call, slot, needs)) : refuse())));
  }

  private makeShared(call: Call, slot: Slot, needs: Dependencies): unknown {
    const resource = (slot.resource = this.track(call, needs, slot));
    const giveUp = (error: unknown): void => {
      (this.failed ??= new Map()).set(slot, error);
      resource.end();
    };
    let outcome: unknown;
    try {
      outcome = this.make(call, needs, resource);
    } catch (error) {
      giveUp(error);
      throw error;
    }
    if (!(outcome instanceof Pending)) return outcome;
    resource.state = "waiting";
    outcome.box.catch(giveUp);
    return (resource.outcome = outcome);
  }

  private track(call: Call, needs: Dependencies, slot?: Slot): Resource {
    const resource = new Resource(call, this.scrub(), this.job.scope ?? this.host.registry, slot);
    this.use.hold(resource);
    needs.add(resource);
    return resource;
  }

  private make(call: Call, needs: Dependencies, resource: Resource | undefined): unknown {
    const factoryRun = new FactoryRun(call, needs, resource);
    const values = this.values(call, factoryRun);
    const mustWait = values instanceof Pending || (call.factory.exclusive && this.job.supervisor !== undefined);
    return mustWait ? this.createLater(factoryRun, values) : this.create(factoryRun, values);
  }

  /** Apart from `make`, so that a synchronous build makes no closure for each object. */
  private createLater(factoryRun: FactoryRun, outcome: unknown): unknown {
    return andThen(outcome, (values) => {
      const room = factoryRun.call.factory.exclusive ? this.job.supervisor?.makeRoom() : undefined;
      return andThen(room && new Pending(room.then(() => [undefined])), () =>
        this.create(factoryRun, values as unknown[]),
      );
    });
  }

  private create(factoryRun: FactoryRun, values: unknown[]): unknown {
    const { call } = factoryRun;
    const { fields, create } = call.factory;
    let made: unknown;
    try {
      made = create(fields.positional ? values : assemble(values, fields.names, true));
    } catch (error) {
      throw failureOf(this.invocation(call.place, nameOfCall(call)), error);
    }
    return isPromise(made) ? this.keepLater(factoryRun, made) : this.keep(factoryRun, made);
  }

  private keepLater(factoryRun: FactoryRun, made: Promise<unknown>): Pending {
    const { call, resource } = factoryRun;
    if (resource !== undefined) resource.promise = made;
    const discard = (late: unknown): unknown => this.host.registry.closerOf(call.factory, late)?.();
    return awaitResult(
      this.invocation(call.place, nameOfCall(call)),
      made,
      (value) => this.keep(factoryRun, value),
      discard,
    );
  }

  private keep(own: FactoryRun, instance: unknown): unknown {
    const { call, taker: needs, resource } = own;
    const close = this.host.registry.closerOf(call.factory, instance, this.job.scope?.given);
    if (call.factory.start !== undefined) {
      own.add(startOf(call, instance, close, this.invocation(call.place, `the start of ${nameOfCall(call)}`)));
    }
    if (resource === undefined && close === undefined) needs.addAll(own);
    else (resource ?? this.track(call, needs)).open(instance, close, own);
    return instance;
  }

  private service({ id, place }: Service): unknown {
    const { host, job } = this;
    const invocation = this.invocation(place, serviceName(id));
    const keep = (value: unknown): unknown => {
      host.registry.markExternal(value);
      return value;
    };
    if (job.waitPolicy !== "always") {
      try {
        return keep(host.resolveIn(job.context, (services) => services.get(id)));
      } catch (error) {
        if (!isAsyncRefusal(error)) throw failureOf(invocation, error);
      }
    }
    const pending = awaitResult(
      invocation,
      host.resolveIn(job.context, (services) => services.getAsync(id)),
      keep,
    );
    return job.waitPolicy === "never" ? this.refuse(pending, place, `${invocation.name} is asynchronous`) : pending;
  }

  private invocation(place: Place, name: string): Invocation {
    return { place, name, scrub: this.scrub(), timeout: this.job.supervisor?.timeout };
  }

  private scrub(): Scrub {
    return scrubWith(this.job.context.secrets, this.passed);
  }
}

function scrubWith({ scrub }: Secrets, passed: readonly string[] | undefined): Scrub {
  return passed === undefined ? scrub : (message) => scrub(message, passed);
}

/** A piece of a file's text can be a view of all of it, which an instance that outlives many reloads must not keep. */
function detached(part: Plan): Plan {
  return typeof part === "string" ? ` ${part}`.slice(1) : part;
}
