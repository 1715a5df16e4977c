import { suggest } from "../issues/suggestion.js";
import { mergeSpellings } from "./merge.js";
import { childrenOf, type Node, type RecordNode } from "./node.js";
import { indexIn, type Key } from "./path.js";
import { type Place, placeIn, rootPlace } from "./place.js";
import { fold } from "./spelling.js";

/** A suggestion compares every key, so a record with many keys and many faults gives only this many. */
const MOST_SUGGESTIONS: number = 25;

interface Index {
  readonly spellings: Map<string, string[]>;
  readonly joined: Map<string, Node>;
  readonly hints: Map<string, string>;
}

const indexes: WeakMap<RecordNode, Index> = new WeakMap();

function indexOf(record: RecordNode): Index {
  let index = indexes.get(record);
  if (index !== undefined) return index;
  index = { spellings: new Map(), joined: new Map(), hints: new Map() };
  for (const key of record.entries.keys()) {
    const others = index.spellings.get(fold(key));
    if (others === undefined) index.spellings.set(fold(key), [key]);
    else others.push(key);
  }
  indexes.set(record, index);
  return index;
}

/** The child under any spelling of `key`. References are not followed. */
export function childOf(place: Place, key: Key): Place {
  const { node } = place;
  if (node?.kind === "list") {
    const at = indexIn(key);
    return placeIn(place, at ?? key, at === undefined ? undefined : node.items[at]);
  }
  if (node?.kind !== "record") return placeIn(place, key, undefined);
  const { spellings, joined } = indexOf(node);
  const name = String(key);
  const keys = spellings.get(fold(name)) ?? [];
  const nodes = keys.map((spelling) => node.entries.get(spelling)!);
  if (keys.length === 1) return placeIn(place, keys[0]!, nodes[0]);
  // Spellings from one layer are different keys. Those from different layers are one key, overridden.
  if (keys.length === 0 || new Set(nodes.map((each) => each.origin.order)).size < keys.length) {
    return placeIn(place, name, node.entries.get(name));
  }
  if (!joined.has(keys[0]!)) joined.set(keys[0]!, nodes.reduce(mergeSpellings));
  return placeIn(place, keys[0]!, joined.get(keys[0]!));
}

export function writtenChildren(place: Place): Place[] {
  return Array.from(childrenOf(place.node), ([key, node]) => placeIn(place, key, node));
}

/** The children of a place, with the spellings of one key joined. */
export function joinedChildren(place: Place): Place[] {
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
  const found = childOf(rootPlace(node), key);
  const isJoined = node.kind === "record" && indexOf(node).joined.has(found.key as string);
  const children = isJoined
    ? indexOf(node as RecordNode)
        .spellings.get(fold(String(key)))!
        .map((name) => placeIn(found.parent!, name, (node as RecordNode).entries.get(name)))
    : [found];
  return children.flatMap((child) => spellingsOf(child.node, rest).map((tail) => [child.key, ...tail]));
}

/** A hint for a place that holds nothing, from the keys at the point where its path leaves the tree. */
export function hintForMissing(place: Place): string | undefined {
  let first = place;
  while (first.parent !== undefined && first.parent.node === undefined) first = first.parent;
  const around = first.parent?.node;
  if (around?.kind === "list") return `The list's length is ${around.items.length}.`;
  if (around?.kind !== "record") return "The path goes through a value that is not an object.";
  if (around.dropped?.entries.has(String(first.key))) return 'A later layer changed "type" there, which dropped it.';
  const { hints } = indexOf(around);
  const key = String(first.key);
  if (!hints.has(key) && hints.size < MOST_SUGGESTIONS) {
    hints.set(key, suggest(key, [...around.entries.keys()], "The keys there are"));
  }
  return hints.get(key);
}
