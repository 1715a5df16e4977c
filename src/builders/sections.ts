// The sections that the `ref()` builders of a shape add to it.
import type { Key } from "../tree/path.js";
import { matchName } from "../tree/spelling.js";
import { MOST_RECURSIONS, partsOfRule } from "./parts.js";
import { Fields, fieldSetsOf, makeRule, modified, resolved, type Rule } from "./rule.js";

/** Each builder that a shape may come to, with the first path at which it does. Every choice counts. */
export function rulesIn(shape: Rule, start: readonly Key[] = []): [readonly Key[], Rule][] {
  const found: [readonly Key[], Rule][] = [];
  const queue = new Map<Rule, readonly Key[]>([[shape, start]]);
  let recursions = 0;
  for (const [given, at] of queue) {
    if (given.kind === "recursive" && ++recursions > MOST_RECURSIONS) continue;
    const rule = resolved(given);
    const keys = rule.sharedPath ?? at;
    found.push([keys, rule]);
    for (const [key, part] of partsOfRule(rule)) {
      if (!queue.has(part)) queue.set(part, key === undefined ? keys : [...keys, key]);
    }
  }
  return found;
}

const refs: WeakMap<Rule, readonly Rule[]> = new WeakMap();

/** The `ref()` builders that a shape may come to. Each makes its `sharedPath` a section of the tree. */
export function refsIn(shape: Rule): readonly Rule[] {
  if (!refs.has(shape)) {
    refs.set(
      shape,
      rulesIn(shape).flatMap(([, rule]) => (rule.sharedPath === undefined ? [] : [rule])),
    );
  }
  return refs.get(shape)!;
}

/** `rule` with `section` declared at `keys` inside it, unless it declares something there itself. */
function withSection(rule: Rule | undefined, keys: readonly Key[], section: Rule): Rule {
  const [key, ...rest] = keys;
  if (key === undefined) return rule === undefined || resolved(rule).sharedPath !== undefined ? section : rule;
  const outer =
    rule === undefined
      ? makeRule({ kind: "object", fields: new Fields([]), open: true }, { optional: true })
      : resolved(rule);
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

/**
 * A shape for describing a file, in which the path of each `ref()` is a section. Some may not be needed, so none is
 * required.
 */
export function withSections(shape: Rule): Rule {
  const top = shape.sharedPath === undefined ? shape : makeRule({ kind: "object", fields: new Fields([]), open: true });
  return refsIn(shape).reduce(
    (rule, each) => withSection(rule, each.sharedPath!, modified(each, { sharedPath: undefined, optional: true })),
    top,
  );
}
