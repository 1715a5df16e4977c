import { durationOption } from "../builders/times.js";
import { fail } from "../issues/config-error.js";
import { makeIssue, type Warn } from "../issues/issue.js";
import { meantOption } from "../issues/options.js";
import { quote } from "../issues/rendering.js";
import { suggest } from "../issues/suggestion.js";
import { isPlainObject } from "../tree/plain-objects.js";

/** Refuses an option that does not exist. Functions that only warn of one use `readOptions`. */
export function checkOptions(options: object, names: readonly string[]): void {
  if (options === null) fail("usage", "the options must be an object, not null");
  const unknown = Object.keys(options).find((key) => !names.includes(key));
  if (unknown === undefined) return;
  fail("usage", `no such option ${quote(unknown)}`, { hint: suggest(unknown, names, "The options are") });
}

/**
 * The `timeout` of a call of `dispose`. That method is also passed as a listener, and then gets a signal's name or an
 * event, which may be any object. So only a key that looks like a slip for `timeout` gets a warning.
 */
export function disposeTimeout(options: unknown, warn: Warn): number | undefined {
  for (const name of isPlainObject(options) ? Object.keys(options) : []) {
    const hint = name === "timeout" || name === "time" ? undefined : meantOption(name, ["timeout"]);
    if (hint !== undefined) warn(makeIssue("usage", `dispose() has no option ${quote(name)}`, { hint }));
  }
  return durationOption("timeout", (Object(options) as { timeout?: unknown }).timeout);
}
