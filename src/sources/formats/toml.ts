// TOML has a parser of our own because no library serves. Those that `require` can load (smol-toml, toml, js-toml)
// return plain data, without positions or numbers as written. Those that keep both are ES modules only, which Jest
// cannot load, and build a whole syntax tree before any limit can be checked.
import { Entries } from "../../tree/entries.js";
import { listNode, type ListNode, type Node, recordNode, type RecordNode } from "../../tree/node.js";
import type { Document } from "./document.js";
import { BYTES } from "./heap.js";
import { TomlScanner } from "./toml-scanner.js";

/** What made a table or a list of tables: its own header, a header below it, or a dotted key. */
type Maker = "header" | "deeper header" | "dotted key";

class TomlParser {
  readonly #scanner: TomlScanner;
  /** What is not in here was written as a value, and nothing may be added to it. */
  readonly #makers: Map<Node, Maker> = new Map();
  /** Where the latest part of a key starts. */
  #nameOffset: number = 0;

  constructor(private readonly document: Document) {
    this.#scanner = new TomlScanner(document);
  }

  parse(): RecordNode {
    const scanner = this.#scanner;
    const root = recordNode(new Entries(), this.document.origin, this.document.mark(0));
    let table = root.entries;
    for (let next = scanner.peekPastLines(); next !== undefined; next = scanner.peekPastLines()) {
      if (next === "[") table = this.#header(root.entries);
      else this.#pair(table);
      if ((scanner.peek() ?? "\n") !== "\n") scanner.fault("expected the end of the line");
    }
    return root;
  }

  /** Reads `[a.b]` or `[[a.b]]`, and leaves the document's keys at that table. */
  #header(top: Entries<Node>): Entries<Node> {
    const scanner = this.#scanner;
    const offset = scanner.at++;
    const closer = scanner.take("[") ? "]]" : "]";
    this.document.keys.length = 0;
    for (let parent = top; ;) {
      const name = this.#name();
      const found = parent.get(name);
      const maker = found && this.#makers.get(found);
      if (scanner.take(".")) {
        if (found !== undefined && maker === undefined) this.#repeated(found);
        parent = this.#enter(found ?? this.#add(parent, name, this.#table(offset), "deeper header"));
        continue;
      }
      if (!scanner.take(closer)) scanner.fault(`expected ${closer} to close the header`);
      if (closer === "]") {
        if (found === undefined) return this.#enter(this.#add(parent, name, this.#table(offset), "header"));
        if (maker !== "deeper header") this.#repeated(found);
        this.#makers.set(found, "header");
        return this.#enter(found);
      }
      if (found !== undefined && (found.kind !== "list" || maker === undefined)) this.#repeated(found);
      const list = found ?? this.#add(parent, name, listNode([], this.document.origin, this.#mark(offset)), "header");
      ((list as ListNode).items as Node[]).push(this.#table(offset));
      return this.#enter(list);
    }
  }

  /** The entries of a table, or of the latest in a list of tables. */
  #enter(node: Node): Entries<Node> {
    if (node.kind !== "list") return (node as RecordNode).entries;
    this.document.keys.push(node.items.length - 1);
    return (node.items.at(-1) as RecordNode).entries;
  }

  #pair(table: Entries<Node>): void {
    const { document } = this;
    const scanner = this.#scanner;
    const depth = document.keys.length;
    const offset = scanner.at;
    let parent = table;
    let name = this.#name();
    for (; scanner.take("."); name = this.#name()) {
      const found = parent.get(name) ?? this.#add(parent, name, this.#table(offset), "dotted key");
      if ((this.#makers.get(found) ?? "header") === "header") this.#repeated(found);
      this.#makers.set(found, "dotted key");
      parent = this.#enter(found);
    }
    if (!scanner.take("=")) scanner.fault('expected "=" after the key');
    const first = parent.get(name);
    if (first !== undefined) this.#repeated(first);
    document.reserve(BYTES.key, offset);
    parent.set(name, this.#value(offset));
    document.keys.length = depth;
  }

  /** Reads one part of a key and the space after it, and goes down to it. */
  #name(): string {
    this.#scanner.peek();
    this.#nameOffset = this.#scanner.at;
    const name = this.#scanner.name();
    this.#scanner.peek();
    this.document.keys.push(name);
    return name;
  }

  #value(keyOffset?: number): Node {
    const { document } = this;
    const scanner = this.#scanner;
    const first = scanner.peek();
    if (first === "{") {
      const table = this.#table(scanner.at, keyOffset);
      this.#sequence("}", () => this.#pair(table.entries));
      return table;
    }
    if (first !== "[") return scanner.scalar(document.mark(scanner.at, keyOffset));
    const items: Node[] = [];
    const list = listNode(items, document.origin, this.#mark(scanner.at, keyOffset));
    this.#sequence("]", () => items.push(document.under(items.length, () => this.#value())));
    return list;
  }

  /** Reads from an opening bracket to `closer`. */
  #sequence(closer: string, readItem: () => void): void {
    const scanner = this.#scanner;
    scanner.at++;
    for (let separated = true; scanner.peekPastLines() !== closer; separated = scanner.take(",")) {
      if (scanner.peek() === undefined) scanner.fault(`expected a closing ${closer}`);
      if (!separated) scanner.fault(`expected a comma or a closing ${closer}`);
      readItem();
      scanner.peekPastLines();
    }
    scanner.at++;
  }

  /** The mark of a table or list. */
  #mark(offset: number, keyOffset?: number): number {
    this.document.reserve(BYTES.collection, offset);
    return this.document.mark(offset, keyOffset);
  }

  #table(offset: number, keyOffset?: number): RecordNode {
    return recordNode(new Entries(), this.document.origin, this.#mark(offset, keyOffset));
  }

  #add(parent: Entries<Node>, name: string, node: Node, maker: Maker): Node {
    this.document.reserve(BYTES.key, this.#scanner.at);
    parent.set(name, node);
    this.#makers.set(node, maker);
    return node;
  }

  /** What follows a repeated key has no table to go in, so the first one ends the reading. */
  #repeated(first: Node): void {
    this.document.duplicate(this.document.keys, first, this.#nameOffset);
    this.document.finish();
  }
}

/** Parses TOML 1.1. */
export function parseToml(document: Document): Node {
  return new TomlParser(document).parse();
}
