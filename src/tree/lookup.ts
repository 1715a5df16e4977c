import { suggest } from "../issues/suggestion.js";
import { mergeSpellings } from "./merge.js";
import { childrenOf, type Node, type RecordNode } from "./node.js";
import { foldPath, indexIn, type Key } from "./path.js";
import { keysOf, type Place, placeIn, rootPlace, withNode } from "./place.js";

/** A "did you mean" hint compares the missing key with every key of the record, so each record gives only this many. */
const MAX_SUGGESTIONS: number = 25;

/** Caches, for each record, the merged value of each key that several layers spelt differently. */
const joinedValues: WeakMap<RecordNode, Map<string, Node>> = new WeakMap();
/** Caches, for each record, the hint for each missing key. */
const hints: WeakMap<RecordNode, Map<string, string>> = new WeakMap();

function tableFor<T>(tables: WeakMap<RecordNode, Map<string, T>>, record: RecordNode): Map<string, T> {
  if (!tables.has(record)) tables.set(record, new Map());
  return tables.get(record)!;
}

/**
 * The keys of a record that together give the value of `key`. If one layer has `poolSize` and another `pool_size`, they
 * are one key. If a single layer has both, they are different keys, and only the exact spelling matches.
 */
function keysFor({ entries }: RecordNode, key: string): string[] {
  const keys = entries.spellingsOf(key);
  if (keys.length === 1) return keys;
  const layers = new Set(keys.map((spelling) => entries.get(spelling)!.origin.order));
  return keys.length === 0 || layers.size < keys.length ? [key] : keys;
}

/** The child under any spelling of `key`. References are not followed. */
export function childOf(place: Place, key: Key): Place {
  const { node } = place;
  if (node?.kind === "list") {
    const at = indexIn(key);
    return placeIn(place, at ?? key, at === undefined ? undefined : node.items[at]);
  }
  if (node?.kind !== "record") return placeIn(place, key, undefined);
  const keys = keysFor(node, String(key));
  const first = keys[0]!;
  if (keys.length === 1) return placeIn(place, first, node.entries.get(first));
  const known = tableFor(joinedValues, node);
  if (!known.has(first)) known.set(first, keys.map((spelling) => node.entries.get(spelling)!).reduce(mergeSpellings));
  return placeIn(place, first, known.get(first));
}

/** The children of a place, with each key as it was written. */
export function writtenChildren(place: Place): Place[] {
  return Array.from(childrenOf(place.node), ([key, node]) => placeIn(place, key, node));
}

/** Whether a record has values from more than one layer. Only such a record can hold one key in two spellings. */
export function mixesLayers(node: Node | undefined): boolean {
  if (node?.kind !== "record") return false;
  const { entries } = node;
  for (let at = 1; at < entries.size; at++) {
    if (entries.nodes[at]!.origin.order !== entries.nodes[0]!.origin.order) return true;
  }
  return false;
}

/** The children of a place, with the values of keys that differ only in spelling merged into one child. */
export function joinedChildren(place: Place): Place[] {
  if (!mixesLayers(place.node)) return writtenChildren(place);
  const children = new Map<Key, Place>();
  for (const [key] of childrenOf(place.node)) {
    const child = childOf(place, key);
    children.set(child.key, child);
  }
  return [...children.values()];
}

/**
 * The entries of a record for a `dict`: each with its key in the tree, its value, and the key that the `dict` gives it.
 * The two keys differ where a variable such as `APP_DRIVER__connect_timeout` added the entry.
 */
export function dictEntries({ entries, writtenKeys }: RecordNode): [key: string, node: Node, written: string][] {
  const byWrittenKey = new Map<string, [string, Node, string]>();
  for (const [key, node] of entries) {
    const written = writtenKeys?.get(key) ?? key;
    const other = byWrittenKey.get(written);
    byWrittenKey.set(written, other ? [other[0], mergeSpellings(other[1], node), written] : [key, node, written]);
  }
  return [...byWrittenKey.values()];
}

/** A place as it is if a YAML key with nothing under it, between its record and a lower one, counts as absent. */
export function withCoveredKeys(place: Place): Place {
  return place.node?.kind === "record" && place.node.overBlank
    ? withNode(place, place.node.overBlank.withCovered)
    : place;
}

/** A record with the keys that a blank or a change of `type` hides, since some builders still read those keys. */
export function withEveryKey(record: RecordNode): RecordNode {
  const uncovered = record.overBlank?.withCovered ?? record;
  return uncovered.typeChange?.withAllKeys ?? uncovered;
}

/** Every spelling of the path `keys` that the tree holds, such as both `db.poolSize` and `DB.pool_size`. */
export function spellingsOf(node: Node | undefined, keys: readonly Key[]): Key[][] {
  const [key, ...rest] = keys;
  if (node === undefined || key === undefined) return node === undefined ? [] : [[]];
  const place = rootPlace(node);
  const record = node.kind === "record" ? withEveryKey(node) : undefined;
  const children =
    record !== undefined
      ? keysFor(record, String(key)).map((name) => placeIn(place, name, record.entries.get(name)))
      : [childOf(place, key)];
  return children.flatMap((child) => spellingsOf(child.node, rest).map((tail) => [child.key, ...tail]));
}

/** For a place that holds nothing, the enclosing record whose change of `type` dropped the value, if there is one. */
export function typeChangeThatDropped(place: Place): Place<RecordNode> | undefined {
  const keys: Key[] = [];
  for (let at = place; at.parent !== undefined; at = at.parent) {
    keys.push(at.key);
    const { node } = at.parent;
    if (node?.kind !== "record" || node.typeChange === undefined) continue;
    if (keys.reduceRight(childOf, rootPlace<Node | undefined>(node.typeChange.withAllKeys)).node) {
      return at.parent as Place<RecordNode>;
    }
  }
  return undefined;
}

/**
 * Finds the path `keys` by starting at the nearest ancestor of `from` that lies on the path, and not at the root. A
 * builder that is not a choice reads a record with the keys that a change of `type` dropped. A reference inside that
 * record can then point to one of those keys, which cannot be reached from the root.
 */
export function findAmongDroppedKeys(from: Place, keys: readonly Key[]): Place | undefined {
  for (let ancestor = from.parent; ancestor !== undefined; ancestor = ancestor.parent) {
    const start = keysOf(ancestor);
    if (foldPath(start) !== foldPath(keys.slice(0, start.length))) continue;
    const place = keys.slice(start.length).reduce(childOf, ancestor);
    return place.node && place;
  }
  return undefined;
}

/** A hint for a place that holds nothing, from the keys at the point where its path leaves the tree. */
export function hintForMissing(place: Place): string | undefined {
  if (typeChangeThatDropped(place) !== undefined) return 'A later layer changed "type" there, which dropped it.';
  let first = place;
  while (first.parent !== undefined && first.parent.node === undefined) first = first.parent;
  const parent = first.parent?.node;
  if (parent?.kind === "list") return `The list's length is ${parent.items.length}.`;
  if (parent?.kind !== "record") return "The path goes through a value that is not an object.";
  const known = tableFor(hints, parent);
  const key = String(first.key);
  if (!known.has(key) && known.size < MAX_SUGGESTIONS) {
    known.set(key, suggest(key, parent.entries.keys(), "The keys there are"));
  }
  return known.get(key);
}
