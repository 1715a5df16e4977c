import { foldPath, type Key } from "../tree/path.js";
import { fieldSetsOf, innerOf, resolved, type Rule, type SharedPath } from "./rule.js";

/** A function can make a new `recursive()` builder at each level, and so a walk that would never end. */
export const MOST_RECURSIONS: number = 1000;

/** The keys and builders directly inside a builder. `*` stands for the items of a list or dict. */
export function partsOfRule(rule: Rule): [Key | undefined, Rule][] {
  const { spec } = rule;
  if (spec.kind === "list" || spec.kind === "dict") return [["*", spec.item]];
  const inner = innerOf(rule);
  if (inner !== undefined) return [[undefined, inner]];
  return fieldSetsOf(rule).flatMap(({ list }) => list.map(({ name, rule: each }): [Key, Rule] => [name, each]));
}

/** What a `ref()` holds through `recursive()`, and so could not be looked at when it was declared. */
const waiting: Map<Rule, SharedPath[]> = new Map();

function tell(rule: Rule, home: SharedPath, seen: Set<unknown>): void {
  const { spec } = rule;
  if (seen.has(spec) || seen.size > MOST_RECURSIONS) return;
  seen.add(spec);
  if (spec.kind === "recursive") waiting.set(rule, [...(waiting.get(rule) ?? []), home]);
  const factories = spec.kind === "factory" ? [spec.factory] : spec.kind === "choice" ? spec.choices.values() : [];
  for (const { sharedPaths } of factories) sharedPaths.set(`${home.inside} ${foldPath(home.keys)}`, home);
  if (spec.kind !== "list" && spec.kind !== "dict" && spec.kind !== "object") return;
  for (const [, part] of partsOfRule(rule)) tell(part, { ...home, inside: true }, seen);
}

/** Tells a `ref()`'s factories where they are shared, so that a direct `instantiate` there knows it too. */
export function declareSharedPath(rule: Rule): void {
  tell(rule, { keys: rule.sharedPath!, inside: false }, new Set());
}

/** The same for what `recursive()` had put off. */
export function declarePendingPaths(): void {
  if (waiting.size > 0) tellWaiting();
}

function tellWaiting(): void {
  const seen = new Map<readonly Key[], Set<unknown>>();
  const undefinedYet = new Map<Rule, SharedPath[]>();
  for (const [rule, homes] of waiting) {
    waiting.delete(rule);
    try {
      for (const home of homes) {
        if (!seen.has(home.keys)) seen.set(home.keys, new Set());
        tell(resolved(rule), home, seen.get(home.keys)!);
      }
    } catch {
      // Its module is still being loaded. If it is needed now, planning meets the same error.
      undefinedYet.set(rule, homes);
    }
  }
  for (const [rule, homes] of undefinedYet) waiting.set(rule, homes);
}
