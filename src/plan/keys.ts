import type { Definition, Fields } from "../builders/rule.js";
import { unlessFaulty } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { renderSource } from "../issues/rendering.js";
import { didYouMean, listNames, suggest } from "../issues/suggestion.js";
import { isSecretName } from "../secrets/patterns.js";
import { MASK } from "../secrets/scrubbing.js";
import { isShown, subjectOf } from "../secrets/subject.js";
import { isTypeKey, mergeSpellings, typeKeyOf } from "../tree/merge.js";
import { type Node, NOTE_KEYS, type RecordNode, scalarNode, type ScalarNode, stringIn, textOf } from "../tree/node.js";
import { failAt, holding, issueAt, type Place, placeIn, sourceOf } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import { fold, matchName } from "../tree/spelling.js";

/** In YAML, `{password:x}` with no space is one key. */
function withoutSecret(key: string): string {
  const name = key.split(/[:=]/, 1)[0]!;
  return name !== key && isSecretName(name) ? `${name}:${MASK}` : key;
}

/** The node for each declared field, by its index. A key that `skip` does not excuse must be a field's. */
export function matchKeys(
  fields: Fields,
  place: Place<RecordNode>,
  skip: (key: string, node: Node) => boolean,
  report: (issue: Issue) => void,
): (Node | undefined)[] {
  const nodes: (Node | undefined)[] = [];
  place.node.entries.forEach((node, key) => {
    const field = fields.find(key);
    if (field === undefined) {
      if (NOTE_KEYS.has(key) || skip(key, node)) return;
      // The keys of JSON from a variable are part of its value.
      const hidden = place.node.origin.hiddenAs;
      const message = hidden === undefined ? "no such key" : `${hidden} has an unknown key`;
      const hint = suggest(key, fields.names, "The keys are");
      report(
        issueAt(hidden === undefined ? placeIn(place, withoutSecret(key), node) : place, "unknown-key", message, hint),
      );
      return;
    }
    const other = nodes[field.index];
    if (other !== undefined && other.origin.order === node.origin.order) {
      const first = renderSource(sourceOf(holding(place, other), "key"));
      const message = `this key is also given in another spelling${first === "" ? "" : `, at ${first}`}`;
      report(issueAt(placeIn(place, field.name, node), "duplicate-key", message));
    }
    nodes[field.index] = other === undefined ? node : mergeSpellings(other, node);
  });
  return nodes;
}

/** The text at a place that names a type. */
function typeText(place: Place, reader: Reader): Place<Node> | undefined {
  const target = reader.follow(place);
  if (target.node?.kind !== "scalar") return target.node && holding(place, target.node);
  const node = reader.scalar(target as Place<ScalarNode>);
  const borrowed = target !== place && node.origin.hiddenAs === undefined;
  return holding(place, borrowed ? { ...node, origin: { ...node.origin, hiddenAs: "the value referred to" } } : node);
}

/** The node that names a record's type, which may have been given in several spellings or as the short form. */
export function typeNodeOf(record: RecordNode, place: Place, report: (issue: Issue) => void): Node | undefined {
  const key = typeKeyOf(record);
  if (key === undefined) return record.impliedType;
  let node = record.entries.get(key)!;
  record.entries.forEach((other, spelling) => {
    if (spelling === key || !isTypeKey(spelling)) return;
    if (other.origin.order === node.origin.order) {
      report(issueAt(placeIn(place, "type", other), "duplicate-key", "this key is also given in another spelling"));
    }
    node = mergeSpellings(node, other);
  });
  return node;
}

/** The name of the choice that the `type` at a place makes. */
export function chooseType(
  choices: ReadonlyMap<string, Definition>,
  at: Place,
  reader: Reader,
  secret: boolean,
): string {
  const plain = stringIn(at.node);
  if (plain !== undefined && choices.has(plain) && !plain.includes("$") && reader.onRead === undefined) return plain;
  const names = [...choices.keys()];
  const place = typeText(at, reader);
  if (place === undefined) failAt(at, "missing", `a type is required; the choices are ${listNames(names)}`);
  const text = place.node.kind === "scalar" ? textOf(place.node) : "";
  const name = matchName(text, names);
  if (name !== undefined) return name;
  const shown = place.node.kind === "scalar" && isShown(place, secret);
  const subject = subjectOf(place, secret);
  const message = shown ? `no such type ${subject}` : `${subject} names no type`;
  const hint = shown ? didYouMean(text, names) : undefined;
  return failAt(place, "unknown-type", `${message}; the choices are ${listNames(names)}`, hint);
}

/** Whether a `type` that is no argument only says which factory this is. */
export function namesFactory(node: Node, place: Place, factory: Definition, reader: Reader): boolean {
  const type = typeText(placeIn(place, "type", node), reader)?.node ?? scalarNode(null, node.origin);
  return type.kind === "scalar" && fold(textOf(type)) === fold(factory.name);
}

/** The warning for keys that merging dropped with a change of `type`, which proved not to be a change of choice. */
export function droppedKeys(place: Place): Issue | undefined {
  if (place.node?.kind !== "record" || place.node.dropped === undefined) return undefined;
  const { dropped, entries } = place.node;
  const lost = [...dropped.entries.keys()].filter((key) => matchName(key, entries.keys()) === undefined);
  if (lost.length === 0) return undefined;
  const message = `"type" is written differently here, so the object was replaced and lost ${listNames(lost)}`;
  return issueAt(place, "dropped-keys", message, 'Repeat those keys in this layer, or add "$replace": true.');
}

/** Whether the object that a change of `type` dropped made the same choice, through a placeholder. */
export function droppedSameChoice(place: Place<RecordNode>, name: string, reader: Reader): boolean {
  const { dropped } = place.node;
  if (dropped === undefined) return false;
  const type = typeNodeOf(dropped, place, () => {});
  const old = unlessFaulty(() => typeText(placeIn(place, "type", type), reader)?.node);
  return old?.kind === "scalar" && fold(textOf(old)) === fold(name);
}
