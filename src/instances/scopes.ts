import type { Outcome } from "../builders/lifecycle.js";
import type { Scope, Scoped } from "../builders/types.js";
import { ConfigError, fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import type { Context } from "../plan/context.js";
import { passes, type Scoping, type Step, type Values } from "../plan/steps.js";
import { issueAt } from "../tree/place.js";
import { SUCCEEDED } from "./closing.js";
import { failOnFailures, issuesOfFailures } from "./failures.js";
import type { BuildServices, EnclosingScope } from "./job.js";
import { joinErrors, Pending } from "./pending.js";
import { Handle, type Lease } from "./resource.js";
import { ScopePlan } from "./scope-plan.js";
import { ScopeState } from "./scope-state.js";

const NOTHING: Values = {};
const DONE: Promise<void> = Promise.resolve();

/** What `open` resolves to. */
class OpenScope implements Scope {
  readonly #state: ScopeState;

  constructor(
    readonly value: unknown,
    state: ScopeState,
  ) {
    this.#state = state;
  }

  static stateOf(scope: OpenScope): ScopeState {
    return scope.#state;
  }

  dispose(): Promise<void> {
    const failures = this.#state.close(SUCCEEDED);
    return Array.isArray(failures) && failures.length === 0 ? DONE : Promise.resolve(failures).then(failOnFailures);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}

/** Stands behind the value that `scoped` gives. */
export class ScopedHandle extends Handle {
  /** Set while a reload has closed an `exclusive` instance that its scopes need. New scopes wait for it. */
  paused: Promise<unknown> | undefined = undefined;
  #plan: ScopePlan;

  /** `outer` is the scope that the handle's holder belongs to, if any. */
  constructor(
    host: BuildServices,
    lease: Lease,
    step: Scoping,
    context: Context,
    private readonly outer: EnclosingScope | undefined,
  ) {
    super(lease);
    this.#plan = new ScopePlan(host, step, context, outer?.version ?? { isOutdated: false });
  }

  readonly value: Scoped = {
    open: (given) => this.#open(given),
    run: (given, action) => this.#run(given, action),
  };

  get step(): Scoping {
    return this.#plan.step;
  }

  get context(): Context {
    return this.#plan.context;
  }

  retarget(step: Step, context: Context, hasChanged: boolean): void {
    const { host, version } = this.#plan;
    if (hasChanged) this.outdate();
    this.#plan = new ScopePlan(host, step as Scoping, context, version.isOutdated ? { isOutdated: false } : version);
  }

  override outdate(): void {
    this.#plan.version.isOutdated = true;
  }

  async #open(own: object = NOTHING): Promise<OpenScope> {
    while (this.paused !== undefined) await this.paused;
    if (typeof own !== "object" || own === null) fail("usage", "a scope's given values must be an object");
    const plan = this.#plan;
    const given = (this.outer === undefined ? own : { ...this.outer.given, ...own }) as Values;
    for (const { name } of plan.givens) if (!passes(given, name)) refuseMissing(plan, given);
    plan.enter();
    const scope = new ScopeState(plan, given);
    try {
      const outcome = plan.host.build(plan.step.inner, { context: plan.context, waitPolicy: "always", scope });
      const value = outcome instanceof Pending ? (await outcome.box)[0] : outcome;
      if (scope.interruption !== undefined) throw scope.interruption;
      scope.markOpened();
      return new OpenScope(value, scope);
    } catch (error) {
      throw joinErrors([error], issuesOfFailures(await scope.close(failedWith(error))));
    }
  }

  async #run<R>(given: object | undefined, action: (value: unknown) => R): Promise<Awaited<R>> {
    if (typeof action !== "function") fail("usage", "run() takes the given values and a function");
    const { registry } = this.#plan.host;
    const scope = await this.#open(given);
    const state = OpenScope.stateOf(scope);
    let result: Awaited<R>;
    try {
      result = await action(scope.value);
      // Its transaction has been rolled back, so the caller must not take the action for a success.
      if (state.interruption !== undefined) throw state.interruption;
    } catch (error) {
      // The caller gets its own error, and a failure in closing is a warning.
      registry.warnOf(await state.close(failedWith(error)));
      throw error;
    }
    await scope.dispose();
    return result;
  }
}

function failedWith(error: unknown): Outcome {
  return { failed: true, error };
}

function refuseMissing({ givens }: ScopePlan, given: Values): never {
  const missing = givens.filter(({ name }) => !passes(given, name));
  throw new ConfigError(
    missing.map(({ place, name }) =>
      issueAt(
        place,
        "missing",
        `the scope must be given ${quote(name)}`,
        "Pass it among the given values when you open the scope.",
      ),
    ),
  );
}
