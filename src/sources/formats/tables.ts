import { Entries } from "../../tree/entries.js";
import { listNode, type Node, recordNode } from "../../tree/node.js";
import type { Key } from "../../tree/path.js";
import type { Document } from "./document.js";
import { BYTES } from "./heap.js";

/** The entries of the table at `keys`, which an INI header names. Missing ones are made. */
export function openTable(document: Document, top: Entries<Node>, keys: readonly Key[], offset: number): Entries<Node> {
  document.count(0, keys.length, offset);
  let container: Entries<Node> | Node[] = top;
  for (const [depth, key] of keys.entries()) {
    let node: Node | undefined = Array.isArray(container) ? container[key as number] : container.get(key as string);
    const wanted = typeof keys[depth + 1] === "number" ? "list" : "record";
    if (node?.kind !== wanted) {
      if (node !== undefined) document.duplicate([...document.keys, ...keys.slice(0, depth + 1)], node, offset);
      document.reserve(BYTES.key + BYTES.collection, offset);
      const mark = document.mark(offset);
      node = wanted === "list" ? listNode([], document.origin, mark) : recordNode(new Entries(), document.origin, mark);
      if (!Array.isArray(container)) container.set(key as string, node);
      else if ((key as number) <= container.length) container[key as number] = node;
      else document.syntax(offset, "this header skips an index of its list");
    }
    container = (node.kind === "list" ? node.items : node.kind === "record" && node.entries) as Entries<Node> | Node[];
  }
  return container as Entries<Node>;
}
