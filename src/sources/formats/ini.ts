import { makeIssue, type Warn } from "../../issues/issue.js";
import { Entries } from "../../tree/entries.js";
import { listNode, type Node, recordNode, type RecordNode, scalarNode } from "../../tree/node.js";
import { formatPath, type Key, readPath } from "../../tree/path.js";
import type { Document } from "./document.js";
import { BYTES } from "./heap.js";
import { isBlank, looksLikeEntry, looksLikeHeader, mayStandAlone, SEPARATOR, withoutComment } from "./ini-lines.js";
import { bareScalar, LiteralReader } from "./ini-literal.js";
import { Tables } from "./tables.js";

const BARE_KEY: RegExp = /^[A-Za-z_][\w.-]*$/;
/** The paths at which setup.cfg and tox.ini hold lines of `name = value` as one value. */
const HOLDS_ENTRIES: RegExp = /(?:scripts|set_?env|package_dir|project_urls)$|entry_points/;

/** The keys in a header. A key with dots stands in quotes, as in `[a."b.c"]`, or as git writes `[remote "b.c"]`. */
function keysIn(header: string): Key[] | undefined {
  if (!header.endsWith("]")) return undefined;
  const name = header.slice(1, -1).trim();
  if (/^[\w-]+\s+"[^"]*"$/.test(name)) return [name];
  // The first form is a quoted key as a path has it already.
  const path = name.replace(/\[(?:"[^"]*"|'[^']*')\]|(?:^|\.)("[^"]*"|'[^']*')(?=$|[.[])/g, (match, quoted?: string) =>
    quoted === undefined ? match : `[${quoted}]`,
  );
  return readPath(path) ?? readPath(header);
}

class IniParser {
  readonly #top: Entries<Node> = new Entries();
  #table: Entries<Node> = this.#top;
  readonly #tables: Tables;
  /** The lists that `key[]` lines add to. */
  readonly #lists: Map<Node | undefined, Node[]> = new Map();
  /** The indentation of the last entry in this section. */
  #indent: number = Infinity;
  #hasWarned: boolean = false;
  /** The start of the next line. */
  #at: number = 0;

  constructor(
    private readonly document: Document,
    private readonly warn: Warn,
  ) {
    this.#tables = new Tables(document, this.#top);
  }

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
    this.#warnOfDefaults();
    return root;
  }

  #warnOfDefaults(): void {
    const defaults = this.#top.get("DEFAULT");
    if (defaults?.kind !== "record" || defaults.entries.size === 0) return;
    if (!this.#top.values().some((node) => node.kind === "record" && node !== defaults)) return;
    const hint = "Repeat its keys in each section, or write ${ref:DEFAULT.key}.";
    const details = { path: "DEFAULT", source: defaults.origin.locate(defaults.mark, "key"), hint };
    this.warn(makeIssue("syntax", "[DEFAULT] is an ordinary section, and is not inherited by the others", details));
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
    const keys = keysIn(header);
    if (keys === undefined || typeof keys[0] !== "string") {
      return document.syntax(offset, "expected a header like [a.b]");
    }
    document.keys.length = 0;
    this.#indent = Infinity;
    this.#table = this.#tables.open(keys, offset);
    document.keys.push(...keys);
  }

  #entry(content: string, offset: number, indent: number): void {
    const { document } = this;
    const isDeeper = indent > this.#indent;
    this.#indent = indent;
    const bare = withoutComment(content);
    if (BARE_KEY.test(bare) && !isDeeper) {
      return this.#tables.put(this.#table, bare, scalarNode(true, document.origin, document.mark(offset)), offset);
    }
    const separator = content.search(SEPARATOR);
    if (separator < 1) {
      const hint = content.startsWith("!include")
        ? "To load another file first, write $extends = name at the top."
        : undefined;
      document.syntax(offset, 'expected "key = value" or a header like [a.b]', hint);
    }
    const written = content.slice(0, separator).trimEnd();
    document.refuseCurlyQuotes(written, offset);
    const key = /^(["']).*\1$/.test(written) ? written.slice(1, -1) : written;
    const rest = content.slice(separator + 1).trimStart();
    const start = offset + content.length - rest.length;
    const node = document.under(key, () => this.#literal(start, offset) ?? this.#text(start, offset, indent));
    if (written.length > 2 && written.endsWith("[]")) this.#append(written.slice(0, -2).trimEnd(), node, offset);
    else this.#tables.put(this.#table, key, node, offset);
  }

  #append(key: string, item: Node, offset: number): void {
    const { document } = this;
    const known = this.#lists.get(this.#table.get(key));
    if (known !== undefined) return void known.push(item);
    const items = [item];
    document.reserve(BYTES.collection, offset);
    const list = listNode(items, document.origin, document.mark(offset));
    this.#lists.set(list, items);
    this.#tables.put(this.#table, key, list, offset);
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

  /** Unquoted text, which goes on over deeper lines. */
  #text(start: number, keyOffset: number, indent: number): Node {
    const { document } = this;
    const first = this.#restOfLine(start);
    const lines = [/^[#;](?:\s|$)/.test(first) ? "" : withoutComment(first)];
    document.refuseCurlyQuotes(lines[0]!, start);
    let swallowed: number | undefined;
    while (this.#at < document.text.length) {
      const line = this.#restOfLine(this.#at);
      const content = line.trimStart();
      const depth = line.length - content.length;
      if (
        !isBlank(content) &&
        (depth <= indent || (lines.length === 1 && this.#standsAlone(content, depth, lines[0]!)))
      ) {
        break;
      }
      if (!isBlank(content) && mayStandAlone(content)) swallowed ??= this.#at + depth;
      this.#takeLine(this.#at);
      if (isBlank(content)) continue;
      document.reserve(BYTES.piece, start);
      lines.push(withoutComment(content));
    }
    if (swallowed !== undefined) this.#warnOfSwallowedLine(swallowed);
    return bareScalar(document, lines.join("\n").trimStart(), document.mark(start, keyOffset));
  }

  #warnOfSwallowedLine(offset: number): void {
    const { document } = this;
    const path = formatPath(document.keys);
    if (HOLDS_ENTRIES.test(path)) return;
    const message = "this line looks like an entry or a header, but is indented, and so is part of the value above";
    const hint =
      "Line it up with the key above. If it does belong to the value, quote the value and write \\n for each line break.";
    this.warn(makeIssue("syntax", message, { path, source: document.position(offset), hint }));
  }

  /** Whether the first deeper line after `value` is a header, or an entry that is only badly lined up. */
  #standsAlone(content: string, depth: number, value: string): boolean {
    if (looksLikeHeader(content)) return true;
    // A value that is empty so far, or is `NAME=value` itself, starts a list of such lines.
    if (value === "" || /^[\w.-]+\s*=\s*[^\s=]/.test(value) || !looksLikeEntry(content)) return false;
    if (!this.#hasWarned) {
      const hint =
        "Line it up with the entry above. To go on with that entry's value, start the value on a line of its own.";
      const details = { source: this.document.position(this.#at + depth), hint };
      this.warn(makeIssue("syntax", "this line is indented further, but is read as an entry of its own", details));
    }
    return (this.#hasWarned = true);
  }
}

export function parseIni(document: Document, warn: Warn): Node {
  return new IniParser(document, warn).parse();
}
