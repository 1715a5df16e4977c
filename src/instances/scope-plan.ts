import type { Context } from "../plan/context.js";
import { givensOf, sharedBelow } from "../plan/lifetimes.js";
import { type Call, type Given, Scoping } from "../plan/steps.js";
import { failAt, type Place } from "../tree/place.js";
import type { BuildServices, ScopeVersion } from "./job.js";
import { type AbandonedScope, Lease, type LeasedScopes, type Resource, type Slot } from "./resource.js";
import { Roster, type RosterMember } from "./roster.js";

/** What a scope needs before it can open: the values that it must be given, and the singletons that it uses. */
interface Requirements {
  readonly givens: readonly Given[];
  readonly shared: readonly Call[];
}

const requirements: WeakMap<Scoping, Requirements> = new WeakMap();

export function requirementsOf(step: Scoping): Requirements {
  if (!requirements.has(step)) requirements.set(step, { givens: givensOf(step), shared: sharedBelow(step) });
  return requirements.get(step)!;
}

export function refuseClosed(place: Place): never {
  return failAt(
    place,
    "usage",
    "the singletons that this scope needs have been closed",
    "Stop opening scopes before the injector is disposed.",
  );
}

/** An open scope that has something to drain or to close. */
export interface TrackedScope extends RosterMember {
  drain(): void;
  abandon(everything: boolean): AbandonedScope;
}

/** The plan that some scopes are built from. Its one lease keeps their singletons open for as long as any scope is. */
export class ScopePlan implements LeasedScopes {
  readonly givens: readonly Given[];
  readonly tracked: Roster<TrackedScope> = new Roster();
  readonly #singletons: readonly (Resource | undefined)[];
  readonly #lease: Lease;
  readonly #indexes: Map<Slot, number> = new Map();
  #openScopes: number = 0;

  constructor(
    readonly host: BuildServices,
    readonly step: Scoping,
    readonly context: Context,
    readonly version: ScopeVersion,
  ) {
    const { givens, shared } = requirementsOf(step);
    this.givens = givens;
    this.#singletons = shared.map((call) => host.slots.of(call, context)).map((slot) => slot.resource ?? slot.leftover);
    this.#lease = new Lease(step.place, this);
  }

  /** Whether its scopes should end: the injector is shutting down, or a reload has replaced something that they use. */
  get isOutdated(): boolean {
    return (
      this.host.registry.isDisposing || this.version.isOutdated || this.#singletons.some((each) => each?.isDrained)
    );
  }

  /** The index under which each of its scopes keeps its own instance of a scoped node. */
  indexOf(shared: Slot): number {
    return this.#indexes.get(shared) ?? this.#indexes.set(shared, this.#indexes.size).size - 1;
  }

  enter(): void {
    const { registry } = this.host;
    for (const singleton of this.#singletons) if (!singleton?.isIntact) refuseClosed(this.step.place);
    // If closing has given up on the earlier scopes, their lease has ended, and this scope needs it again.
    if (this.#openScopes++ > 0 && registry.leases.has(this.#lease)) return;
    registry.begin(this.#lease);
    for (const singleton of this.#singletons) this.#hold(singleton!);
  }

  leave(): void {
    if (--this.#openScopes === 0) this.host.registry.end(this.#lease);
  }

  drainIfOutdated(): void {
    if (this.tracked.size > 0 && this.isOutdated) for (const scope of this.tracked) scope.drain();
  }

  abandon(everything: boolean): AbandonedScope[] {
    return Array.from(this.tracked, (scope) => scope.abandon(everything));
  }

  /** An instance that had nothing to close is no longer tracked, so what it needs is held in its place. */
  #hold(resource: Resource): void {
    if (resource.state === "open") this.#lease.hold(resource);
    else for (const need of resource.needs?.keys() ?? []) this.#hold(need);
  }
}
