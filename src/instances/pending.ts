import { ConfigError } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";

export type Box = Promise<readonly [unknown]>;

/** A value that is not ready. It travels in a box, since a promise would swallow a thenable such as a Fastify app. */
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

/** Continues at once with a value, or later with a pending one. This lets one builder serve sync and async calls. */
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

/** Waits for each of `values` that is pending, and puts its value in its place. It sees them all out, whatever fails. */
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

/** Something that happens once, and can be waited for. */
export class Deferred {
  readonly promise: Promise<void>;
  resolve!: () => void;

  constructor() {
    this.promise = new Promise((resolve) => (this.resolve = resolve));
  }
}
