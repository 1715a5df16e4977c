import type { State } from "../injector/state.js";
import type { Supervisor } from "../instances/job.js";
import { boxOf, Deferred } from "../instances/pending.js";
import { markUnused } from "../instances/registry.js";
import type { Resource } from "../instances/resource.js";
import { ScopedHandle } from "../instances/scopes.js";
import { ConfigError, issuesOf } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import type { Context } from "../plan/context.js";
import type { Plan } from "../plan/steps.js";
import { pathOf } from "../tree/place.js";
import { Generation } from "./generation.js";

/** Thrown when a reload has failed, and what it had closed to make room could not be built again. */
export class Unrecoverable extends ConfigError {}

/** The instances of a running app, which move from one plan to the next. */
export class LiveGraph {
  current: unknown = undefined;
  #generation: Generation | undefined;
  /** `exclusive` instances that a reload has dropped, and that may still be open. */
  #leaving: Resource[] = [];

  constructor(
    private readonly state: State,
    private readonly timeout: number,
  ) {}

  get context(): Context | undefined {
    return this.#generation?.context;
  }

  /**
   * Builds and starts what differs, calls `commit` as it switches, and then closes what was replaced. It gives the paths
   * that it built. If it fails, what it built is closed and the old instances stand.
   */
  async moveTo(context: Context, plans: readonly Plan[], commit: () => void): Promise<string[]> {
    const last = this.#generation;
    const next = new Generation(this.state.slots, context, plans, last);
    const resumed = new Deferred();
    const paused: ScopedHandle[] = [];
    let room: Promise<boolean> | undefined;
    try {
      return await this.#build(next, commit, () => (room ??= this.#makeRoom(next, resumed.promise, paused)));
    } catch (error) {
      if (await room) await this.#restore(last!, error);
      throw error;
    } finally {
      for (const handle of paused) handle.paused = undefined;
      resumed.resolve();
    }
  }

  async #build(next: Generation, commit: () => void, makeRoom: () => Promise<unknown>): Promise<string[]> {
    const { state, timeout } = this;
    const fresh = [...next.calls.keys()].filter((slot) => slot.resource === undefined);
    const supervisor: Supervisor = {
      timeout,
      makeRoom,
      slotFor: (call) => next.slotFor(call),
      handleFor: (step, make) => next.handleFor(step, make),
    };
    const [values] = await boxOf(state.build(next.work, { context: next.context, waitPolicy: "always", supervisor }));
    const { retired } = next;
    commit();
    next.takeOver();
    this.#generation = next;
    [this.current] = values as unknown[];
    this.#retire(retired, next);
    const built = fresh.flatMap(({ resource }) => resource ?? []).sort((a, b) => a.order - b.order);
    return [...new Set(built.map(({ call }) => pathOf(call.place)))];
  }

  /** Some instances and all that needs them, but for the holders that stay, which let go of them. */
  #cutLoose(resources: readonly Resource[], { kept }: Generation): Set<Resource> {
    const staying = new Set(kept.map(({ holder }) => holder));
    const all = new Set(resources);
    for (const resource of all) {
      for (const user of resource.users ?? []) {
        if (staying.has(user)) user.drop(resource);
        else all.add(user);
      }
    }
    return all;
  }

  /** Closes some instances, and then what only they were using, such as what their `lazy` functions built. */
  async #close(resources: ReadonlySet<Resource>): Promise<void> {
    const { registry } = this.state;
    const needs = [...resources].flatMap((resource) => [...(resource.needs ?? [])]);
    registry.warnOf(await registry.close(resources, this.timeout));

    registry.warnOf(await registry.close(markUnused(needs), this.timeout));
  }

  #retire(retired: readonly Resource[], next: Generation): void {
    this.#leaving = [...this.#leaving, ...retired].filter(isOpenAndExclusive);
    if (retired.length > 0) void this.#close(this.#cutLoose(retired, next));
  }

  /** Closes the `exclusive` instances that are going, and says whether any of them were in use. */
  async #makeRoom(next: Generation, resumed: Promise<void>, paused: ScopedHandle[]): Promise<boolean> {
    const victims = next.retired.filter(isOpenAndExclusive);
    for (const { slot } of victims) slot!.isRetired = true;
    const closing = this.#cutLoose([...victims, ...this.#leaving], next);
    for (const { handle } of next.kept) {
      if (!(handle instanceof ScopedHandle)) continue;
      if (!this.state.slots.openBelow(handle.step, handle.context).some((need) => closing.has(need))) continue;
      handle.paused = resumed;
      paused.push(handle);
    }
    await this.#close(closing);
    return victims.length > 0;
  }

  async #restore(last: Generation, cause: unknown): Promise<void> {
    try {
      const again = new Generation(this.state.slots, last.context, last.plans, last);
      await this.#build(
        again,
        () => {},
        () => Promise.resolve(),
      );
    } catch (error) {
      const stop = makeIssue("factory-failed", "what the reload had closed could not be built again, so the app stops");
      throw new Unrecoverable([...issuesOf(cause), ...issuesOf(error), stop], { cause: error });
    }
  }
}

function isOpenAndExclusive({ call, state }: Resource): boolean {
  return call.factory.exclusive && state !== "closed";
}
