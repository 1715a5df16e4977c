import { ConfigError, fail, failOnAny } from "../../issues/config-error.js";
import { type Issue, makeIssue, type Source } from "../../issues/issue.js";
import type { Entries } from "../../tree/entries.js";
import { exceed, type Limits } from "../../tree/limits.js";
import { makeOrigin, type Mark, type Node, type Origin, type Side } from "../../tree/node.js";
import { formatPath, type Key } from "../../tree/path.js";
import { BYTES, exceedHeap, fitsHeap } from "./heap.js";
import { lastAtMost } from "./search.js";

/** A file can hold millions of repeated keys, and an issue takes more room than a value. */
const MOST_DUPLICATES: number = 1000;

const CURLY_HINT: string = "Curly quotes, as a word processor types them, are not quotes: use straight ones.";
export const BACKSLASH_HINT: string = "In a Windows path, double each backslash or write forward slashes.";

/** Whether text is `C:\temp` after its `\t` was read as an escape. */
export function isMangledPath(text: string): boolean {
  // oxlint-disable-next-line no-control-regex -- these are what the escapes turn into
  return text[1] === ":" && /^[A-Za-z]:[\x07-\x0d\x1b][a-z]/.test(text);
}

/** One text being parsed. It hands out the marks that nodes carry, and turns them back into lines and columns. */
export class Document {
  readonly origin: Origin;
  /** The keys down to the value being read. */
  readonly keys: Key[] = [];
  /** How many levels down the deepest value has been. */
  deepest: number = 0;

  private marker: ((document: Document) => void) | undefined = undefined;
  private readonly valueOffsets: number[] = [];
  private readonly keyOffsets: number[] = [];
  private readonly duplicates: Issue[] = [];
  private lineStarts: Uint32Array | undefined = undefined;
  private valueCount: number = 0;
  private bytes: number = 0;

  constructor(
    readonly text: string,
    readonly limits: Limits,
    readonly file?: string,
    directory?: string,
  ) {
    this.origin = makeOrigin({
      directory,
      locate: (mark, side) => this.locate(mark, side),
    });
  }

  /** Registers a value and gives its mark. */
  mark(offset: number, keyOffset: number = offset): number {
    this.count(1, 0, offset);
    this.reserve(BYTES.value, offset);
    this.keyOffsets.push(keyOffset);
    return this.valueOffsets.push(offset) - 1;
  }

  /** Counts values that stand `height` levels below the current keys. */
  count(values: number, height: number, offset: number): void {
    this.valueCount += values;
    if (this.valueCount > this.limits.values) this.exceed("values", offset);
    const depth = this.keys.length + height;
    if (depth > this.deepest) this.deepest = depth;
    if (depth > this.limits.depth) this.exceed("depth", offset);
  }

  /** Counts memory that the parsed text will hold. `mark` and `put` count their own. */
  reserve(bytes: number, offset: number): void {
    this.bytes += bytes;
    if (!fitsHeap(this.bytes)) exceedHeap(this.position(offset));
  }

  get values(): number {
    return this.valueCount;
  }

  /** Reads the value under `key`. */
  under<T>(key: Key, read: () => T): T {
    this.keys.push(key);
    const value = read();
    this.keys.pop();
    return value;
  }

  /** Adds an entry, noting a key that is there already. */
  put(entries: Entries<Node>, key: string, node: Node): void {
    const first = entries.get(key);
    // The next value's mark checks the sum.
    this.bytes += BYTES.key;
    if (first === undefined) entries.set(key, node);
    else this.duplicate([...this.keys, key], first, this.keyOffsets[node.mark as number]!);
  }

  duplicate(
    keys: readonly Key[],
    first: Node | undefined,
    offset: number,
    fault: string = "this key is given twice",
  ): void {
    const at = first && this.locate(first.mark, "key");
    const where = at === undefined ? "" : `, first at line ${at.line}, column ${at.column}`;
    const details: { path: string; source: Source } = { path: formatPath(keys), source: this.position(offset) };
    this.duplicates.push(makeIssue("duplicate-key", fault + where, details));
    if (this.duplicates.length >= MOST_DUPLICATES) this.finish();
  }

  finish(): void {
    failOnAny(this.duplicates);
  }

  exceed(name: keyof Limits, offset: number): never {
    return exceed(this.limits, name, { source: this.position(offset) });
  }

  /** Throws a syntax issue. `message` must quote none of the text, which may hold secrets. */
  syntax(offset: number, message: string, hint: string | undefined = this.likelyCause(offset)): never {
    throw new ConfigError([...this.duplicates, makeIssue("syntax", message, { source: this.position(offset), hint })]);
  }

  /** Refuses unquoted text that its writer most likely meant to quote. */
  refuseCurlyQuotes(text: string, offset: number): void {
    if (
      text.charCodeAt(0) < 0x2018 ||
      !/^[\u201c\u201d\u201e\u2018\u2019]/.test(text) ||
      !/[\u201c\u201d\u2018\u2019]$/.test(text) ||
      /[\u201c\u201d]/.test(text.slice(1, -1))
    ) {
      return;
    }
    const hint = "Use straight quotes. To keep the curly ones, put straight quotes around them.";
    fail("syntax", "this text stands in curly quotes", { source: this.position(offset), hint });
  }

  position(offset: number): Source {
    const starts = (this.lineStarts ??= this.findLines());
    const low = lastAtMost(starts, offset);
    return {
      ...(this.file === undefined ? {} : { file: this.file }),
      line: low + 1,
      column: offset - starts[low]! + 1,
    };
  }

  /** A typed array lies outside the heap, which a text of nothing but line ends would fill. */
  private findLines(): Uint32Array {
    const { text } = this;
    let lines = 1;
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
    const starts = new Uint32Array(lines);
    for (let line = 1; line < lines; line++) starts[line] = text.indexOf("\n", starts[line - 1]) + 1;
    return starts;
  }

  private locate(mark: Mark, side: Side): Source {
    this.markAll();
    return this.position((side === "key" ? this.keyOffsets : this.valueOffsets)[mark] ?? 0);
  }

  /** For a parser that keeps no positions: `marker` goes through the text again when the first is needed. */
  markLater(marker: (document: Document) => void): void {
    this.marker = marker;
  }

  markAll(): void {
    const marker = this.marker;
    this.marker = undefined;
    marker?.(this);
  }

  private likelyCause(offset: number): string | undefined {
    const near = this.text.slice(Math.max(0, offset - 1), offset + 2);
    if (/[\u201c\u201d\u201e\u2018\u2019]/.test(near)) return CURLY_HINT;
    const line = this.text.slice(this.text.lastIndexOf("\n", offset) + 1).split("\n", 1)[0]!;
    if (line.startsWith("```")) return "Remove the Markdown fence around the text.";
    if (/^-?(?:NaN|Infinity)\b/.test(this.text.slice(offset, offset + 10))) return "JSON has no NaN or Infinity.";
    if (/\d,\d/.test(this.text.slice(Math.max(0, offset - 2), offset + 2))) {
      return "If this is a decimal comma, write a point. Numbers take no thousands separator.";
    }
    return /[\u00a0\u2000-\u200b\u202f\u3000\ufeff]/.test(line)
      ? "This line has a no-break or invisible space."
      : undefined;
  }
}
