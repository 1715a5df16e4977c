import { makeBuilder } from "../builders/builder.js";
import type { Builder } from "../builders/types.js";
import type { Change } from "../inspect/changes.js";

/** What a reload did. Neither part holds a secret. */
export interface Reloaded {
  readonly changes: Change[];
  /** The paths of the instances that were rebuilt, dependencies first. */
  readonly rebuilt: string[];
}

/** Where an app stands. It is plain data with no secret in it, and its times are ISO 8601 text. */
export interface Status {
  readonly state: "starting" | "ready" | "stopping" | "stopped";
  /** Starts at 1, and rises with each reload that changed something. */
  readonly generation: number;
  /** When this generation took effect. While the app is starting, when the start began. */
  readonly appliedAt: string;
  /** The last attempt at a reload. While a start is being retried, its last failed attempt. */
  readonly lastReload?: { readonly ok: boolean; readonly at: string; readonly error?: string };
}

/** The result of one `onHealth` check. */
export interface HealthCheck {
  /** The path of the instance that registered the check. */
  readonly path: string;
  readonly ok: boolean;
  readonly ms: number;
  /** Why it failed, with secrets masked. */
  readonly message?: string;
}

export interface Health {
  /** Whether the app is ready and every check has passed. */
  readonly ok: boolean;
  readonly checks: HealthCheck[];
}

/** The controls of a running app. */
export interface Application {
  readonly status: () => Status;
  /**
   * Runs the checks of all current instances at once. Each has 5 seconds, or its factory's `timeout`. It never rejects.
   */
  readonly health: () => Promise<Health>;
  /**
   * Reports that a part has broken for good. The app stops in order and `stopped` rejects. Unless the option `exit` is
   * `false`, the process then prints the error and exits with 1.
   */
  readonly fail: (error: unknown) => void;
  /** Reads every source again, and resolves once the app has switched. If it rejects, the app goes on as it was. */
  readonly reload: () => Promise<Reloaded>;
  /** Shuts down gracefully: aborts a start or reload in progress, drains every instance, and closes them in order. */
  readonly stop: () => Promise<void>;
}

/**
 * A running object graph. What `run` resolves to is an `App` and also an `Application`. The two types are separate so
 * that a test's own `App` needs no `status`, `health` or `fail`.
 */
export interface App<T = unknown> extends Pick<Application, "reload" | "stop"> {
  /** What the shape gave, as of the last reload. */
  readonly current: T;
  /**
   * Settles when the app has stopped, whether by `stop()`, a signal or a failure. It rejects after `fail()`, and if
   * something failed to close. After a signal it always resolves, unless `exit` is `false`, since the process itself
   * reports the failure as it exits.
   */
  readonly stopped: Promise<void>;
}

/**
 * Gives a factory the controls of the app that it is a part of. It is one object for the app's whole life, so taking it
 * never causes a rebuild. It can be built only under `run`.
 *
 * @example
 * const probes = config({ app: application })(({ app }) => async () => ((await app.health()).ok ? 200 : 503));
 */
export const application: Builder<Application> = makeBuilder({ kind: "application" });
