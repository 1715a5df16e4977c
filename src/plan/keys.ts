// Matches the keys of an object to declared arguments, and reports the keys that match none.
import { type Definition, type Fields, fieldSetsOf, type Rule } from "../builders/rule.js";
import { refsIn } from "../builders/sections.js";
import { fail } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { renderSource } from "../issues/rendering.js";
import { suggest } from "../issues/suggestion.js";
import { describeUnknownKey } from "../secrets/quoting.js";
import { nearMiss, regrouped } from "../sources/variables/near-names.js";
import { isNote } from "../tree/directives.js";
import { mergeSpellings } from "../tree/merge.js";
import { type Node, scalarNode, textOf } from "../tree/node.js";
import { foldPath } from "../tree/path.js";
import { issueAt, keysOf, type Place, placeIn, sourceOf, withNode } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import { fold, wordsOf } from "../tree/spelling.js";
import { isTypeKey } from "../tree/type-key.js";
import { typeText } from "./choices.js";
import type { PlanRun } from "./plan-run.js";
import type { Values } from "./steps.js";

/** Which undeclared keys an object may have: all, none, any `type`, or a `type` that names the given factory. */
export type ExtraKeys = "all" | "none" | "type" | Definition;

function joinSpellings(planner: PlanRun, first: Place<Node>, node: Node): Node {
  if (first.node.origin.order === node.origin.order) {
    const where = renderSource(sourceOf(first, "key"));
    const message = `this key is also given in another spelling${where === "" ? "" : `, at ${where}`}`;
    planner.report(issueAt(withNode(first, node), "duplicate-key", message, "Keep only one of the two spellings."));
  }
  return mergeSpellings(first.node, node);
}

/** The node for each declared field, by its index. */
export function matchKeys(planner: PlanRun, fields: Fields, place: Place, extraKeys: ExtraKeys): (Node | undefined)[] {
  const nodes: (Node | undefined)[] = fields.emptySlots.slice();
  if (place.node?.kind !== "record") return nodes;
  const { names, nodes: values, size } = place.node.entries;
  for (let at = 0; at < size; at++) {
    const key = names[at]!;
    const node = values[at]!;
    const field = fields.find(key);
    if (field !== undefined) {
      const other = nodes[field.index];
      nodes[field.index] = other === undefined ? node : joinSpellings(planner, placeIn(place, field.name, other), node);
    } else if (extraKeys === "all") {
      if (node.origin.variables !== undefined) {
        warnOfNearVariable(planner, fields, placeIn(place, key, node));
      }
    } else if (!(extraKeys === "type" && isTypeKey(key)) && !isNote(key, node)) {
      checkUnknown(planner, fields, placeIn(place, key, node), extraKeys);
    }
  }
  return nodes;
}

/** An issue for each explicit argument that a rule does not take. */
export function unknownExplicit(rule: Rule, place: Place, explicit: Values): Issue[] {
  if (typeof explicit !== "object" || explicit === null) fail("usage", "explicit arguments must be an object");
  const sets = fieldSetsOf(rule);
  return Object.keys(explicit)
    .filter((key) => !sets.some((fields) => fields.has(key)))
    .map((key) => {
      const hint = suggest(key, [...new Set(sets.flatMap((fields) => fields.names))], "The arguments are");
      return issueAt(placeIn(place, key, undefined), "unknown-key", "no such explicit argument", hint);
    });
}

/** Reports an undeclared key, unless it is a `type` that names the factory, or leads to the section of a `ref()`. */
function checkUnknown(planner: PlanRun, fields: Fields, at: Place<Node>, extraKeys: ExtraKeys): void {
  const [key, record] = [at.key as string, at.parent!];

  if (
    typeof extraKeys === "object" &&
    isTypeKey(key) &&
    namesFactory(at.node, record, extraKeys, planner.context.reader)
  ) {
    return;
  }
  if (leadsToSharedPath(planner.shape, at)) return;
  const { place, hiddenIn } = describeUnknownKey(at);
  const message = hiddenIn === undefined ? "no such key" : `${hiddenIn} has an unknown key`;
  const meant = meantVariable(fields, key, at.node);
  const names = extraKeys === "type" && fields.find("type") === undefined ? ["type", ...fields.names] : fields.names;
  const hint = meant === undefined ? suggest(key, names, "The keys are") : `Did you mean ${meant}?`;
  planner.report(issueAt(place, "unknown-key", message, hint));
}

/**
 * If an unknown key came from a variable whose name nearly spells a declared path, returns the name that would set that
 * path.
 */
function meantVariable(fields: Fields, key: string, { origin }: Node): string | undefined {
  const name = origin.isInsideText ? undefined : origin.variables?.[0]?.variable;
  if (name === undefined) return undefined;
  const under = (sets: Fields[], word: string): Fields[] | undefined => {
    const rules = sets.flatMap((each) => each.find(word)?.rule ?? []);
    return rules.length === 0 ? undefined : rules.flatMap(fieldSetsOf);
  };
  const written = wordsOf(key).join("_").toUpperCase();
  const meant = name.includes(written) ? regrouped(written, [fields], under) : undefined;
  return meant && name.replace(written, meant);
}

/**
 * A shape allows undeclared sections. But a variable that nearly names a declared value is probably a mistake, so warn.
 */
function warnOfNearVariable(planner: PlanRun, fields: Fields, place: Place<Node>): void {
  const meant = meantVariable(fields, place.key as string, place.node);
  if (meant === undefined) return;
  planner.context.warn(nearMiss(place.node.origin.variables![0]!, meant));
}

/** Whether an undeclared `type` key has the factory's own name, and so is harmless. */
function namesFactory(node: Node, place: Place, factory: Definition, reader: Reader): boolean {
  const type = typeText(placeIn(place, "type", node), reader)?.node ?? scalarNode(null, node.origin);
  return type.kind === "scalar" && fold(textOf(type)) === fold(factory.name);
}

/** Whether a place is at or above the path of one of a shape's `ref()` builders. */
function leadsToSharedPath(shape: Rule, place: Place): boolean {
  const keys = keysOf(place);
  return refsIn(shape).some(({ sharedPath }) => foldPath(sharedPath!.slice(0, keys.length)) === foldPath(keys));
}
