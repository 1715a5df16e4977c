// The key `type`, which usually picks an implementation, and so gets special treatment when layers are merged.
import { type Node, type RecordNode, textOf } from "./node.js";
import { fold } from "./spelling.js";

/** Whether a key is `type`, in any spelling. */
export function isTypeKey(key: string): boolean {
  return key === "type" || fold(key) === "type";
}

/** The node that names a record's type: its `type` key, or the short form that it was merged over. */
export function typeNodeIn({ entries, impliedType }: RecordNode): Node | undefined {
  const exact = entries.get("type");
  if (exact !== undefined) return exact;
  for (let at = 0; at < entries.size; at++) if (isTypeKey(entries.names[at]!)) return entries.nodes[at]!;
  return impliedType;
}

/** A record's type as it is written, in the form in which two spellings are equal. */
export function typeOf(record: RecordNode): string | undefined {
  const node = typeNodeIn(record);
  return node?.kind === "scalar" ? fold(textOf(node)) : undefined;
}

/** Whether two records both name a `type`, and not the same one. */
export function changesType(base: RecordNode, over: RecordNode): boolean {
  const next = over.alwaysMerges ? undefined : typeOf(over);
  return next !== undefined && (typeOf(base) ?? next) !== next;
}
