// Turns js-yaml's events into nodes. Its `load` would lose positions, and numbers as they were written.
import type { ScalarEvent } from "js-yaml";
import { dependencies } from "../../dependencies.cjs";
import { Entries } from "../../tree/entries.js";
import { listNode, type Node, recordNode, textOf } from "../../tree/node.js";
import type { Document } from "./document.js";
import { BYTES } from "./heap.js";
import {
  ALIAS,
  BLOCK,
  type ContentEvent,
  DOUBLE_QUOTED,
  PLAIN,
  SCALAR,
  SEQUENCE,
  type ValueEvent,
  YamlCursor,
} from "./yaml-cursor.js";
import { eventsOf } from "./yaml-events.js";
import { checkKeyStartsLine, checkObjectStartsLine, refuseEscape } from "./yaml-faults.js";
import { YamlNodes } from "./yaml-nodes.js";

/** An escape. The groups are a code point beyond Unicode, and the empty lines after an escaped line break. */
const ESCAPE: RegExp = /\\(?:(U(?!000|0010))|\n([ \t\n]*\n)|[^])/g;

class YamlReader {
  private readonly cursor: YamlCursor;
  private readonly nodes: YamlNodes;
  private readonly scalarValue: (text: string, event: ScalarEvent) => string = dependencies.jsYaml().getScalarValue;

  constructor(private readonly document: Document) {
    this.cursor = new YamlCursor(document.text, eventsOf(document));
    this.nodes = new YamlNodes(document);
  }

  /** The one YAML document that holds a value. */
  read(): Node | undefined {
    const { cursor, document } = this;
    let root: Node | undefined;
    for (let start = cursor.nextDocument(); start !== undefined; start = cursor.nextDocument()) {
      this.nodes.directives = start.directives;
      const event = cursor.next()!;
      const offset = cursor.offset(event);
      const node = this.nodeAt(event, offset, offset);
      cursor.next();
      if (node.kind === "scalar" && node.value === null) continue;
      if (root !== undefined) {
        const marker = start.explicitStart ? document.text.lastIndexOf("\n---", offset) + 1 : offset;
        document.syntax(marker, "a second document starts here; a file holds one");
      }
      root = node;
    }
    return root;
  }

  private node(event: ValueEvent, keyOffset?: number): Node {
    const offset = this.cursor.offset(event, keyOffset);
    return this.nodeAt(event, offset, keyOffset ?? offset);
  }

  private nodeAt(event: ValueEvent, offset: number, keyOffset: number): Node {
    if (event.type !== ALIAS && event.anchorStart < 0) return this.content(event, offset, keyOffset);
    const name = this.document.text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === ALIAS) return this.nodes.alias(name, offset, keyOffset);
    return this.nodes.anchored(name, offset, () => this.content(event, offset, keyOffset));
  }

  private content(event: ContentEvent, offset: number, keyOffset: number): Node {
    const { document, nodes } = this;
    const type =
      event.tagStart < 0 ? undefined : nodes.typeOf(document.text.slice(event.tagStart, event.tagEnd), offset);
    if (event.type === SCALAR) {
      return nodes.scalar(this.text(event, offset), event.style === PLAIN, type, offset, keyOffset);
    }
    const mark = document.mark(offset, keyOffset);
    document.reserve(BYTES.collection, offset);
    if (event.type === SEQUENCE) return listNode(this.items(), document.origin, mark);
    if (event.style === BLOCK) checkObjectStartsLine(document, offset, keyOffset);
    return recordNode(this.entries(event.style === BLOCK), document.origin, mark);
  }

  private text(event: ScalarEvent, offset: number): string {
    const { document } = this;
    // js-yaml marks a scalar as `fast` if it has no escape and no line break.
    const hasEscapes = event.style === DOUBLE_QUOTED && !event.fast;
    const text = hasEscapes ? this.unescaped(event) : this.scalarValue(document.text, event);
    if (event.style === PLAIN) document.refuseCurlyQuotes(text, offset);
    this.nodes.characters += text.length;
    return text;
  }

  /**
   * js-yaml misreads two escapes. It turns a code point beyond Unicode into another character, and it drops the empty
   * lines after an escaped line break, each of which stands for a line feed.
   */
  private unescaped(event: ScalarEvent): string {
    let written = this.document.text.slice(event.valueStart, event.valueEnd);
    if (/\\[U\n]/.test(written)) {
      written = written.replace(ESCAPE, (escape, beyond?: string, emptyLines?: string, at: number = 0) => {
        if (beyond !== undefined) refuseEscape(this.document, event.valueStart + at);
        return emptyLines === undefined ? escape : `${"\\n".repeat(emptyLines.split("\n").length - 1)}\\\n`;
      });
    }
    return this.scalarValue(written, { ...event, valueStart: 0, valueEnd: written.length });
  }

  private items(): Node[] {
    const { keys } = this.document;
    const items: Node[] = [];
    for (let event = this.cursor.next(); event !== undefined; event = this.cursor.next()) {
      keys.push(items.length);
      items.push(this.node(event));
      keys.pop();
    }
    return items;
  }

  private entries(isBlock: boolean): Entries<Node> {
    const { cursor, document } = this;
    const own = new Entries<Node>();
    let merged: Entries<Node> | undefined;
    let value: Node | undefined;
    for (let key = cursor.next(); key !== undefined; key = cursor.next()) {
      const offset = cursor.keyOffset(key);
      if (isBlock && value?.kind === "list") checkKeyStartsLine(document, offset);
      const name = this.keyName(key, offset);
      if (name === "<<" && key.type === SCALAR && key.style === PLAIN) {
        value = this.node(cursor.next()!, offset);
        this.merge(value, (merged ??= new Entries()), offset);
      } else {
        document.keys.push(name);
        value = this.node(cursor.next()!, offset);
        document.keys.pop();
        document.put(own, name, value);
      }
    }
    if (merged !== undefined) own.forEach((node, name) => merged.set(name, node));
    return merged ?? own;
  }

  /** A key as it was written, so that `1.10` stays `"1.10"`. Only a key with an anchor needs a node. */
  private keyName(key: ValueEvent, offset: number): string {
    if (key.type === SCALAR && key.anchorStart < 0) return this.text(key, offset);
    const node = key.type === SCALAR || key.type === ALIAS ? this.nodeAt(key, offset, offset) : undefined;
    if (node?.kind === "scalar") return textOf(node);
    return this.document.syntax(offset, "a key must be text", "A value that starts with {{ needs quotes.");
  }

  /** Adds the value of a merge key to `merged`. Of two sources with the same key, the first wins. */
  private merge(value: Node, merged: Entries<Node>, offset: number): void {
    const { document } = this;
    for (const source of value.kind === "list" ? value.items : [value]) {
      if (source.kind !== "record") return document.syntax(offset, "a merge key takes an object or a list of objects");
      document.reserve(source.entries.size * BYTES.key, offset);
      source.entries.forEach((node, name) => {
        if (!merged.has(name)) merged.set(name, node);
      });
    }
  }
}

/** Parses YAML 1.2 with merge keys. Undefined for text that holds no value. */
export function parseYaml(document: Document): Node | undefined {
  const root = new YamlReader(document).read();
  document.finish();
  return root;
}
