// Runs users' code for a build, with a timeout, and turns what it throws into issues.
import { ConfigError, messageOf } from "../issues/config-error.js";
import { isInTime } from "../issues/promises.js";
import { quote } from "../issues/rendering.js";
import type { Call } from "../plan/steps.js";
import { failAt, issueAt, type Place } from "../tree/place.js";
import type { Cancellation } from "./pending.js";
import type { Scrub } from "./resource.js";

export function nameOfCall({ factory, choice }: Call): string {
  const name = choice ?? factory.name;
  return name === "" ? "the factory" : `the factory ${quote(name)}`;
}

/** A piece of users' code that a build runs: a factory, a start or a service. */
export interface Invocation {
  readonly place: Place;
  /** What a message calls it. */
  readonly name: string;
  readonly scrub: Scrub;
  readonly timeout: number | undefined;
  readonly cancellation: Cancellation | undefined;
}

export function failureOf({ place, name, scrub }: Invocation, cause: unknown): ConfigError {
  const inner = cause instanceof ConfigError ? cause.issues : [];
  const why = inner.length > 0 ? "" : `: ${scrub(messageOf(cause))}`;
  return new ConfigError([...inner, issueAt(place, "factory-failed", `${name} failed${why}`)], { cause });
}

/**
 * Waits for the promise of an invocation, and rejects with a `ConfigError` if it fails, times out or is cancelled.
 * `discard` gets a result that comes after it was given up on.
 */
export function awaitResult(
  invocation: Invocation,
  promise: Promise<unknown>,
  discard?: (value: unknown) => unknown,
): Promise<unknown> {
  const { place, name, timeout, cancellation } = invocation;
  const result = promise.catch((error: unknown) => {
    throw failureOf(invocation, error);
  });
  if (timeout === undefined && cancellation === undefined) return result;
  let hasSettled = false;
  const settled = isInTime(result, undefined).then(() => (hasSettled = true));
  return isInTime(cancellation ? Promise.race([settled, cancellation.promise]) : settled, timeout).then(() => {
    if (hasSettled) return result;
    promise.then(discard).catch(() => {});
    cancellation?.throwIfCancelled();
    const hint = "If that is too soon, raise the option timeout.";
    return failAt(place, "factory-failed", `${name} did not finish in ${timeout} ms`, hint);
  });
}

/** How inversify's error begins when `get` meets a service that needs `getAsync`. */
export const ASYNC_REFUSAL: string = "Unexpected asynchronous service";

export function serviceName(id: unknown): string {
  return `the service ${quote(typeof id === "function" ? id.name : String(id))}`;
}

export function isAsyncRefusal(error: unknown): boolean {
  return messageOf(error).startsWith(ASYNC_REFUSAL);
}
