import { ConfigError } from "../issues/config-error.js";
import { isPromise, isThenable } from "../issues/promises.js";
import { assemble, type Call } from "../plan/steps.js";
import { issueAt, pathOf } from "../tree/place.js";
import type { BuildState } from "./build-state.js";
import { Closing } from "./closing.js";
import type { Finish } from "./events.js";
import { issuesOfFailures } from "./failures.js";
import { type Hook, Hooks, type RunLate } from "./hooks.js";
import { awaitResult, failureOf, type Invocation, nameOfCall } from "./invocation.js";
import { andThen, boxOf, Cancellation, joinErrors, Pending, pendingOf } from "./pending.js";
import type { Registry } from "./registry.js";
import { Dependencies, type Resource } from "./resource.js";
import { Start } from "./start.js";

/** One run of a factory. It collects what the arguments depend on, calls the factory, and tracks the result. */
export class FactoryRun extends Dependencies {
  private hooks: Hooks | undefined = undefined;
  private finish: Finish | undefined = undefined;

  /** `taker` collects for whatever takes the result. `resource` is set ahead of time if the node has a slot. */
  constructor(
    private readonly build: BuildState,
    private readonly call: Call,
    private readonly taker: Dependencies,
    private resource: Resource | undefined,
  ) {
    super();
  }

  /** The value of the factory's `lifecycle` argument. */
  get lifecycle(): unknown {
    this.hooks ??= new Hooks(pathOf(this.call.place));
    return this.hooks.lifecycle;
  }

  /** Calls the factory with its built arguments. Gives the instance, or a `Pending`. */
  create(values: unknown[]): unknown {
    const { call, build } = this;
    const { fields, create } = call.factory;
    build.job.supervisor?.cancellation.throwIfCancelled();
    this.finish = build.host.registry.events?.begin("build", call, build.job.scope !== undefined);
    let made: unknown;
    try {
      made = create(fields.positional ? values : assemble(values, fields.names, true));
    } catch (error) {
      return this.fail(failureOf(this.invocation(nameOfCall(call)), error), build.job.waitPolicy === "always");
    }
    return isPromise(made) ? this.keepLater(made) : this.keep(made);
  }

  /** Waits for the arguments, and for a reload to close the predecessor of an `exclusive` instance. */
  createWhenReady(values: unknown[] | Pending): unknown {
    const { call, build } = this;
    return andThen(values, (ready) => {
      const room = call.factory.exclusive ? build.job.supervisor?.makeRoom(call) : undefined;
      return andThen(pendingOf(room), () => this.create(ready as unknown[]));
    });
  }

  private tracked(): Resource {
    const resource = (this.resource ??= this.build.track(this.call, this.taker));
    if (this.hooks !== undefined) this.hooks.runLate = lateRunner(this.build.host.registry, resource);
    return resource;
  }

  private keepLater(made: Promise<unknown>): Pending {
    const { call, build, hooks } = this;
    const discard = (late: unknown): void => {
      const close = build.host.claims.closerOf(call, late, hooks);
      if (close !== undefined) build.host.registry.runLate("close", { call, scrub: build.scrub() }, close);
    };
    const invocation = this.invocation(nameOfCall(call));
    const cancellation = invocation.cancellation ?? (hooks && new Cancellation());
    const result = awaitResult({ ...invocation, cancellation }, made, discard);
    const box = result.then(
      (instance): [unknown] => [this.keep(instance)],
      (error: ConfigError) => boxOf(this.fail(error, true)),
    );
    const interrupt = (): Promise<unknown> => {
      cancellation!.cancel(
        new ConfigError([issueAt(call.place, "usage", `${invocation.name} was given up on at a shutdown`)]),
      );
      return box;
    };
    if (hooks !== undefined) (build.lease.running ??= new Map()).set(hooks, interrupt);
    const promise = call.factory.timeout === undefined ? made : result;
    if (this.resource !== undefined) this.resource.promise = promise;
    return new Pending(box, promise);
  }

