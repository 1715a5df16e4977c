import type { State } from "../injector/state.js";
import type { Generation } from "../instances/generation.js";
import { type Cancellation, Deferred } from "../instances/pending.js";
import type { Resource } from "../instances/resource.js";
import { ScopedHandle } from "../instances/scopes.js";
import { stagesOf } from "../instances/stages.js";
import { failOnAny } from "../issues/config-error.js";
import { isInTime } from "../issues/promises.js";
import { Call, Collection, type Plan } from "../plan/steps.js";
import { issueAt, pathOf } from "../tree/place.js";
import { retire, withDependents } from "./retirement.js";

export function isOpenAndExclusive({ call, state }: Resource): boolean {
  return call.factory.exclusive && state !== "closed";
}

/**
 * Replaces the `exclusive` instances in one reload. A port is closed between an instance and its successor, so all that
 * can be built and started without those successors goes first. They then follow one by one.
 */
export class Handover {
  /**
   * What to build: first all that needs no `exclusive` successor, and then each successor with what was waiting for it.
   */
  readonly stages: readonly (readonly Call[])[];
  /** Whether it has closed an instance that was in use, which a failed reload has to build again. */
  hasClosed: boolean = false;
  /** The `exclusive` instances that the reload replaces or drops. */
  readonly #outgoing: readonly Resource[];
  readonly #resumed: Deferred = new Deferred();
  readonly #paused: ScopedHandle[] = [];

  /** `leaving` are the `exclusive` instances that earlier reloads have dropped, and that may still be closing. */
  constructor(
    private readonly state: State,
    private readonly next: Generation,
    private readonly leaving: readonly Resource[],
    private readonly timeout: number,
    private readonly cancellation: Cancellation,
  ) {
    this.#outgoing = next.retired.filter(isOpenAndExclusive);
    this.stages = this.#outgoing.length === 0 ? [] : stagesOf([next.work], next, (slot) => slot.resource !== undefined);
  }

  /** The `exclusive` successors and their dependents, which are built while something is closed. */
  get risky(): Call[] {
    return this.stages.slice(1).flat();
  }

  /** Closes what stands in the way of an `exclusive` factory, and rejects unless its closers have really ended. */
  async makeRoom(call: Call): Promise<void> {
    const { state, next, timeout, cancellation } = this;
    const own = this.#outgoing.find((old) => isSamePath(old.call, call))?.call;
    const holdsItsPlace = (old: Resource): boolean => isSamePath(old.call, call) || takesOver(call, own, old.call);
    await this.#waitForClosers(call, holdsItsPlace, timeout);

    // An instance with no successor may be the one that this factory replaces, under another path.
    const { risky } = this;
    const isDropped = (old: Resource): boolean => !risky.some((each) => isSamePath(each, old.call));
    const going = this.#outgoing.filter((old) => isOpenAndExclusive(old) && (holdsItsPlace(old) || isDropped(old)));
    for (const { slot } of going) slot!.isRetired = true;
    const closing = withDependents([...going, ...this.leaving.filter(isOpenAndExclusive)], next);
    this.#pauseScopesOf(closing);
    this.hasClosed ||= going.length > 0;
    await Promise.race([retire(state.registry, closing, timeout), cancellation.promise]);
    await this.#waitForClosers(call, (old) => closing.has(old), 0);
  }

  /** Lets the scopes that were waiting for a successor open. */
  resume(): void {
    for (const handle of this.#paused) handle.paused = undefined;
    this.#resumed.resolve();
  }

  #pauseScopesOf(closing: ReadonlySet<Resource>): void {
    for (const { handle } of this.next.kept) {
      if (!(handle instanceof ScopedHandle)) continue;
      if (!this.state.slots.openBelow(handle.step, handle.context).some((need) => closing.has(need))) continue;
      handle.paused = this.#resumed.promise;
      this.#paused.push(handle);
    }
  }

  /** Waits for the closers that were given up on, among the instances that `matter`. */
  async #waitForClosers(call: Call, matters: (old: Resource) => boolean, timeout: number): Promise<void> {
    const { cancellation } = this;
    const unfinished = (): [PromiseLike<unknown>, Resource][] =>
      [...this.state.registry.unfinished].filter(([, old]) => matters(old));
    const closers = unfinished().map(([closer]) => closer);
    if (closers.length > 0) await isInTime(Promise.race([Promise.all(closers), cancellation.promise]), timeout);
    cancellation.throwIfCancelled();
    const hint =
      "Only one exclusive instance may be open at a time. Have its closer end the work that is left, or raise its timeout.";
    failOnAny(
      unfinished().map(([, old]) => {
        const message = `the exclusive instance at ${pathOf(old.call.place) || "the root"} is still closing, so its successor was not built`;
        return issueAt(call.place, "dispose-failed", message, hint);
      }),
    );
  }
}

function isSamePath(a: Call, b: Call): boolean {
  return pathOf(a.place) === pathOf(b.place);
}

/** The numbers and texts among a factory's arguments, which is where a port or the name of a lock would be. */
function settingsIn(plan: Plan): unknown[] {
  if (plan instanceof Collection) return plan.parts.flatMap(settingsIn);
  return typeof plan === "number" || typeof plan === "string" ? [plan] : [];
}

/** Whether a factory now gets a value that `other` had and its own `predecessor` did not, as when two swap ports. */
function takesOver(call: Call, predecessor: Call | undefined, other: Call): boolean {
  const [before, others] = [predecessor?.parts.flatMap(settingsIn) ?? [], other.parts.flatMap(settingsIn)];
  return call.parts.flatMap(settingsIn).some((value) => others.includes(value) && !before.includes(value));
}
