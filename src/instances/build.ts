import type { Fields } from "../builders/rule.js";
import { isInTime } from "../issues/promises.js";
import { refine } from "../plan/checks.js";
import {
  type AnyStep,
  assemble,
  Call,
  Collection,
  Decorated,
  fieldsOfStep,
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
import { secretFieldsOf } from "../secrets/secrecy.js";
import { failAt, type Place } from "../tree/place.js";
import { BuildState } from "./build-state.js";
import { wrapperOf } from "./decoration.js";
import { FactoryRun } from "./factory-run.js";
import { awaitResult, failureOf, isAsyncRefusal, nameOfCall, serviceName } from "./invocation.js";
import type { BuildServices, Job } from "./job.js";
import { LazyHandle } from "./lazy.js";
import { allOf, andThen, boxOf, Pending } from "./pending.js";
import { Dependencies, type Handle, Resource, type Slot } from "./resource.js";
import { refuseClosed, requirementsOf } from "./scope-plan.js";
import { ScopedHandle } from "./scopes.js";

/**
 * How long a call waits for a shared instance that `dispose` is closing. The wait is bounded because that closer may
 * itself be waiting for this call, as a server does for its requests.
 */
const MOST_WAIT: number = 1000;

/** One walk over a plan, which makes its instances. Each method gives a value, or a `Pending` if it has to wait. */
export class Build extends BuildState {
  /** The step that takes the explicit arguments, if there are any. */
  private readonly target: Plan;
  private mayHaveStarts: boolean = false;

  constructor(
    host: BuildServices,
    job: Job,
    private readonly plan: Step,
  ) {
    super(host, job, plan.place);
    this.target = hasValues(job.explicit) ? rootOf(plan) : undefined;
  }

  /** Builds the plan, after the stages of a reload if there are any. `needs` collects what the result depends on. */
  root(needs: Dependencies): unknown {
    const stages = this.job.supervisor?.stages;
    if (stages === undefined) return this.buildAndStart(this.plan, needs);
    const next = (last: unknown, stage: Step): unknown => andThen(last, () => this.buildAndStart(stage, needs));
    return [...stages, this.plan].reduce(next, undefined);
  }

  /** Builds all of a step, and then runs its starts, dependencies first. */
  private buildAndStart(step: Step, needs: Dependencies): unknown {
    const outcome = this.step(step, needs);
    if (!(outcome instanceof Pending)) return this.start(outcome, needs, this.job.waitPolicy !== "never");
    const { box } = andThen(outcome, (value) => this.start(value, needs, true)) as Pending;
    return new Pending(box, this.mayHaveStarts || needs.starts() ? undefined : outcome.promise);
  }

  private start(value: unknown, needs: Dependencies, canWait: boolean): unknown {
    const starts = needs.starts();
    if (starts === undefined) return value;
    let outcome: unknown;
    for (const start of starts) {
      outcome = andThen(outcome, () => start.begin());
      if (outcome instanceof Pending && !canWait) {
        this.refuseAsync(outcome, start.call!.place, `the start of ${nameOfCall(start.call!)} is asynchronous`);
      }
    }
    return andThen(outcome, () => value);
  }

  private step(step: Step, needs: Dependencies): unknown {
    const known = step as AnyStep;
    switch (known.kind) {
      case "call":
        return this.call(known, needs);
      case "given":
        return this.given(known);
      case "fresh":
        return known.take();
      case "collection":
        return this.collection(known, needs);
      case "lazy":
        return this.lazy(known, needs);
      case "scoping":
        return this.scoped(known, needs);
      case "service":
        return this.service(known, needs);
      case "lifecycle":
        return this.lifecycle(needs);
      case "decorated":
        return this.decorated(known, needs);
      case "refined":
        return this.refined(known, needs);
    }
  }

  /**
   * Begins to build every part before waiting for any. After a failure it begins no more, but waits for those begun.
   */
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

  private collection(step: Collection, needs: Dependencies): unknown {
    return andThen(this.values(step, needs), (values) =>
      assemble(values as unknown[], step.keys, step.fields !== undefined),
    );
  }

  private refined({ inner, rule, place }: Refined, needs: Dependencies): unknown {
    return andThen(this.step(inner, needs), (value) => {
      refine(rule, value, place);
      return value;
    });
  }

  private decorated(step: Decorated, needs: Dependencies): unknown {
    const inner = isStep(step.inner) ? this.step(step.inner, needs) : step.inner;
    const outcome = andThen(inner, (instance) => wrapperOf(this, step, instance));
    if (!(outcome instanceof Pending) || this.job.waitPolicy !== "never" || this.isResult(step)) return outcome;
    return this.refuseAsync(outcome, step.place, "the decorator is asynchronous");
  }

  /** Whether a step gives the result of the whole call, apart from any decorators. */
  private isResult(step: Step, top: Plan = this.plan): boolean {
    return step === top || (top instanceof Decorated && this.isResult(step, top.inner));
  }

  private lifecycle(needs: Dependencies): unknown {
    this.mayHaveStarts = true;
    // Planning allows `lifecycle` only among a factory's arguments.
    return (needs as FactoryRun).lifecycle;
  }

  private lazy(step: Lazy, needs: Dependencies): unknown {
    const { context, scope, supervisor } = this.job;
    const handle = supervisor?.keptHandle(step) ?? new LazyHandle(this.host, this.lease, step, context, scope);
    return this.useHandle(step, handle, needs);
  }

  /** The singletons that the scopes will use are built now, so that opening a scope builds only what is its own. */
  private scoped(step: Scoping, needs: Dependencies): unknown {
    const { context, scope, supervisor } = this.job;
    const singletons = this.values(new Collection(step.place, requirementsOf(step).shared, undefined), needs);
    return andThen(singletons, () => {
      const handle = supervisor?.keptHandle(step) ?? new ScopedHandle(this.host, this.lease, step, context, scope);
      return this.useHandle(step, handle, needs);
    });
  }

  private useHandle(step: Step, handle: Handle, needs: Dependencies): unknown {
    this.job.supervisor?.noteHandle(step, handle);
    needs.addHandle(handle);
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
    this.host.claims.markExternal(value);
    return value;
  }

  private call(call: Call, needs: Dependencies): unknown {
    const slot = this.slotFor(call);
    if (call.factory.start !== undefined) this.mayHaveStarts = true;
    const outcome = slot === undefined ? this.make(call, needs, undefined) : this.shared(call, slot, needs);
    if (!(outcome instanceof Pending) || this.job.waitPolicy !== "never") return outcome;
    // `instantiate` returns the promise of an async root as it is.
    if (this.isResult(call) && outcome.promise !== undefined) return outcome;
    return this.refuseAsync(outcome, call.place, `${nameOfCall(call)} is asynchronous`);
  }

  private make(call: Call, needs: Dependencies, resource: Resource | undefined): unknown {
    const run = new FactoryRun(this, call, needs, resource);
    const values = this.values(call, run);
    const needsRoom = call.factory.exclusive && this.job.supervisor !== undefined;
    return values instanceof Pending || needsRoom ? run.createWhenReady(values) : run.create(values);
  }

  private refuseAsync(outcome: Pending, place: Place, why: string): never {
    const hint = this.job.handle && "A lazy call cannot wait. Use scoped(), which can.";
    this.abandoned = outcome;
    return failAt(place, "async", `${why}: use instantiateAsync`, hint);
  }

  /** Undefined for a transient node, which is built anew at each use. */
  private slotFor(call: Call): Slot | undefined {
    const { context, scope, supervisor } = this.job;
    if (!call.shared) return supervisor?.slotFor(call);
    if (call === this.target) return undefined;
    const slot = this.host.slots.of(call, context);
    return scope !== undefined && call.perScope ? scope.slotFor(slot) : slot;
  }

  /** The one instance of a node that has a slot: the instance that is there or is being built, or else a new one. */
  private shared(call: Call, slot: Slot, needs: Dependencies): unknown {
    const { resource } = slot;
    const isSingletonInScope = this.job.scope !== undefined && !call.perScope;
    // The singletons of a scope were built before it could open, and one lease holds them for all of its builds.
    const singleton = isSingletonInScope ? (resource ?? slot.leftover) : undefined;
    if (singleton?.isIntact) return singleton.outcome;
    if (this.failed?.has(slot)) throw this.failed.get(slot);
    if (resource?.state === "creating") {
      failAt(
        call.place,
        "cycle",
        "this instance depends on itself through a service or a call",
        "Move what both sides need into a third factory.",
      );
    }
    if (resource?.isUsable) return this.join(call, resource, needs);
    if (isSingletonInScope) return refuseClosed(call.place);
    if (slot.isRetired && this.job.supervisor === undefined) return this.successor(call, needs);
    return resource?.hasCleanup ? this.afterClosing(call, slot, needs) : this.makeShared(call, slot, needs);
  }

  /** A `lazy` function from before a reload gets the node's current instance, and does not reopen the replaced one. */
  private successor(call: Call, needs: Dependencies): unknown {
    const latest = this.host.slots.latest.get(call);
    if (latest === undefined || latest.isRetired) {
      failAt(call.place, "usage", "a reload has closed this shared instance");
    }
    return this.shared(latest.call, latest, needs);
  }

  private join(call: Call, resource: Resource, needs: Dependencies): unknown {
    const { outcome, promise, builder } = resource;
    if (builder !== undefined && builder !== this.lease) builder.isJoined = true;
    this.lease.hold(resource);
    needs.addResource(resource);
    if (promise === undefined || this.job.waitPolicy !== "never" || !this.isResult(call)) return outcome;
    return new Pending(Promise.resolve(boxOf(outcome)), promise);
  }

  /** The node's last instance is still closing, and may hold a port or a lock. */
  private afterClosing(call: Call, slot: Slot, needs: Dependencies): Pending {
    const old = slot.resource!;
    const refuse = (hint?: string): never =>
      failAt(call.place, "async", "the previous shared instance at this path is still closing", hint);
    if (this.job.waitPolicy === "never") refuse("Use instantiateAsync, which waits for it.");
    const closed = isInTime(old.whenClosed(), old.hasFailed ? undefined : MOST_WAIT);
    return new Pending(closed.then((inTime) => (inTime ? boxOf(this.shared(call, slot, needs)) : refuse())));
  }

  private makeShared(call: Call, slot: Slot, needs: Dependencies): unknown {
    const resource = (slot.resource = this.track(call, needs, slot));
    slot.leftover = undefined;
    let outcome: unknown;
    try {
      outcome = this.make(call, needs, resource);
    } catch (error) {
      this.giveUp(resource, error);
      throw error;
    }
    if (!(outcome instanceof Pending)) return outcome;
    outcome.box.catch((error: unknown) => this.giveUp(resource, error));
    // The factory may have thrown already, and only its `onClose` hooks are pending.
    if (resource.state !== "creating") return outcome;
    resource.state = "waiting";
    resource.builder = this.lease;
    return (resource.outcome = outcome);
  }

  private giveUp(resource: Resource, error: unknown): void {
    this.noteFailure(error, resource.slot);
    resource.hasFailed = true;
    if (resource.state !== "closing") resource.end();
  }

  private service(step: Service, needs: Dependencies): unknown {
    return andThen(this.values(step, needs), () => this.resolveService(step));
  }

  private resolveService({ id, place }: Service): unknown {
    const { host, job } = this;
    const invocation = this.invocation(place, serviceName(id));
    const keep = (value: unknown): unknown => {
      host.claims.markExternal(value);
      return value;
    };
    if (job.waitPolicy !== "always") {
      try {
        return keep(host.resolveIn(job.context, (services) => services.get(id)));
      } catch (error) {
        if (!isAsyncRefusal(error)) throw failureOf(invocation, error);
      }
    }
    const promise = host.resolveIn(job.context, (services) => services.getAsync(id));
    const pending = new Pending(
      awaitResult(invocation, promise).then((value) => [keep(value)]),
      promise,
    );
    return job.waitPolicy === "never"
      ? this.refuseAsync(pending, place, `${invocation.name} is asynchronous`)
      : pending;
  }
}

/**
 * Copies a string. A slice of a file's text can keep the whole text in memory, for an instance that outlives reloads.
 */
function detached(part: Plan): Plan {
  return typeof part === "string" ? ` ${part}`.slice(1) : part;
}
