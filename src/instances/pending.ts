import { ConfigError } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";

/**
 * A promise of a value inside an array. Resolving a promise with a bare thenable, such as a Fastify app, would await
 * it.
 */
export type Box = Promise<readonly [unknown]>;

/**
 * A value that is not ready yet. Building returns either a value or a `Pending`, and so serves sync and async calls
 * alike.
 */
export class Pending {
  /** `promise` is the one that the factory returned, if that is all there is to wait for. */
  constructor(
    readonly box: Box,
    readonly promise?: Promise<unknown>,
  ) {}
}

export function boxOf(outcome: unknown): Box | readonly [unknown] {
  return outcome instanceof Pending ? outcome.box : [outcome];
}

/** Calls `next` at once with a value, or later if the value is pending. */
export function andThen(outcome: unknown, next: (value: unknown) => unknown): unknown {
  return outcome instanceof Pending ? new Pending(outcome.box.then(([value]) => boxOf(next(value)))) : next(outcome);
}

/** One error for all that went wrong in a call. */
export function joinErrors(errors: readonly unknown[], more: readonly Issue[] = []): unknown {
  const own = errors.filter((error): error is ConfigError => error instanceof ConfigError);
  if (own.length < errors.length || new Set(own).size + more.length === 1) return errors[0];
  const issues = [...own.flatMap((error) => error.issues), ...more];
  return new ConfigError([...new Set(issues)], { cause: own[0]!.cause });
}

/**
 * Waits for each of `values` that is pending, and puts its value in its place. If one fails, it still waits for the
 * rest.
 */
export function allOf(values: unknown[]): Pending {
  const waits = values.flatMap((outcome, at) =>
    outcome instanceof Pending ? outcome.box.then(([value]) => void (values[at] = value)) : [],
  );
  return new Pending(
    Promise.allSettled(waits).then((results) => {
      const errors = results.flatMap((result): unknown[] => (result.status === "rejected" ? [result.reason] : []));
      if (errors.length > 0) throw joinErrors(errors);
      return [values];
    }),
  );
}

/** Waits for a promise that gives no value, if there is one. */
export function pendingOf(promise: Promise<unknown> | undefined): Pending | undefined {
  return promise && new Pending(promise.then(() => [undefined]));
}

/** A promise, and the function that resolves it. */
export class Deferred {
  readonly promise: Promise<void>;
  resolve!: () => void;

  constructor() {
    this.promise = new Promise((resolve) => (this.resolve = resolve));
  }
}

/** Ends a wait early, such as an attempt at a start or a reload. Its promise resolves when it is cancelled. */
export class Cancellation extends Deferred {
  error: ConfigError | undefined = undefined;

  cancel(error: ConfigError): void {
    this.error ??= error;
    this.resolve();
  }

  throwIfCancelled(): void {
    if (this.error !== undefined) throw this.error;
  }
}
