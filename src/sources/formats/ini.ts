import { Entries } from "../../tree/entries.js";
import { type Node, recordNode, type RecordNode, scalarNode } from "../../tree/node.js";
import { formatPath, readPath } from "../../tree/path.js";
import type { Document } from "./document.js";
import { BYTES } from "./heap.js";
import { bareScalar, LiteralReader } from "./ini-literal.js";
import { openTable } from "./tables.js";

/** The `=` or `:` after a key. The colon in `https://` is not one. */
const SEPARATOR: RegExp = /=|:(?!\/\/)/;
const STARTS_ENTRY: RegExp = /^(?:\[|[^=:]*(?:=|:(?:\s|$)))/;

function isBlank(text: string): boolean {
  return /^(?:$|[#;])/.test(text.trimStart());
}

/** A `#` or `;` starts a comment only after white space, so `#fff` and `a;b` are values. */
function withoutComment(text: string): string {
  const at = text.search(/\s[#;]/);
  return (at < 0 ? text : text.slice(0, at)).trimEnd();
}

class IniParser {
  readonly #top: Entries<Node> = new Entries();
  #table: Entries<Node> = this.#top;
  /** Each header so far, with a node that stands where it does. */
  readonly #headers: Map<string, Node> = new Map();
  /** The start of the next line. */
  #at: number = 0;

  constructor(private readonly document: Document) {}

  parse(): RecordNode {
    const { document } = this;
    const root = recordNode(this.#top, document.origin, document.mark(0));
    while (this.#at < document.text.length) {
      const start = this.#at;
      const line = this.#takeLine(start);
      const content = line.trimStart();
      const indent = line.length - content.length;
      if (isBlank(content)) continue;
      if (content.startsWith("[")) this.#header(withoutComment(content), start + indent);
      else this.#entry(content, start + indent, indent);
    }
    document.finish();
    return root;
  }

  #restOfLine(from: number): string {
    const end = this.document.text.indexOf("\n", from);
    return this.document.text.slice(from, end < 0 ? undefined : end);
  }

  #takeLine(from: number): string {
    const line = this.#restOfLine(from);
    this.#at = from + line.length + 1;
    return line;
  }

  #header(header: string, offset: number): void {
    const { document } = this;
    const name = header.slice(1, -1).trim();
    const keys = header.endsWith("]") ? (readPath(name) ?? readPath(header)) : undefined;
    if (keys === undefined || typeof keys[0] !== "string") {
      return document.syntax(offset, "expected a header like [a.b]");
    }
    document.keys.length = 0;
    document.count(0, keys.length, offset);
    const first = this.#headers.get(formatPath(keys));
    if (first !== undefined) document.duplicate(keys, first, offset);
    else this.#headers.set(formatPath(keys), scalarNode(null, document.origin, document.mark(offset)));
    this.#table = openTable(document, this.#top, keys, offset);
    document.keys.push(...keys);
  }

  #entry(content: string, offset: number, indent: number): void {
    const { document } = this;
    const separator = content.search(SEPARATOR);
    if (separator < 1) document.syntax(offset, 'expected "key = value" or a header like [a.b]');
    const written = content.slice(0, separator).trimEnd();
    document.refuseCurlyQuotes(written, offset);
    const key = /^(["']).*\1$/.test(written) ? written.slice(1, -1) : written;
    const rest = content.slice(separator + 1).trimStart();
    const start = offset + content.length - rest.length;
    const node = document.under(key, () => this.#literal(start, offset) ?? this.#text(start, offset, indent));
    document.put(this.#table, key, node);
  }

  /** A value that is wholly a literal. One that only starts like it, such as `[::1]:80`, is text. */
  #literal(start: number, keyOffset: number): Node | undefined {
    const { document } = this;
    const first = document.text[start] ?? "";
    if (!/["'[{(]/.test(first)) return undefined;
    const reader = new LiteralReader(document, start);
    const node = reader.read(keyOffset);
    if (node !== undefined && isBlank(this.#restOfLine(reader.at))) {
      reader.refuseBadEscape();
      this.#takeLine(reader.at);
      return node;
    }
    if (node === undefined && /["']/.test(first)) document.syntax(start, "this text is not closed on its line");
    if (reader.at >= this.#at || /[\u201c\u201d\u201e\u2018\u2019]/.test(document.text[reader.at] ?? "")) {
      document.syntax(Math.min(reader.at, document.text.length), "this list or dict is not closed or not well formed");
    }
    return undefined;
  }

  /** Unquoted text, which goes on over deeper lines that are not entries themselves. */
  #text(start: number, keyOffset: number, indent: number): Node {
    const { document } = this;
    const first = this.#restOfLine(start);
    const lines = [/^[#;](?:\s|$)/.test(first) ? "" : withoutComment(first)];
    document.refuseCurlyQuotes(lines[0]!, start);
    while (this.#at < document.text.length) {
      const line = this.#restOfLine(this.#at);
      const content = line.trimStart();
      if (!isBlank(content) && (line.length - content.length <= indent || STARTS_ENTRY.test(content))) break;
      this.#takeLine(this.#at);
      if (isBlank(content)) continue;
      document.reserve(BYTES.piece, start);
      lines.push(withoutComment(content));
    }
    return bareScalar(document, lines.join("\n").trimStart(), document.mark(start, keyOffset));
  }
}

export function parseIni(document: Document): Node {
  return new IniParser(document).parse();
}
