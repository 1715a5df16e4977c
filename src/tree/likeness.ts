import type { Node, ScalarNode } from "./node.js";

const WIDEST: number = 64;

/**
 * Whether two nodes hold the same keys and values in the same order, wherever they were written. `fillsAlike` has the
 * last word on two equal texts with placeholders. It is a quick test: it says no to a computed value,
 * an instance and a wide collection, whose parts the caller would otherwise go through twice.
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
  for (let at = 0; at < a.entries.size; at++) {
    if (a.entries.names[at] !== b.entries.names[at]!) return false;
    if (!isWrittenAlike(a.entries.nodes[at]!, b.entries.nodes[at]!, fillsAlike)) return false;
  }
  return true;
}
