import { structureOf } from "../builders/kinds.js";
import { resolved, type Rule } from "../builders/rule.js";
import { BOOL, spellsNull } from "../builders/scalars.js";
import { schemaErrors } from "../builders/user-schemas.js";
import type { ScalarNode } from "../tree/node.js";
import { matchName } from "../tree/spelling.js";

function takesObject(rule: Rule): boolean {
  return structureOf(rule) === "record";
}

/** Whether a value is empty text that the builder cannot use. `str` can use it, and a list reads it as `[]`. */
export function isEmptyFor(rule: Rule, node: ScalarNode): boolean {
  if (typeof node.value !== "string" || node.value.trim() !== "") return false;
  const { spec, check } = rule;
  if (spec.kind !== "scalar") return takesObject(rule);
  return spec.type.name !== "str" && !check!.allows(check!.convert!(node));
}

export function canBeAbsent({ optional, fallback }: Rule): boolean {
  return optional || fallback !== undefined;
}

/**
 * Whether a scalar counts as not set, so that an earlier layer or a default applies. That is so for a YAML key with
 * nothing under it where an object is needed, and for an empty environment variable. `filled` is `written` with its
 * placeholders filled.
 */
export function countsAsAbsent(rule: Rule, written: ScalarNode, filled: ScalarNode): boolean {
  if (written.value === null) return written.blank === true && !rule.nullable && takesObject(rule);
  const { hiddenAs, variables } = filled.origin;
  // An empty `${file:}` or an empty result from a resolver is an error. An empty `${NAME}` or `${NAME:-}` is not.
  const isVariable =
    written.blank === true || (written.isTemplate && (variables !== undefined || hiddenAs === undefined));
  // A shell treats an empty variable as false. So `debug: ${DEBUG}` with an empty DEBUG is reported, and does not fall
  // back on a default that may be true.
  if (!isVariable || !isEmptyFor(rule, filled) || (written.isTemplate && rule.check?.type === BOOL)) return false;
  // If there is nothing to fall back on, keep the value: "the variable is empty" helps more than "missing".
  return written.covered !== undefined || canBeAbsent(rule) || rule.env !== undefined || rule.sharedPath !== undefined;
}

/** Whether a builder would refuse the text `null`, which is in `node`. A schema or a converter is left to judge it. */
function refusesNullText(given: Rule, node: ScalarNode): boolean {
  const rule = resolved(given);
  const { spec, check } = rule;
  if (spec.kind === "scalar") return !check!.allows(check!.convert!(node));
  // A list reads text as its items.
  if (spec.kind === "list") return resolved(spec.item).kind !== "list" && refusesNullText(spec.item, node);
  if (spec.kind === "choice") return matchName("null", spec.choices.keys()) === undefined;
  if (spec.kind === "json") {
    return typeof spec.schema === "object" && schemaErrors(spec.schema, node.value) !== undefined;
  }
  return takesObject(rule);
}

/** Whether text means `null`: it is that word, and the builder is nullable and has no other use for the word. */
export function countsAsNull(rule: Rule, filled: ScalarNode): boolean {
  return rule.nullable && spellsNull(filled) && refusesNullText(rule, filled);
}
