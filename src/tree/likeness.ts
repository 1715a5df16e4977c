// Compares two versions of a tree, such as those before and after a reload.
import type { Entries } from "./entries.js";
import { withEveryKey } from "./lookup.js";
import type { Node, RecordNode, ScalarNode } from "./node.js";
import type { Key } from "./path.js";
import { type Place, placeIn } from "./place.js";

/** The most children that `isWrittenAlike` compares in one list or object. */
const WIDEST: number = 64;

/** Whether two nodes are lists of one length, or objects with the same keys in the same order. */
export function hasSameKeys(a: Node, b: Node | undefined): boolean {
  if (a.kind === "list") return b?.kind === "list" && a.items.length === b.items.length;
  if (a.kind !== "record" || b?.kind !== "record" || a.entries.size !== b.entries.size) return false;
  for (let at = 0; at < a.entries.size; at++) if (a.entries.names[at] !== b.entries.names[at]) return false;
  return true;
}

/**
 * Whether two nodes hold the same keys and values in the same order, wherever they were written. For two equal texts
 * with placeholders, `fillsAlike` decides. This is a quick test, and false means only "may differ": it is the answer
 * for a computed value, an instance, an object that hides keys of lower layers, and a wide collection, whose children
 * the caller would otherwise compare twice.
 */
export function isWrittenAlike(
  a: Node | undefined,
  b: Node | undefined,
  fillsAlike?: (a: ScalarNode, b: ScalarNode) => boolean,
): boolean {
  if (a === undefined || b === undefined) return false;
  if (a.kind === "scalar") {
    if (b.kind !== "scalar" || !Object.is(a.value, b.value) || a.text !== b.text || a.isTemplate !== b.isTemplate) {
      return false;
    }
    return !a.isTemplate || fillsAlike === undefined || fillsAlike(a, b);
  }
  if (a.kind === "list") {
    if (b.kind !== "list" || a.items.length !== b.items.length || a.items.length > WIDEST) return false;
    for (let at = 0; at < a.items.length; at++) if (!isWrittenAlike(a.items[at], b.items[at], fillsAlike)) return false;
    return true;
  }
  if (a.kind !== "record" || b.kind !== "record" || a.entries.size !== b.entries.size || a.entries.size > WIDEST) {
    return false;
  }
  if (withEveryKey(a) !== a || withEveryKey(b) !== b) return false;
  for (let at = 0; at < a.entries.size; at++) {
    if (a.entries.names[at] !== b.entries.names[at]!) return false;
    if (!isWrittenAlike(a.entries.nodes[at]!, b.entries.nodes[at]!, fillsAlike)) return false;
  }
  return true;
}

export interface ChangeWalk {
  /** Whether to visit the keys that a blank or a change of `type` hides. */
  readonly includesHiddenKeys?: boolean;
  /** Whether a child can be passed over, with all that is inside it. */
  skips(node: Node, counterpart: Node | undefined): boolean;
  /** Whether to go inside a list or an object. One that is not entered is visited as a single value. */
  enters(node: Node, counterpart: Node | undefined): boolean;
  visit(place: Place<Node>, counterpart: Place): void;
}

/** Visits each value at or below `place` that may differ from the value at the same keys below `other`. */
export function forEachChange(place: Place<Node>, other: Place, walk: ChangeWalk): void {
  const { node } = place;
  if ((node.kind !== "list" && node.kind !== "record") || !walk.enters(node, other.node)) {
    return walk.visit(place, other);
  }
  const descend = (key: Key, child: Node, counterpart: Node | undefined): void => {
    if (walk.skips(child, counterpart)) return;
    forEachChange(placeIn(place, key, child), placeIn(other, key, counterpart), walk);
  };
  if (node.kind === "list") {
    const others = other.node?.kind === "list" ? other.node.items : [];
    return node.items.forEach((item, at) => descend(at, item, others[at]));
  }
  const entriesOf = (record: RecordNode): Entries<Node> =>
    (walk.includesHiddenKeys ? withEveryKey(record) : record).entries;
  const entries = entriesOf(node);
  const others = other.node?.kind === "record" ? entriesOf(other.node) : undefined;
  for (let at = 0; at < entries.size; at++) {
    const key = entries.names[at]!;
    // A merge keeps the order of keys, so the counterpart is usually at the same index.
    const counterpart = others && (at < others.size && others.names[at] === key ? others.nodes[at] : others.get(key));
    descend(key, entries.nodes[at]!, counterpart);
  }
}
