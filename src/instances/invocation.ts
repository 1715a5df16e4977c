import { ConfigError, messageOf } from "../issues/config-error.js";
import { isInTime } from "../issues/promises.js";
import { quote } from "../issues/rendering.js";
import type { Call } from "../plan/steps.js";
import { failAt, issueAt, type Place } from "../tree/place.js";
import { type Box, Pending } from "./pending.js";
import { type Scrub, Start } from "./resource.js";

export function nameOfCall({ factory, choice }: Call): string {
  const name = choice ?? factory.name;
  return name === "" ? "the factory" : `the factory ${quote(name)}`;
}

/** A piece of users' code that a build runs: a factory, a `start` or a service. */
export interface Invocation {
  readonly place: Place;
  readonly name: string;
  readonly scrub: Scrub;
  readonly timeout: number | undefined;
}

export function failureOf({ place, name, scrub }: Invocation, cause: unknown): ConfigError {
  const inner = cause instanceof ConfigError ? cause.issues : [];
  const why = inner.length > 0 ? "" : `: ${scrub(messageOf(cause))}`;
  return new ConfigError([...inner, issueAt(place, "factory-failed", `${name} failed${why}`)], { cause });
}

/** Waits for what it promised, and passes that to `keep`, or to `discard` if it comes too late. */
export function awaitResult(
  invocation: Invocation,
  promise: Promise<unknown>,
  keep: (value: unknown) => unknown,
  discard?: (value: unknown) => unknown,
): Pending {
  const { place, name, timeout } = invocation;
  const result = (): Box =>
    promise.then(
      (value) => [keep(value)],
      (error: unknown) => {
        throw failureOf(invocation, error);
      },
    );
  if (timeout === undefined) return new Pending(result(), promise);
  return new Pending(
    isInTime(promise, timeout).then((inTime) => {
      if (inTime) return result();
      promise.then(discard).catch(() => {});
      return failAt(
        place,
        "factory-failed",
        `${name} did not finish in ${timeout} ms`,
        "If that is too soon, raise the option timeout.",
      );
    }),
  );
}

/** A start that ends too late may have opened something since its instance was closed, so `close` runs again. */
export function startOf(
  call: Call,
  instance: unknown,
  close: (() => unknown) | undefined,
  invocation: Invocation,
): Start {
  return new Start(call, () => {
    let result: unknown;
    try {
      result = call.factory.start!(instance as never);
    } catch (error) {
      throw failureOf(invocation, error);
    }
    return "then" in Object(result) && awaitResult(invocation, Promise.resolve(result), () => undefined, close);
  });
}

export const ASYNC_REFUSAL: string = "Unexpected asynchronous service";

export function serviceName(id: unknown): string {
  return `the service ${quote(typeof id === "function" ? id.name : String(id))}`;
}

export function isAsyncRefusal(error: unknown): boolean {
  return messageOf(error).startsWith(ASYNC_REFUSAL);
}
