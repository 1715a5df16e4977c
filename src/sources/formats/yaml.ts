// YAML's structure. `around` is the indentation of the block list or object that a value stands in.
import { Entries } from "../../tree/entries.js";
import { listNode, type Node, recordNode, textOf } from "../../tree/node.js";
import { endOfLine } from "../decoding.js";
import type { Document } from "./document.js";
import { BYTES } from "./heap.js";
import { type Properties, YamlNodes } from "./yaml-nodes.js";
import { afterSpace, ENDED, endOfName, MISSING, NOT_AN_ENTRY, YamlScanner } from "./yaml-scanner.js";
import { blockText, isKeyNext, plainLine, plainText, quotedText } from "./yaml-texts.js";

/** In place of the offset of a value's key: it is a key itself, or it has none. */
const IS_KEY: number = -1;
const NO_KEY: number = -2;

/** What a block value comes after. Only after `-`, `?` and the `:` of a `?` may a list or object start on that line. */
type Lead = "start" | "key" | "dash" | "explicit";

/** A key that has no anchor is given as its text alone. */
type Read = Node | string;

type Shape = "block list" | "block object" | "list" | "object" | "pair";

class Parser extends YamlScanner {
  private readonly nodes: YamlNodes = new YamlNodes(this.document);
  private merges: number = 0;

  /** The one YAML document that holds a value. */
  read(): Node | undefined {
    let root: Node | undefined;
    while (this.findDocument()) {
      this.directives();
      const start = this.at;
      if (this.indent === ENDED && this.text[start] === "-") this.at += 3;
      const node = this.block(ENDED, "start", NO_KEY) as Node;
      if (this.nextIndent(ENDED) === ENDED && this.text[this.at] === ".") this.endDocument();
      if (node.kind === "scalar" && node.value === null) continue;
      if (root !== undefined) this.fault("a second document starts here; a file holds one", start);
      root = node;
    }
    return root;
  }

  /** A byte-order mark may come before each, as when files are joined. */
  private findDocument(): boolean {
    while (this.skip() === "\ufeff" && this.at === this.lineStart) this.enterLine(this.at + 1);
    return this.at < this.text.length;
  }

  private directives(): void {
    const { prefixes } = this.nodes;
    prefixes.clear();
    if (this.text[this.lineStart] !== "%") return;
    const start = this.at;
    while (this.skip() === "%" && this.at === this.lineStart) {
      const [name, handle, prefix] = this.text
        .slice(this.at, (this.at = endOfLine(this.text, this.at)))
        .split(/[ \t]+/, 3);
      if (name === "%TAG" && prefix !== undefined) prefixes.set(handle!, prefix);
    }
    if (this.indent !== ENDED || this.text[this.at] !== "-") this.refuseStart(start);
  }

  private endDocument(): void {
    this.at += 3;
    this.skip();
    if (this.at !== this.first) this.fault("nothing may follow the ... that ends a document");
  }

  private block(around: number, lead: Lead, keyOffset: number): Read {
    const empty = afterSpace(this.text, this.at);
    for (let properties: Properties | undefined; ; properties = this.property(properties)) {
      const next = this.skip();
      const startsLine = this.at === this.first;
      const isDash = next === "-" && this.isIndicator();
      // A list may stand right under its key.
      if (startsLine && this.indent < (isDash && lead !== "dash" && lead !== "start" ? around : around + 1)) {
        return this.scalar("", true, properties, (this.last = properties?.end ?? empty), keyOffset);
      }
      if (startsLine || (properties === undefined && (lead === "dash" || lead === "explicit"))) {
        if (isDash) return this.collection("block list", this.column(), properties, keyOffset);
        if ((next === "?" && this.isIndicator()) || isKeyNext(this)) {
          return this.collection("block object", this.column(), properties, keyOffset);
        }
      }
      if (next !== "&" && next !== "!") return this.content(around, properties, keyOffset, false);
    }
  }

