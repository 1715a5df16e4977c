import { readDuration } from "../builders/times.js";
import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { suggest } from "../issues/suggestion.js";

/** Refuses an option that does not exist. */
export function checkOptions(options: object, names: readonly string[]): void {
  const unknown = Object.keys(options).find((key) => !names.includes(key));
  if (unknown === undefined) return;
  fail("usage", `no such option ${quote(unknown)}`, { hint: suggest(unknown, names, "The options are") });
}

/** The milliseconds in an option that takes a number of them, or text such as `"5s"`. */
export function durationOption(name: string, value: unknown): number | undefined {
  if (value === undefined) return undefined;
  const time = typeof value === "string" ? readDuration(value) : value;
  if (typeof time === "number" && time >= 0) return time;
  return fail("usage", `the option ${name} takes a duration`, { hint: 'Write milliseconds, or text such as "5s".' });
}
