import { foldPath, type Key } from "../tree/path.js";
import { structureOf, traitsOf } from "./kinds.js";
import { MOST_RECURSIONS, partsOfRule } from "./parts.js";
import { resolved, type Rule, type SharedPath } from "./rule.js";

/** The `recursive()` builders inside a `ref()`, which could not be resolved when the `ref()` was declared. */
const pending: Map<Rule, SharedPath[]> = new Map();

/** Records `path` on each factory that `rule` may build, directly or inside its lists and objects. */
function recordPath(rule: Rule, path: SharedPath, seen: Set<unknown>): void {
  const { spec } = rule;
  if (seen.has(spec) || seen.size > MOST_RECURSIONS) return;
  seen.add(spec);
  if (spec.kind === "recursive") pending.set(rule, [...(pending.get(rule) ?? []), path]);
  const factories = spec.kind === "factory" ? [spec.factory] : spec.kind === "choice" ? spec.choices.values() : [];
  for (const { sharedPaths } of factories) sharedPaths.set(`${path.inside} ${foldPath(path.keys)}`, path);
  if (!traitsOf(rule).isData || structureOf(rule) === undefined) return;
  for (const [, part] of partsOfRule(rule)) recordPath(part, { ...path, inside: true }, seen);
}

/** Records a `ref()`'s path on its factories, so that a direct `instantiate` at that path gets the same singleton. */
export function declareSharedPath(rule: Rule): void {
  recordPath(rule, { keys: rule.sharedPath!, inside: false }, new Set());
}

/** Records the paths for the factories behind `recursive()`, which `declareSharedPath` could not reach yet. */
export function declarePendingPaths(): void {
  if (pending.size === 0) return;
  const seen = new Map<readonly Key[], Set<unknown>>();
  const undefinedYet = new Map<Rule, SharedPath[]>();
  for (const [rule, paths] of pending) {
    pending.delete(rule);
    try {
      for (const path of paths) {
        if (!seen.has(path.keys)) seen.set(path.keys, new Set());
        recordPath(resolved(rule), path, seen.get(path.keys)!);
      }
    } catch {
      // The factory's module is still being loaded. If the factory is needed now, planning meets the same error.
      undefinedYet.set(rule, paths);
    }
  }
  for (const [rule, paths] of undefinedYet) pending.set(rule, paths);
}