  /** A value inside brackets, or a key that its colon follows. */
  private inline(around: number, keyOffset: number): Read {
    const { text, brackets } = this;
    const empty = afterSpace(text, this.at);
    for (let properties: Properties | undefined; ; properties = this.property(properties)) {
      const next = brackets > 0 ? this.skipInBrackets(around) : text[(this.at = afterSpace(text, this.at))];
      if (next === ":" ? this.isIndicator() : brackets > 0 && (next === "," || next === "]" || next === "}")) {
        return this.scalar("", true, properties, (this.last = properties?.end ?? empty), keyOffset);
      }
      if (next !== "&" && next !== "!") return this.content(around, properties, keyOffset, brackets === 0);
    }
  }

  /** Adds the anchor or tag that comes next. */
  private property(properties: Properties = { end: 0 }): Properties {
    const { text, at } = this;
    const end = endOfName(text, at);
    const kind = text[at] === "&" ? "anchor" : "tag";
    if (properties[kind] !== undefined) this.fault(`a value takes one ${kind}`);
    if (kind === "anchor" && end === at + 1) this.refuseStart(at);
    properties[kind] = text.slice(kind === "anchor" ? at + 1 : at, end);
    properties.end = this.at = end;
    return properties;
  }

  private content(around: number, properties: Properties | undefined, keyOffset: number, isOneLine: boolean): Read {
    const offset = (this.last = this.at);
    const next = this.text[offset] ?? " ";
    if (next === '"' || next === "'") {
      return this.scalar(quotedText(this, around), false, properties, offset, keyOffset);
    }
    if (next === "[" || next === "{") {
      return this.collection(next === "[" ? "list" : "object", around, properties, keyOffset);
    }
    if (next === "*") return this.alias(properties, keyOffset);
    if ((next === "|" || next === ">") && this.brackets === 0 && !isOneLine) {
      return this.scalar(blockText(this, around), false, properties, offset, keyOffset);
    }
    if ("-?:".includes(next) ? this.isIndicator() : "|>,]}#%@`".includes(next)) this.refuseStart(offset);
    const text = isOneLine ? plainLine(this) : plainText(this, around);
    this.document.refuseCurlyQuotes(text, offset);
    return this.scalar(text, true, properties, offset, keyOffset);
  }

  private scalar(
    text: string,
    isPlain: boolean,
    properties: Properties | undefined,
    offset: number,
    key: number,
  ): Read {
    const { nodes } = this;
    const keyOffset = key < 0 ? offset : key;
    if (properties?.anchor !== undefined) return this.anchoredScalar(text, isPlain, properties, offset, keyOffset);
    if (key !== IS_KEY) return nodes.scalar(text, isPlain, properties?.tag, offset, keyOffset);
    nodes.characters += text.length;
    return text;
  }

  /** Apart, so that the usual case makes no closure. */
  private anchoredScalar(
    text: string,
    isPlain: boolean,
    { anchor, tag }: Properties,
    offset: number,
    key: number,
  ): Node {
    return this.nodes.anchored(anchor!, offset, () => this.nodes.scalar(text, isPlain, tag, offset, key));
  }

  private alias(properties: Properties | undefined, keyOffset: number): Node {
    const { text, at } = this;
    if (properties !== undefined) this.fault("an alias takes no anchor or tag");
    this.at = endOfName(text, at);
    return this.nodes.alias(text.slice(at + 1, this.at), at, keyOffset < 0 ? at : keyOffset);
  }

  private collection(shape: Shape, around: number, properties: Properties | undefined, keyOffset: number): Node {
    const { document, at } = this;
    if (keyOffset === IS_KEY) this.refuseKey(at);
    if (properties !== undefined) return this.labelled(shape, around, properties, keyOffset);
    const mark = document.mark(at, keyOffset < 0 ? at : keyOffset);
    document.reserve(BYTES.collection, at);
    return shape === "list" || shape === "block list"
      ? listNode(this.items(shape, around), document.origin, mark)
      : recordNode(this.entries(shape, around), document.origin, mark);
  }

  private labelled(shape: Shape, around: number, { anchor, tag }: Properties, keyOffset: number): Node {
    const read = (): Node => this.collection(shape, around, undefined, keyOffset);
    if (tag !== undefined) this.nodes.typeOf(tag, this.at);
    return anchor === undefined ? read() : this.nodes.anchored(anchor, this.at, read);
  }

