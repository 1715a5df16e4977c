import type { State } from "../injector/state.js";
import { Generation } from "../instances/generation.js";
import type { Supervisor } from "../instances/job.js";
import { boxOf, type Cancellation } from "../instances/pending.js";
import type { Resource } from "../instances/resource.js";
import { ConfigError, issuesOf } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { buildsTheSame } from "../plan/comparison.js";
import type { Context } from "../plan/context.js";
import { type Call, Collection, type Plan, Scoping, type Step } from "../plan/steps.js";
import { pathOf } from "../tree/place.js";
import { Handover, isOpenAndExclusive } from "./handover.js";
import { retire, withDependents } from "./retirement.js";

/** Thrown when a reload has failed, and what it had closed to make room could not be built again. */
export class Unrecoverable extends ConfigError {}

/** Thrown in place of closing an `exclusive` instance once more, for a successor that has failed before. */
export class FailedBefore extends ConfigError {}

/** A move to a new configuration. */
export interface Move {
  readonly context: Context;
  /** The plan of the shape, and then those of the bound nodes. */
  readonly plans: readonly Plan[];
  readonly cancellation: Cancellation;
  /** Whether to try `exclusive` successors that have failed before with the same configuration. */
  readonly mayRepeat: boolean;
  /** Called at the moment of the switch. */
  readonly commit: () => void;
}

/** The instances of a running app, which move from one plan to the next. */
export class LiveGraph {
  /** What the shape gave. */
  current: unknown = undefined;
  #generation: Generation | undefined;
  /** The generation that is being built. */
  #incoming: Generation | undefined;
  /** `exclusive` instances that a reload has dropped, and that may still be open. */
  #leaving: Resource[] = [];
  /** The last reload that closed an `exclusive` instance in vain. */
  #failed: { readonly risky: readonly Call[]; readonly error: unknown } | undefined;

  constructor(
    private readonly state: State,
    private readonly timeout: number,
  ) {}

  get context(): Context | undefined {
    return this.#generation?.context;
  }

  /** The instances in service. Those that a reload is still building, or has replaced, are left out. */
  get instances(): Resource[] {
    const isIncoming = ({ slot }: Resource): boolean =>
      this.#incoming?.calls.has(slot!) === true && this.#generation?.calls.has(slot!) !== true;
    return [...this.state.registry.open].filter(
      (each) => each.state === "open" && !each.isDrained && !isIncoming(each),
    );
  }

  /**
   * Builds and starts what differs, switches, and then closes what was replaced. It resolves to the paths that it
   * built. If it fails, what it built is closed and the old instances stay in service.
   */
  async moveTo(move: Move): Promise<string[]> {
    const last = this.#generation;
    const [next, handover] = this.#prepare(move);
    if (!move.mayRepeat && this.#failed !== undefined && areSamePlans(this.#failed.risky, handover.risky)) {
      throw new FailedBefore(issuesOf(this.#failed.error), { cause: (this.#failed.error as ConfigError).cause });
    }
    try {
      const built = await this.#build(move, next, handover);
      this.#failed = undefined;
      return built;
    } catch (error) {
      if (!handover.hasClosed || move.cancellation.error !== undefined) throw error;
      this.#failed = { risky: handover.risky, error };
      await this.#restore({ ...move, context: last!.context, plans: last!.plans, commit: () => {} }, error);
      throw error;
    } finally {
      this.#incoming = undefined;
      handover.resume();
    }
  }

  #prepare({ context, plans, cancellation }: Move): [Generation, Handover] {
    const next = new Generation(this.state.slots, context, plans, this.#generation);
    return [next, new Handover(this.state, next, this.#leaving, this.timeout, cancellation)];
  }

  async #build({ context, cancellation, commit }: Move, next: Generation, handover: Handover): Promise<string[]> {
    const { state, timeout } = this;
    const fresh = [...next.calls.keys()].filter((slot) => slot.resource === undefined);
    const supervisor: Supervisor = {
      timeout,
      cancellation,
      stages: handover.stages.map((calls) => new Collection(context.reader.root, calls, undefined)),
      makeRoom: (call) => handover.makeRoom(call),
      slotFor: (call) => next.slotFor(call),
      keptHandle: (step) => next.handles.get(step),
      noteHandle: (step, handle) => void next.handles.set(step, handle),
    };
    this.#incoming = next;
    const [values] = await boxOf(state.build(next.work, { context, waitPolicy: "always", supervisor }));
    // A shutdown that began just now is closing these instances already.
    cancellation.throwIfCancelled();
    const { retired } = next;
    commit();
    next.takeOver();
    this.#generation = next;
    [this.current] = values as unknown[];
    this.#leaving = [...this.#leaving, ...retired].filter(isOpenAndExclusive);
    if (retired.length > 0) void retire(state.registry, withDependents(retired, next), timeout);
    state.registry.drainOutdatedScopes();
    const built = fresh.flatMap(({ resource }) => resource ?? []).sort((a, b) => a.order - b.order);
    return [...new Set(built.map(({ call }) => pathOf(call.place)))];
  }

  /** Builds what a failed reload had closed again, from the old configuration. */
  async #restore(back: Move, cause: unknown): Promise<void> {
    try {
      await this.#build(back, ...this.#prepare(back));
    } catch (error) {
      back.cancellation.throwIfCancelled();
      const stop = makeIssue(
        "factory-failed",
        "the instances that the failed reload had closed could not be built again, so the app stops",
      );
      throw new Unrecoverable([...issuesOf(cause), ...issuesOf(error), stop], { cause: error });
    }
  }
}

/** What a `scoped` holds is left out of the comparison, since it is not built with its holder. */
function areSamePlans(a: readonly Call[], b: readonly Call[]): boolean {
  const equal = new Map<Step, Step>();
  const isSame = (left: Step, right: Step): boolean => {
    if (equal.get(left) === right || (left instanceof Scoping && right instanceof Scoping)) return true;
    if (buildsTheSame(left, right, isSame)) equal.set(left, right);
    return equal.get(left) === right;
  };
  return a.length === b.length && a.every((call, at) => isSame(call, b[at]!));
}
