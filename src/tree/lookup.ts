import { suggest } from "../issues/suggestion.js";
import { mergeSpellings } from "./merge.js";
import { childrenOf, type Node, type RecordNode } from "./node.js";
import { foldPath, indexIn, type Key } from "./path.js";
import { keysOf, type Place, placeIn, rootPlace } from "./place.js";

/** A suggestion compares every key, so a record with many keys and many faults gives only this many. */
const MOST_SUGGESTIONS: number = 25;

/** For each record, the values that several layers gave in different spellings, joined. */
const joined: WeakMap<RecordNode, Map<string, Node>> = new WeakMap();
const hints: WeakMap<RecordNode, Map<string, string>> = new WeakMap();

function tableFor<T>(tables: WeakMap<RecordNode, Map<string, T>>, record: RecordNode): Map<string, T> {
  if (!tables.has(record)) tables.set(record, new Map());
  return tables.get(record)!;
}

/** The keys that give the value under `key`. Spellings from one layer are different keys; from several, they are one. */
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
  const known = tableFor(joined, node);
  if (!known.has(first)) known.set(first, keys.map((spelling) => node.entries.get(spelling)!).reduce(mergeSpellings));
  return placeIn(place, first, known.get(first));
}

export function writtenChildren(place: Place): Place[] {
  return Array.from(childrenOf(place.node), ([key, node]) => placeIn(place, key, node));
}

/** Only then can a record hold one key in two spellings. */
export function mixesLayers(node: Node | undefined): boolean {
  if (node?.kind !== "record") return false;
  const { entries } = node;
  for (let at = 1; at < entries.size; at++) {
    if (entries.nodes[at]!.origin.order !== entries.nodes[0]!.origin.order) return true;
  }
  return false;
}

/** The children of a place, with the spellings of one key joined. */
export function joinedChildren(place: Place): Place[] {
  if (!mixesLayers(place.node)) return writtenChildren(place);
  const children = new Map<Key, Place>();
  for (const [key] of childrenOf(place.node)) {
    const child = childOf(place, key);
    children.set(child.key, child);
  }
  return [...children.values()];
}

/** Every path, as the tree spells it, that gives a part of the value at `keys`. */
export function spellingsOf(node: Node | undefined, keys: readonly Key[]): Key[][] {
  const [key, ...rest] = keys;
  if (node === undefined || key === undefined) return node === undefined ? [] : [[]];
  const place = rootPlace(node);
  // What a change of `type` dropped may yet be read by a builder.
  const record = node.kind === "record" ? (node.typeChange?.withAllKeys ?? node) : undefined;
  const children =
    record !== undefined
      ? keysFor(record, String(key)).map((name) => placeIn(place, name, record.entries.get(name)))
      : [childOf(place, key)];
  return children.flatMap((child) => spellingsOf(child.node, rest).map((tail) => [child.key, ...tail]));
}

/** The record whose change of `type` is why a place holds nothing, if there is one. */
export function droppedBy(place: Place): Place<RecordNode> | undefined {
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

/** The place at a path as it is seen from `from`, around which a builder may have kept what a change of `type` dropped. */
export function findInKeptKeys(from: Place, keys: readonly Key[]): Place | undefined {
  for (let around = from.parent; around !== undefined; around = around.parent) {
    const start = keysOf(around);
    if (foldPath(start) !== foldPath(keys.slice(0, start.length))) continue;
    const place = keys.slice(start.length).reduce(childOf, around);
    return place.node && place;
  }
  return undefined;
}

/** A hint for a place that holds nothing, from the keys at the point where its path leaves the tree. */
export function hintForMissing(place: Place): string | undefined {
  if (droppedBy(place) !== undefined) return 'A later layer changed "type" there, which dropped it.';
  let first = place;
  while (first.parent !== undefined && first.parent.node === undefined) first = first.parent;
  const around = first.parent?.node;
  if (around?.kind === "list") return `The list's length is ${around.items.length}.`;
  if (around?.kind !== "record") return "The path goes through a value that is not an object.";
  const known = tableFor(hints, around);
  const key = String(first.key);
  if (!known.has(key) && known.size < MOST_SUGGESTIONS) {
    known.set(key, suggest(key, around.entries.keys(), "The keys there are"));
  }
  return known.get(key);
}
