import { checkOptions, durationOption } from "../injector/options.js";
import type { Change } from "../inspect/changes.js";
import { type ConfigError, fail } from "../issues/config-error.js";
import { LONGEST_TIMER } from "../issues/promises.js";

/** What a reload did. Neither part holds a secret. */
export interface Reloaded {
  readonly changes: Change[];
  /** The paths of the nodes that were built anew, dependencies first. */
  readonly rebuilt: string[];
}

/** A duration is milliseconds, or text such as `"5s"`. */
export interface RunOptions {
  /** `true`, or how often to look (1 s). Reloads when any file that was read, or looked for, changes. */
  readonly watch?: boolean | number | string | undefined;
  /** Reloads this often, for resolvers. */
  readonly refresh?: number | string | undefined;
  /** For each factory, `start`, drain and closer. 15 seconds by default. */
  readonly timeout?: number | string | undefined;
  /** Called after each reload, once the app has switched. */
  readonly onReload?: ((reloaded: Reloaded) => unknown) | undefined;
  /** Called for each reload that fails, which is otherwise a warning. */
  readonly onError?: ((error: ConfigError) => unknown) | undefined;
  /** Unless `false`: SIGINT and SIGTERM stop, a second one ends the process at once, and SIGHUP reloads. */
  readonly signals?: boolean | undefined;
  /** Unless `false`: a failed start prints its issues and exits with 1, and a stop by signal exits with 0, or 1 if closing failed. */
  readonly exit?: boolean | undefined;
}

/** A running object graph. */
export interface App<T = unknown> {
  /** What the shape gave, as of the last reload. */
  readonly current: T;
  /** Reads every source again, and resolves once the app has switched. If it rejects, the app goes on as it was. */
  readonly reload: () => Promise<Reloaded>;
  /** Stops watching, waits for a reload in progress, and disposes the injector. */
  readonly stop: () => Promise<void>;
  /** Settles once it has stopped, for whatever reason. It rejects if closing failed, or the app could not go on. */
  readonly stopped: Promise<void>;
}

/** The options, checked, with durations in milliseconds. */
export interface RunSettings extends RunOptions {
  readonly watch: number | undefined;
  readonly refresh: number | undefined;
  readonly timeout: number;
}

function interval(name: string, value: unknown): number | undefined {
  const time = durationOption(name, value);
  if (time === 0) fail("usage", `the option ${name} takes a duration above zero`);
  return time && Math.min(time, LONGEST_TIMER);
}

export function settingsOf(options: RunOptions): RunSettings {
  checkOptions(options, ["watch", "refresh", "timeout", "onReload", "onError", "signals", "exit"]);
  for (const name of ["onReload", "onError"] as const) {
    if (options[name] !== undefined && typeof options[name] !== "function") {
      fail("usage", `the option ${name} takes a function`);
    }
  }
  const { watch = false } = options;
  return {
    ...options,
    watch: watch === false ? undefined : interval("watch", watch === true ? 1000 : watch),
    refresh: interval("refresh", options.refresh),
    timeout: interval("timeout", options.timeout) ?? 15_000,
  };
}