  private keep(instance: unknown): unknown {
    const { call, build, hooks } = this;
    if (hooks !== undefined) build.lease.running?.delete(hooks);
    hooks?.markReturned();
    this.finish?.();
    const close = build.host.claims.closerOf(call, instance, hooks, build.job.scope?.given);
    if (call.factory.start !== undefined || hooks?.starts.length) this.addStart(this.startOf(instance, close));
    if (this.resource === undefined && close === undefined && hooks === undefined) this.taker.addAll(this);
    else this.tracked().open(instance, close, hooks, this);
    return instance;
  }

  /** The factory threw or was given up on. Its `onClose` hooks run before the error goes on, if the call `canWait`. */
  private fail(own: ConfigError, canWait: boolean): Pending {
    const { build, hooks } = this;
    const { registry } = build.host;
    this.finish?.(own.issues.at(-1)!.message);
    // A factory that stopped because its signal aborted adds nothing to the failure that aborted it.
    const error = hooks?.isAborted && build.firstFailure ? build.firstFailure.error : own;
    build.noteFailure(error, this.resource?.slot);
    if (hooks === undefined) throw error;

    build.lease.running?.delete(hooks);
    hooks.abort("The factory failed, or was given up on.");
    const resource = this.tracked();
    resource.hooks = hooks;
    resource.hasFailed = true;
    const closing = new Closing(registry, build.job.supervisor?.timeout);
    const failures = closing.run(closing.closeNow(resource, { failed: true, error }));
    if (Array.isArray(failures)) throw joinErrors([error], issuesOfFailures(failures));
    if (canWait) return new Pending(failures.then((all) => Promise.reject(joinErrors([error], issuesOfFailures(all)))));
    registry.warnOf(failures);
    build.abandoned = pendingOf(failures);
    throw error;
  }

  /** The `onStart` hooks in the order of their registration, and then the `start` option. */
  private startOf(instance: unknown, close: Hook | undefined): Start {
    const { call, build, hooks } = this;
    const { registry } = build.host;
    const { start } = call.factory;
    const steps = [...(hooks?.starts ?? []), ...(start ? [(): unknown => start(instance as never)] : [])];
    const invocation = this.invocation(`the start of ${nameOfCall(call)}`);
    // A start that ends after it was given up on may have opened a port since its instance was closed.
    const closeAgain = (): void => {
      if (close !== undefined && this.resource!.close === undefined) registry.runLate("close", this.resource!, close);
    };
    return new Start(call, () => {
      const finish = registry.events?.begin("start", call, build.job.scope !== undefined);
      const fail = (error: unknown): never => {
        finish?.((error as ConfigError).issues.at(-1)!.message);
        hooks?.abort("The start failed, or was given up on.");
        throw error;
      };
      try {
        const ran = steps.reduce<unknown>(
          (last, step) => andThen(last, () => runStart(step, invocation, closeAgain)),
          0,
        );
        return andThen(ran instanceof Pending ? new Pending(ran.box.catch(fail)) : ran, () => finish?.());
      } catch (error) {
        return fail(error);
      }
    });
  }

  private invocation(name: string): Invocation {
    return this.build.invocation(this.call.place, name, this.call.factory.timeout);
  }
}

/** This is no method, so that the hooks, which live as long as the instance, do not keep the whole build in memory. */
function lateRunner(registry: Registry, resource: Resource): RunLate {
  return (step, hook) => registry.runLate(step, resource, hook);
}

function runStart(step: Hook, invocation: Invocation, onLateEnd: () => void): Pending | undefined {
  invocation.cancellation?.throwIfCancelled();
  let result: unknown;
  try {
    result = step();
  } catch (error) {
    throw failureOf(invocation, error);
  }
  return isThenable(result) ? pendingOf(awaitResult(invocation, Promise.resolve(result), onLateEnd)) : undefined;
}
