// The builders inside a builder: all of them, or those under one key.
import { indexIn, type Key } from "../tree/path.js";
import { isTypeKey } from "../tree/type-key.js";
import { fieldSetsOf, innerOf, makeRule, resolved, type Rule, type SpecOf } from "./rule.js";
import { literalType } from "./scalars.js";

/** A function can make a new `recursive()` builder at each level, so a walk over the parts stops after this many. */
export const MOST_RECURSIONS: number = 1000;

/** Stands for whatever lies inside a value that a schema or a converter reads whole. */
const ANY_PART: Rule = makeRule({ kind: "json", schema: true });

const typeRules: WeakMap<object, Rule> = new WeakMap();

/** The builder for the `type` key of a `oneOf`, which takes the name of a choice. */
function typeRuleOf(spec: SpecOf<"choice">): Rule {
  if (!typeRules.has(spec)) {
    typeRules.set(spec, makeRule({ kind: "scalar", type: literalType([...spec.choices.keys()]) }));
  }
  return typeRules.get(spec)!;
}

function fieldsNamed(rule: Rule, key: Key): Rule[] {
  return fieldSetsOf(rule).flatMap((fields) => fields.find(String(key))?.rule ?? []);
}

/**
 * The builders that may read the value under `key`, inside the value that `rule` reads. A `oneOf` gives one for each
 * choice that declares the key. Masking relies on this: a `.secret()` that is not found here is printed.
 */
export function rulesUnder(rule: Rule, key: Key): Rule[] {
  const { spec } = rule;
  switch (spec.kind) {
    case "list":
      return indexIn(key) === undefined ? [] : [spec.item];
    case "dict":
      return [spec.item];
    case "object":
    case "factory":
      return fieldsNamed(rule, key);
    case "choice":
      return isTypeKey(String(key)) ? [typeRuleOf(spec)] : fieldsNamed(rule, key);
    case "lazy":
    case "scoped":
      return rulesUnder(spec.inner, key);
    case "recursive":
      return rulesUnder(resolved(rule), key);
    case "json":
    case "standard":
    case "converter":
      return [ANY_PART];
    case "scalar":
    case "value":
    case "service":
    case "given":
    case "lifecycle":
    case "application":
      return [];
  }
}

/**
 * The builders directly inside a builder, each with its key. `*` stands for the items of a list or dict. The builder
 * inside `lazy()` or `scoped()` reads the same path as its wrapper, and so has no key.
 */
export function partsOfRule(rule: Rule): [Key | undefined, Rule][] {
  if ("item" in rule.spec) return [["*", rule.spec.item]];
  const inner = innerOf(rule);
  if (inner !== undefined) return [[undefined, inner]];
  return fieldSetsOf(rule).flatMap(({ list }) => list.map(({ name, rule: each }): [Key, Rule] => [name, each]));
}

/** The builders that read one path: `rule` with any `recursive()` resolved, and then each builder that it wraps. */
export function withWrapped(rule: Rule): Rule[] {
  const outer = resolved(rule);
  const inner = innerOf(outer);
  return inner === undefined ? [outer] : [outer, ...withWrapped(inner)];
}
