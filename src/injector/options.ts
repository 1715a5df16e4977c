import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { suggest } from "../issues/suggestion.js";

/** Refuses an option that does not exist. */
export function checkOptions(options: object, names: readonly string[]): void {
  const unknown = Object.keys(options).find((key) => !names.includes(key));
  if (unknown === undefined) return;
  fail("usage", `no such option ${quote(unknown)}`, { hint: suggest(unknown, names, "The options are") });
}
