import type { AliasEvent, DocumentEvent, ScalarEvent } from "js-yaml";
import { dependencies } from "../../dependencies.js";
import { Entries } from "../../tree/entries.js";
import {
  blankNode,
  listNode,
  type Node,
  recordNode,
  type RecordNode,
  type Scalar,
  scalarNode,
  textOf,
} from "../../tree/node.js";
import type { Document } from "./document.js";
import { BYTES } from "./heap.js";
import { ALIAS, BLOCK, type ContentEvent, Cursor, DOUBLE_QUOTED, PLAIN, SCALAR, SEQUENCE } from "./yaml-cursor.js";
import { eventsOf } from "./yaml-events.js";
import { BAD_TAG, checkEscapes, checkKeyStartsLine } from "./yaml-faults.js";
import { plainValue, taggedValue } from "./yaml-scalars.js";
import { checkYamlSize } from "./yaml-size.js";

const CORE_TAG: RegExp = /^tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge|timestamp)$/;

/** An anchor's node is shared by its aliases, but counts against the limits each time. */
interface Anchor {
  readonly node: Node;
  readonly values: number;
  readonly height: number;
  readonly characters: number;
}

/** Turns events into nodes. */
class Converter {
  readonly #document: Document;
  readonly #cursor: Cursor;
  readonly #textOf: (text: string, event: ScalarEvent) => string = dependencies.yaml().getScalarValue;
  /** An anchor maps to undefined while its own content is being read. */
  readonly #anchors: Map<string, Anchor | undefined> = new Map();
  #directives: DocumentEvent["directives"] = [];
  #deepest: number = 0;
  /** The characters in all keys and scalars so far, and the part of them that aliases added. */
  #characters: number = 0;
  #aliased: number = 0;

  constructor(document: Document) {
    this.#document = document;
    this.#cursor = new Cursor(document.text, eventsOf(document));
  }

  /** The one YAML document that holds a value. */
  read(): Node | undefined {
    const { text } = this.#document;
    let root: Node | undefined;
    for (const { directives, explicitStart } of this.#cursor.documents()) {
      this.#directives = directives;
      const event = this.#cursor.next()!;
      if (event.type === SCALAR && this.#value(event, this.#textOf(text, event), 0) === null) continue;
      if (root !== undefined) {
        const offset = this.#cursor.offset(event);
        const start = explicitStart ? text.lastIndexOf("\n---", offset) + 1 : offset;
        this.#document.syntax(start, "a second document starts here; a file holds one");
      }
      root = this.#node(event);
    }
    return root;
  }

  #node(event: ContentEvent | AliasEvent, keyOffset?: number): Node {
    const offset = this.#cursor.offset(event, keyOffset);
    if (event.type === ALIAS) return this.#alias(event, offset, keyOffset);
    const document = this.#document;
    const depth = document.keys.length;
    if (depth > this.#deepest) this.#deepest = depth;
    if (event.anchorStart < 0) return this.#content(event, offset, keyOffset);

    const name = document.text.slice(event.anchorStart, event.anchorEnd);
    const [values, characters, deepest] = [document.values, this.#characters, this.#deepest];
    document.reserve(BYTES.key + BYTES.value, offset);
    this.#deepest = depth;
    this.#anchors.set(name, undefined);
    const node = this.#content(event, offset, keyOffset);
    this.#anchors.set(name, {
      node,
      values: document.values - values,
      height: this.#deepest - depth,
      characters: this.#characters - characters,
    });
    this.#deepest = Math.max(deepest, this.#deepest);
    return node;
  }

