import { unlessFaulty } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { didYouMean } from "../issues/suggestion.js";
import { foldPath, formatPath, type Key } from "../tree/path.js";
import { keysOf, pathOf, type Place } from "../tree/place.js";
import type { Context } from "./context.js";

/** The targets that some call has reached. Another call need not reach them. */
const everReached: WeakSet<readonly Key[]> = new WeakSet();

/**
 * Warns of an `override` or `decorate` whose path is probably misspelt: nothing is there, and a similar path is in use.
 */
export function warnOfStrayTargets({ reader, decorators, warn }: Context, reached: readonly Place[]): void {
  const paths = new Map(reached.map((place) => [foldPath(keysOf(place)), pathOf(place)]));
  const check = (keys: readonly Key[] | undefined, caller: string): void => {
    if (keys === undefined) return;
    if (paths.has(foldPath(keys))) everReached.add(keys);
    if (everReached.has(keys) || unlessFaulty(() => reader.find(keys).node) !== undefined) return;
    const path = formatPath(keys);
    const hint = didYouMean(path, paths.values());
    if (hint !== undefined) {
      warn(makeIssue("unknown-key", `nothing reads the path that ${caller}() was given`, { path, hint }));
    }
  };
  for (const { keys } of reader.settings.overrides.values()) check(keys, "override");
  for (const { target } of decorators) check(target.keys, "decorate");
}
