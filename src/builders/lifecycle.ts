import { makeBuilder } from "./builder.js";
import type { Builder } from "./types.js";

/** Why an instance is being closed. */
export interface Outcome {
  /**
   * In a scope, whether the action of `run` threw or the scope was given up on. Anywhere, whether the factory or the
   * rest of its build failed.
   */
  readonly failed: boolean;
  /** What was thrown, if `failed` is set. */
  readonly error: unknown;
}

/** One instance's hooks. A hook may return a promise, which is awaited. Each kind can be registered several times. */
export interface Lifecycle {
  /** Where the instance is configured, such as `server.api`. It suits as a logger's name. */
  readonly path: string;
  /**
   * Aborts when the factory or its start is given up on, through a timeout, a shutdown or a failed build, and when the
   * instance begins to close. Draining does not abort it, so a request in flight may pass it to `fetch`.
   */
  readonly signal: AbortSignal;
  /** Runs once the whole graph is built, dependencies first. Listen on a port or subscribe to a queue here. */
  readonly onStart: (hook: () => unknown) => void;
  /**
   * Tells the instance to take no new work, and to finish what it has. It is called once, before anything that the
   * instance needs is closed: when a shutdown begins, or when a reload has replaced the instance. In a scope, it is
   * called at a shutdown, and when a reload has replaced something that the scope uses.
   */
  readonly onDrain: (hook: () => unknown) => void;
  /**
   * Runs when the instance closes, last registered first, and also if the factory then throws or is given up on. A
   * factory that registers one does its own closing, so the `Symbol.dispose` of its result is not called.
   */
  readonly onClose: (hook: (outcome: Outcome) => unknown) => void;
  /** A check for the app's `health()`. It fails by throwing, by returning `false` or by timing out. */
  readonly onHealth: (check: () => unknown) => void;
}

/**
 * Gives a factory the hooks of the instance that it is building. It takes nothing from the configuration.
 *
 * @example
 * const db = config({ url: secret, life: lifecycle })(({ url, life }) => {
 *   const pool = new Pool({ connectionString: url });
 *   life.onClose(() => pool.end());
 *   return pool;
 * });
 */
export const lifecycle: Builder<Lifecycle> = makeBuilder({ kind: "lifecycle" });