  #alias(event: AliasEvent, offset: number, keyOffset: number | undefined): Node {
    const document = this.#document;
    const name = document.text.slice(event.anchorStart, event.anchorEnd);
    const anchor = this.#anchors.get(name);
    if (anchor === undefined) {
      if (this.#anchors.has(name)) document.syntax(offset, "this alias stands inside its own anchor");
      return document.syntax(offset, "this alias has no anchor before it", "Text that starts with * needs quotes.");
    }
    document.count(anchor.values - 1, anchor.height, offset);
    this.#deepest = Math.max(this.#deepest, document.keys.length + anchor.height);
    this.#characters += anchor.characters;
    this.#aliased += anchor.characters;
    if (this.#aliased > document.limits.totalText!) document.exceed("totalText", offset);
    const { node } = anchor;
    const mark = document.mark(offset, keyOffset);
    if (node.kind === "scalar") return scalarNode(node.value, node.origin, mark, node.text);
    if (node.kind === "list") return listNode(node.items, node.origin, mark);
    return recordNode((node as RecordNode).entries, node.origin, mark);
  }

  #content(event: ContentEvent, offset: number, keyOffset: number | undefined): Node {
    const document = this.#document;
    const mark = document.mark(offset, keyOffset);
    if (event.type === SCALAR) {
      const text = this.#text(event, offset);
      const value = this.#value(event, text, offset);
      if (value === null && text === "" && event.tagStart < 0) return blankNode(null, document.origin, mark);
      return scalarNode(value, document.origin, mark, value === null || typeof value === "string" ? undefined : text);
    }
    if (event.tagStart >= 0) this.#tag(event, offset);
    document.reserve(BYTES.collection, offset);
    if (event.type === SEQUENCE) return listNode(this.#items(), document.origin, mark);
    return recordNode(this.#entries(event.style === BLOCK), document.origin, mark);
  }

  #text(event: ScalarEvent, offset: number): string {
    const text = this.#textOf(this.#document.text, event);
    if (event.style === PLAIN) this.#document.refuseCurlyQuotes(text, offset);
    if (event.style === DOUBLE_QUOTED && !event.fast) checkEscapes(this.#document, event.valueStart, event.valueEnd);
    this.#characters += text.length;
    return text;
  }

  #value(event: ScalarEvent, text: string, offset: number): Scalar {
    if (event.tagStart >= 0) return taggedValue(text, this.#tag(event, offset));
    return event.style === PLAIN ? plainValue(text) : text;
  }

  /** The name of a core tag, such as `int`. Any other tag is refused. */
  #tag({ tagStart, tagEnd }: ContentEvent, offset: number): string {
    const written = this.#document.text.slice(tagStart, tagEnd);
    if (written === "!") return "str";
    const full = written.replace(/^!<(.*)>$|^!(?:[\w-]*!)?/, (handle, verbatim: string | undefined) => {
      const declared = this.#directives.find((each) => each.kind === "tag" && each.handle === handle);
      return verbatim ?? (declared?.kind === "tag" ? declared.prefix : handle === "!!" ? "tag:yaml.org,2002:" : handle);
    });
    return CORE_TAG.exec(full)?.[1] ?? this.#document.syntax(offset, BAD_TAG);
  }

  #items(): Node[] {
    const { keys } = this.#document;
    const items: Node[] = [];
    for (let event = this.#cursor.next(); event !== undefined; event = this.#cursor.next()) {
      keys.push(items.length);
      items.push(this.#node(event));
      keys.pop();
    }
    return items;
  }

  #entries(block: boolean): Entries<Node> {
    const document = this.#document;
    const own = new Entries<Node>();
    let merged: Entries<Node> | undefined;
    let last: Node | undefined;
    for (let key = this.#cursor.next(); key !== undefined; key = this.#cursor.next()) {
      const offset = this.#cursor.keyOffset(key);
      if (block && last?.kind === "list") checkKeyStartsLine(document, offset);
      const name = key.type === SCALAR && key.anchorStart < 0 ? this.#text(key, offset) : this.#keyOf(key, offset);
      if (name === "<<" && key.type === SCALAR && key.style === PLAIN) {
        this.#merge((merged ??= new Entries()), offset);
        continue;
      }
      document.keys.push(name);
      last = this.#node(this.#cursor.next()!, offset);
      document.keys.pop();
      document.put(own, name, last);
    }
    if (merged !== undefined) own.forEach((node, name) => merged.set(name, node));
    return merged ?? own;
  }

  #keyOf(key: ContentEvent | AliasEvent, offset: number): string {
    const node = this.#node(key);
    if (node.kind === "scalar") return textOf(node);
    return this.#document.syntax(offset, "a key must be text", "A value that starts with {{ needs quotes.");
  }

  /** Reads the value of a merge key. Of two sources with the same key, the first wins. */
  #merge(merged: Entries<Node>, offset: number): void {
    const value = this.#node(this.#cursor.next()!, offset);
    for (const source of value.kind === "list" ? value.items : [value]) {
      if (source.kind !== "record") {
        return this.#document.syntax(offset, "a merge key takes an object or a list of objects");
      }
      this.#document.reserve(source.entries.size * BYTES.key, offset);
      source.entries.forEach((node, name) => {
        if (!merged.has(name)) merged.set(name, node);
      });
    }
  }
}

/** Parses YAML 1.2 with merge keys. Undefined for text that holds no value. */
export function parseYaml(document: Document): Node | undefined {
  checkYamlSize(document);
  const root = new Converter(document).read();
  document.finish();
  return root;
}