  private items(shape: "list" | "block list", around: number): Node[] {
    const { keys } = this.document;
    const items: Node[] = [];
    const start = this.at;
    for (let more = shape !== "list" || this.open("]", around); more;) {
      keys.push(items.length);
      if (shape === "list") {
        const isPair = (this.text[this.at] === "?" && this.isIndicator()) || isKeyNext(this);
        items.push(isPair ? this.collection("pair", around, undefined, NO_KEY) : (this.inline(around, NO_KEY) as Node));
        more = this.separator("]", around, start);
      } else {
        this.at++;
        items.push(this.block(around, "dash", NO_KEY) as Node);
        more = this.nextIndent(around) === around && this.text[this.at] === "-" && this.isIndicator();
      }
      keys.pop();
    }
    return items;
  }

  private entries(shape: Shape, around: number): Entries<Node> {
    const { document, text } = this;
    const start = this.at;
    const own = new Entries<Node>();
    let merged: Entries<Node> | undefined;
    for (let more = shape !== "object" || this.open("}", around); more;) {
      const isExplicit = text[this.at] === "?" && this.isIndicator();
      if (isExplicit) this.at++;
      else if (text[this.at] === "-" && shape === "block object" && this.isIndicator()) this.fault(NOT_AN_ENTRY);
      const key =
        isExplicit && shape === "block object" ? this.block(around, "explicit", IS_KEY) : this.inline(around, IS_KEY);
      const offset = this.last;
      const name = typeof key === "string" ? key : key.kind === "scalar" ? textOf(key) : this.refuseKey(offset);
      if (name === "<<" && text[offset] === "<") this.merge((merged ??= new Entries()), around, isExplicit, offset);
      else {
        document.keys.push(name);
        const node = this.value(around, isExplicit, offset);
        document.keys.pop();
        document.put(own, name, node);
      }
      more =
        shape === "block object"
          ? this.nextIndent(around) === around
          : shape === "object" && this.separator("}", around, start);
    }
    if (merged !== undefined) own.forEach((node, name) => merged.set(name, node));
    return merged ?? own;
  }

  /** The colon and the value after a key. Inside brackets and after `?`, they may be left out. */
  private value(around: number, isExplicit: boolean, keyOffset: number): Node {
    const { text } = this;
    if (this.brackets > 0) {
      const isQuoted = text[keyOffset] === '"' || text[keyOffset] === "'";
      if (this.skipInBrackets(around) === ":" && (isQuoted || this.isIndicator())) {
        this.at++;
        return this.inline(around, keyOffset) as Node;
      }
    } else {
      if (!isExplicit) this.at = afterSpace(text, this.at);
      const isInPlace = isExplicit ? this.nextIndent(around) === around : keyOffset >= this.lineStart;
      if (isInPlace && text[this.at] === ":" && this.isIndicator()) {
        this.at++;
        return this.block(around, isExplicit ? "explicit" : "key", keyOffset) as Node;
      }
      if (!isExplicit) this.fault(MISSING, keyOffset);
    }
    return this.nodes.scalar("", true, undefined, keyOffset, keyOffset);
  }

  /** Reads the value of a merge key. Of two sources with the same key, the first wins. */
  private merge(merged: Entries<Node>, around: number, isExplicit: boolean, offset: number): void {
    const { document } = this;
    if (++this.merges > document.limits.depth) document.exceed("depth", offset);
    const value = this.value(around, isExplicit, offset);
    this.merges--;
    for (const source of value.kind === "list" ? value.items : [value]) {
      if (source.kind !== "record") return this.fault("a merge key takes an object or a list of objects", offset);
      document.reserve(source.entries.size * BYTES.key, offset);
      source.entries.forEach((node, name) => {
        if (!merged.has(name)) merged.set(name, node);
      });
    }
  }
}

/** Parses YAML 1.2 with merge keys. Undefined for text that holds no value. */
export function parseYaml(document: Document): Node | undefined {
  const root = new Parser(document).read();
  document.finish();
  return root;
}
