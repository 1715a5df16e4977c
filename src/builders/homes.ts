import { foldPath, type Key } from "../tree/path.js";
import { matchName } from "../tree/spelling.js";
import { Fields, fieldSetsOf, type Home, innerOf, makeRule, modified, type Rule, settle } from "./rule.js";

/** A function can make a new `recursive()` builder at each level, and so a walk that would never end. */
const MOST_RECURSIONS: number = 1000;

/** The keys and builders directly inside a builder. `*` stands for the items of a list or dict. */
function partsOfRule(rule: Rule): [Key | undefined, Rule][] {
  const { spec } = rule;
  if (spec.kind === "list" || spec.kind === "dict") return [["*", spec.item]];
  const inner = innerOf(rule);
  if (inner !== undefined) return [[undefined, inner]];
  return fieldSetsOf(rule).flatMap(({ list }) => list.map(({ name, rule: each }): [Key, Rule] => [name, each]));
}

/** Each builder that a shape may come to, with the first path at which it does. Every choice counts. */
export function rulesIn(shape: Rule, start: readonly Key[] = []): [readonly Key[], Rule][] {
  const found: [readonly Key[], Rule][] = [];
  const queue = new Map<Rule, readonly Key[]>([[shape, start]]);
  let recursions = 0;
  for (const [given, at] of queue) {
    if (given.kind === "recursive" && ++recursions > MOST_RECURSIONS) continue;
    const rule = settle(given);
    const keys = rule.home ?? at;
    found.push([keys, rule]);
    for (const [key, part] of partsOfRule(rule)) {
      if (!queue.has(part)) queue.set(part, key === undefined ? keys : [...keys, key]);
    }
  }
  return found;
}

const refs: WeakMap<Rule, readonly Rule[]> = new WeakMap();

/** The `ref()` builders that a shape may come to. Each makes its `home` a section of the tree. */
export function refsIn(shape: Rule): readonly Rule[] {
  if (!refs.has(shape)) {
    refs.set(
      shape,
      rulesIn(shape).flatMap(([, rule]) => (rule.home === undefined ? [] : [rule])),
    );
  }
  return refs.get(shape)!;
}

/** `rule` with `section` declared at `keys` inside it, unless it declares something there itself. */
function withSection(rule: Rule | undefined, keys: readonly Key[], section: Rule): Rule {
  const [key, ...rest] = keys;
  if (key === undefined) return rule === undefined || settle(rule).home !== undefined ? section : rule;
  const outer =
    rule === undefined
      ? makeRule({ kind: "object", fields: new Fields([]), open: true }, { optional: true })
      : settle(rule);
  const { spec } = outer;
  if (typeof key === "number" || (spec.kind !== "object" && spec.kind !== "factory")) return outer;
  const { list } = fieldSetsOf(outer)[0]!;
  const rules = new Map(list.map((field) => [field.name, field.rule]));
  const name = matchName(key, rules.keys()) ?? key;
  const fields = new Fields(rules.set(name, withSection(rules.get(name), rest, section)));
  return makeRule(
    spec.kind === "object" ? { ...spec, fields } : { kind: "factory", factory: { ...spec.factory, fields } },
    outer,
  );
}

/** A shape for describing a file, in which the home of each `ref()` is a section. Some may not be needed, so none is required. */
export function withSections(shape: Rule): Rule {
  const top = shape.home === undefined ? shape : makeRule({ kind: "object", fields: new Fields([]), open: true });
  return refsIn(shape).reduce(
    (rule, each) => withSection(rule, each.home!, modified(each, { home: undefined, optional: true })),
    top,
  );
}

/** What a `ref()` holds through `recursive()`, and so could not be looked at when it was declared. */
const waiting: Map<Rule, Home[]> = new Map();

function tell(rule: Rule, home: Home, seen: Set<unknown>): void {
  const { spec } = rule;
  if (seen.has(spec) || seen.size > MOST_RECURSIONS) return;
  seen.add(spec);
  if (spec.kind === "recursive") waiting.set(rule, [...(waiting.get(rule) ?? []), home]);
  const factories = spec.kind === "factory" ? [spec.factory] : spec.kind === "choice" ? spec.choices.values() : [];
  for (const { homes } of factories) homes.set(`${home.inside} ${foldPath(home.keys)}`, home);
  if (spec.kind !== "list" && spec.kind !== "dict" && spec.kind !== "object") return;
  for (const [, part] of partsOfRule(rule)) tell(part, { ...home, inside: true }, seen);
}

/** Tells a `ref()`'s factories where they are shared, so that a direct `instantiate` there knows it too. */
export function declareHome(rule: Rule): void {
  tell(rule, { keys: rule.home!, inside: false }, new Set());
}

/** The same for what `recursive()` had put off. */
export function settleHomes(): void {
  if (waiting.size > 0) tellWaiting();
}

function tellWaiting(): void {
  const seen = new Map<readonly Key[], Set<unknown>>();
  const undefinedYet = new Map<Rule, Home[]>();
  for (const [rule, homes] of waiting) {
    waiting.delete(rule);
    try {
      for (const home of homes) {
        if (!seen.has(home.keys)) seen.set(home.keys, new Set());
        tell(settle(rule), home, seen.get(home.keys)!);
      }
    } catch {
      // Its module is still being loaded. If it is needed now, planning meets the same error.
      undefinedYet.set(rule, homes);
    }
  }
  for (const [rule, homes] of undefinedYet) waiting.set(rule, homes);
}
