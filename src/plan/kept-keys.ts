// Puts back the keys of lower layers that the merged tree hides, for the builders that read those keys.
import { structureOf, takesConfiguration } from "../builders/kinds.js";
import { fieldSetsOf, resolved, type Rule } from "../builders/rule.js";
import { isNote, isReference } from "../tree/directives.js";
import { Entries } from "../tree/entries.js";
import { childOf, withCoveredKeys } from "../tree/lookup.js";
import type { Node, RecordNode } from "../tree/node.js";
import { keysOf, type Place, rootPlace, withNode } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import { isTypeKey } from "../tree/type-key.js";

/** The builders that may read a key of a record. Undefined if the record's builder does not say which keys it takes. */
function declaredFor(given: Rule, key: string): Rule[] | undefined {
  const { spec } = resolved(given);
  if (spec.kind === "dict") return [spec.item];
  const sets = fieldSetsOf(given);
  const rules = sets.flatMap((fields) => fields.find(key)?.rule ?? []).filter(takesConfiguration);
  const takesAny = sets.length === 0 || (spec.kind === "object" && spec.open === true) || isTypeKey(key);
  return takesAny && rules.length === 0 ? undefined : rules;
}

/** `whole` without the keys, at any depth, that the builder does not declare and that only lower layers gave. */
function withoutUndeclared(rule: Rule, whole: Node, latest: Node | undefined): Node {
  if (whole === latest || whole.kind !== "record" || isReference(whole)) return whole;
  const entries = new Entries<Node>();
  for (const [key, node] of whole.entries) {
    const own = childOf(rootPlace(latest), key).node;
    const rules = isNote(key, node) ? undefined : declaredFor(rule, key);
    if (rules?.length === 0 && own === undefined) continue;
    entries.set(key, rules?.length === 1 ? withoutUndeclared(rules[0]!, node, own) : node);
  }
  const isWhole =
    entries.size === whole.entries.size && entries.values().every((node, at) => node === whole.entries.nodes[at]);
  return isWhole ? whole : { ...whole, entries };
}

/**
 * A later layer that changes `type` replaces the whole object, since it usually picks another implementation. If the
 * builder declares `type` as an ordinary argument, the earlier layers' keys stay, as far as the builder declares them.
 */
function acrossTypeChange(reader: Reader, rule: Rule, place: Place): Place {
  const { typeChange } = place.node as RecordNode;
  const fields = rule.kind === "object" || rule.kind === "factory" ? fieldSetsOf(rule)[0] : undefined;
  if (typeChange === undefined || fields?.find("type") === undefined) return place;
  const kept = withoutUndeclared(rule, typeChange.withAllKeys, place.node) as RecordNode;
  if (kept !== typeChange.withAllKeys) reader.warnOfDroppedKeys(withNode(place, { ...kept, typeChange }));
  return withNode(place, kept);
}

/** A place with the keys that its builder reads there, which a blank or a change of `type` may have hidden. */
export function withKeptKeys(reader: Reader, rule: Rule, place: Place): Place {
  const { node } = place;
  if (node?.kind !== "record" || (node.overBlank === undefined && node.typeChange === undefined)) return place;
  reader.warnOfBlank(place);
  const skipsBlank = structureOf(rule) === "record" && !rule.nullable;
  return acrossTypeChange(reader, rule, skipsBlank ? withCoveredKeys(place) : place);
}

/** The place that planning starts from. The sections around it have to be objects, so no blank hides a part of them. */
export function belowBlanks(reader: Reader, place: Place): Place {
  for (let at = place.parent; at !== undefined; at = at.parent) {
    if (at.node?.kind === "record" && at.node.overBlank) return reader.findForBuilder(keysOf(place));
  }
  return place;
}
