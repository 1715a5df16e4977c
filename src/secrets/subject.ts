import { quote } from "../issues/rendering.js";
import { type Node, textOf } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import { hasSecretName, replacePasswords } from "./patterns.js";
import { MASK } from "./scrubbing.js";

/** Whether a message may quote the value at a place. `secret` is what its builders say. */
export function isShown(place: Place<Node>, secret: boolean): boolean {
  return !secret && place.node.origin.hiddenAs === undefined && !hasSecretName(place);
}

/** How a path names a key that no builder declares. The keys of JSON from a variable are part of its value. */
export function shownKey(parent: Place, key: Key): Key {
  return typeof key === "string" && parent.node?.origin.hiddenAs !== undefined ? MASK : key;
}

/** The words that stand for a value in a message: the value itself only if it cannot be a secret. */
export function subjectOf(place: Place<Node>, secret: boolean): string {
  const { node } = place;
  if (node.origin.hiddenAs !== undefined) return node.origin.hiddenAs;
  if (node.kind !== "scalar") {
    return node.kind === "list" ? "a list" : node.kind === "record" ? "an object" : "the value";
  }
  if (node.value === null) return "null";
  if (!isShown(place, secret)) return "the value";
  if (typeof node.value !== "string") return textOf(node).slice(0, 80);
  return quote(replacePasswords(node.value, () => MASK));
}
