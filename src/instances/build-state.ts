import type { Call } from "../plan/steps.js";
import { secretText } from "../secrets/memory.js";
import type { Place } from "../tree/place.js";
import type { Invocation } from "./invocation.js";
import type { BuildServices, Job } from "./job.js";
import type { Pending } from "./pending.js";
import { type Dependencies, Lease, Resource, type Scrub, type Slot } from "./resource.js";

/** What the factories of one call have in common: its lease, the caller's secrets, and what has failed so far. */
export class BuildState {
  readonly lease: Lease;
  /** What a synchronous call met and could not wait for. The rollback waits for it. */
  abandoned: Pending | undefined = undefined;
  /** The error of the first factory that failed. */
  firstFailure: { readonly error: unknown } | undefined = undefined;
  /** The shared nodes that have failed, with their errors. None is tried twice in one call. */
  failed: Map<Slot, unknown> | undefined = undefined;
  /** The secrets among the caller's own values. */
  private passed: string[] | undefined = undefined;

  constructor(
    readonly host: BuildServices,
    readonly job: Job,
    place: Place,
  ) {
    this.lease = new Lease(place);
  }

  /** Makes the resource for an instance, which this call holds and `taker` depends on. */
  track(call: Call, taker: Dependencies, slot?: Slot): Resource {
    const resource = new Resource(call, this.scrub(), this.job.scope ?? this.host.registry, slot);
    this.lease.hold(resource);
    taker.addResource(resource);
    return resource;
  }

  /** The call cannot succeed now, so its other factories are told to stop, unless another call is waiting for them. */
  noteFailure(error: unknown, slot?: Slot): void {
    if (slot !== undefined) (this.failed ??= new Map()).set(slot, error);
    if (this.firstFailure !== undefined) return;
    this.firstFailure = { error };
    if (this.lease.isJoined) return;
    for (const hooks of this.lease.running?.keys() ?? []) hooks.abort("Another part of the build has failed.");
  }

  noteSecret(value: unknown): void {
    const text = secretText(value);
    if (text === undefined) return;
    (this.passed ??= []).push(text);
    this.job.context.secrets.rememberArgument(text);
  }

  invocation(place: Place, name: string, timeout?: number): Invocation {
    const { supervisor } = this.job;
    return {
      place,
      name,
      scrub: this.scrub(),
      timeout: timeout ?? supervisor?.timeout,
      cancellation: supervisor?.cancellation,
    };
  }

  scrub(): Scrub {
    return scrubWith(this.job.context.secrets.scrub, this.passed);
  }
}

/** This is no method, so that the function, which a resource keeps, does not keep the whole build in memory. */
function scrubWith(scrub: (message: string, more?: readonly string[]) => string, passed: string[] | undefined): Scrub {
  return passed === undefined ? scrub : (message) => scrub(message, passed);
}
