import { Entries } from "../../tree/entries.js";
import { listNode, type Node, recordNode } from "../../tree/node.js";
import type { Key } from "../../tree/path.js";
import type { Document } from "./document.js";
import { BYTES } from "./heap.js";

const CLASH: string = "a key and a section clash, as they have the same name";

/** The tables of an INI file. It tells a key that is given twice from a key that has the name of a section. */
export class Tables {
  /** The nodes that headers made. */
  readonly #sections: Set<Node> = new Set();

  constructor(
    private readonly document: Document,
    private readonly top: Entries<Node>,
  ) {}

  /** The entries of the table at `keys`, which a header names. Missing tables are made. */
  open(keys: readonly Key[], offset: number): Entries<Node> {
    const { document } = this;
    document.count(0, keys.length, offset);
    let container: Entries<Node> | Node[] = this.top;
    for (const [depth, key] of keys.entries()) {
      let node: Node | undefined = Array.isArray(container) ? container[key as number] : container.get(key as string);
      const wanted = typeof keys[depth + 1] === "number" ? "list" : "record";
      if (node?.kind !== wanted) {
        if (node !== undefined) {
          document.duplicate(keys.slice(0, depth + 1), node, offset, this.#sections.has(node) ? undefined : CLASH);
        }
        document.reserve(BYTES.key + BYTES.collection, offset);
        const mark = document.mark(offset);
        node =
          wanted === "list" ? listNode([], document.origin, mark) : recordNode(new Entries(), document.origin, mark);
        this.#sections.add(node);
        if (!Array.isArray(container)) container.set(key as string, node);
        else if ((key as number) <= container.length) container[key as number] = node;
        else document.syntax(offset, "this header skips an index of its list");
      }
      container = (node.kind === "list" ? node.items : node.kind === "record" && node.entries) as
        Entries<Node> | Node[];
    }
    return container as Entries<Node>;
  }

  /** Adds an entry, whose key stands at `offset`, to an open table. */
  put(table: Entries<Node>, key: string, node: Node, offset: number): void {
    const { document } = this;
    const first = table.get(key);
    if (first === undefined || !this.#sections.has(first)) document.put(table, key, node);
    else document.duplicate([...document.keys, key], first, offset, CLASH);
  }
}
