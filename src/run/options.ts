import { durationOption } from "../builders/times.js";
import { builtin } from "../builtins.js";
import { checkOptions } from "../injector/options.js";
import { type ConfigError, fail } from "../issues/config-error.js";
import { LONGEST_TIMER } from "../issues/promises.js";
import { quote } from "../issues/rendering.js";
import { didYouMean } from "../issues/suggestion.js";
import type { Reloaded } from "./application.js";

/** A duration is milliseconds, or text such as `"5s"`. */
export interface RunOptions {
  /** Reloads when any file that was read, or looked for, changes. `true` looks every second; a duration sets that. */
  readonly watch?: boolean | number | string | undefined;
  /** Reloads this often, to pick up rotated secrets from resolvers. */
  readonly refresh?: number | string | undefined;
  /** How long each factory, start, drain and closer may take. 15 seconds by default. */
  readonly timeout?: number | string | undefined;
  /**
   * For how long to try a start or a reload again after a factory, a start or a resolver has failed. The pauses grow,
   * and each attempt reads the sources afresh. A fault in the configuration is not retried.
   */
  readonly retry?: number | string | undefined;
  /** After a stop signal, how long the app goes on serving as `"stopping"`, so that a load balancer can notice. */
  readonly stopDelay?: number | string | undefined;
  /** How long the whole shutdown may take, `stopDelay` included. Every closer is called within it. */
  readonly stopTimeout?: number | string | undefined;
  /** Called after each reload, once the app has switched. */
  readonly onReload?: ((reloaded: Reloaded) => unknown) | undefined;
  /** Called for each attempt at a reload that fails. Without it, the failure is a warning. */
  readonly onError?: ((error: ConfigError) => unknown) | undefined;
  /**
   * The signals to handle: `false` for none, or a list. By default SIGINT and SIGTERM stop the app, and SIGHUP reloads
   * it. Any other signal in a list stops it.
   */
  readonly signals?: boolean | readonly string[] | undefined;
  /**
   * Unless `false`, `run` ends the process: with 1 after a failed start or `fail()`, and after a stop signal with 0, or
   * with 1 if something failed to close.
   */
  readonly exit?: boolean | undefined;
}

/** The options, checked, with their defaults filled in and durations in milliseconds. */
export interface RunSettings extends RunOptions {
  readonly watch: number | undefined;
  readonly refresh: number | undefined;
  readonly timeout: number;
  readonly retry: number;
  readonly stopDelay: number;
  readonly stopTimeout: number | undefined;
  readonly signals: readonly string[];
  readonly exit: boolean;
}

const OPTIONS: readonly (keyof RunOptions)[] = [
  "watch",
  "refresh",
  "timeout",
  "retry",
  "stopDelay",
  "stopTimeout",
  "onReload",
  "onError",
  "signals",
  "exit",
];

function interval(name: string, value: unknown): number | undefined {
  const time = durationOption(name, value);
  if (time === 0) fail("usage", `the option ${name} takes a duration above zero`);
  return time && Math.min(time, LONGEST_TIMER);
}

function signalsOf(option: RunOptions["signals"]): readonly string[] {
  if (!Array.isArray(option)) return option === false ? [] : ["SIGINT", "SIGTERM", "SIGHUP"];
  const known = Object.keys(builtin("os").constants.signals).filter((name) => name !== "SIGKILL" && name !== "SIGSTOP");
  return [...new Set(option.map(String))].map((name) => {
    if (known.includes(name)) return name;
    const hint = didYouMean(name, known) ?? 'Write names such as "SIGTERM".';
    return fail("usage", `the option signals has ${quote(name)}, which a process cannot handle`, { hint });
  });
}

export function settingsOf(options: RunOptions): RunSettings {
  checkOptions(options, OPTIONS);
  for (const name of ["onReload", "onError"] as const) {
    if (options[name] !== undefined && typeof options[name] !== "function") {
      fail("usage", `the option ${name} takes a function`);
    }
  }
  const { watch = false } = options;
  const stopDelay = durationOption("stopDelay", options.stopDelay) ?? 0;
  const stopTimeout = interval("stopTimeout", options.stopTimeout);
  if (stopTimeout !== undefined && stopDelay >= stopTimeout) {
    fail("usage", "the option stopDelay must be shorter than stopTimeout, which includes it");
  }
  return {
    ...options,
    watch: watch === false ? undefined : interval("watch", watch === true ? 1000 : watch),
    refresh: interval("refresh", options.refresh),
    timeout: interval("timeout", options.timeout) ?? 15_000,
    retry: durationOption("retry", options.retry) ?? 0,
    stopDelay: Math.min(stopDelay, LONGEST_TIMER),
    stopTimeout,
    signals: signalsOf(options.signals),
    exit: options.exit !== false,
  };
}
