import { structureOf } from "../builders/kinds.js";
import type { Rule } from "../builders/rule.js";
import { BOOL } from "../builders/scalars.js";
import type { ScalarNode } from "../tree/node.js";

function takesObject(rule: Rule): boolean {
  return structureOf(rule) === "record";
}

/** Whether a variable's text is empty, and the builder has no use for that. Text has, and a list reads it as `[]`. */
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
 * Whether a scalar counts as not given, so that what it was laid over applies: a YAML key with nothing under it where
 * an object is needed, or an empty variable. `filled` is `written` with its placeholders filled.
 */
export function countsAsAbsent(rule: Rule, written: ScalarNode, filled: ScalarNode): boolean {
  if (written.value === null) return written.blank === true && !rule.nullable && takesObject(rule);
  const { hiddenAs, variables } = filled.origin;
  // An empty file or an empty answer from a resolver is a fault. `${NAME:-}` is not.
  const isVariable =
    written.blank === true || (written.isTemplate && (variables !== undefined || hiddenAs === undefined));
  // To a shell an empty switch is off, so a file that passes one on has to say what it means.
  if (!isVariable || !isEmptyFor(rule, filled) || (written.isTemplate && rule.check?.type === BOOL)) return false;
  // With nothing to fall back on, the issue about the empty variable says the most.
  return written.covered !== undefined || canBeAbsent(rule) || rule.env !== undefined || rule.sharedPath !== undefined;
}
