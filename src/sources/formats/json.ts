import { contentsOf } from "../../tree/directives.js";
import { Entries } from "../../tree/entries.js";
import {
  exactNumber,
  listNode,
  type Mark,
  type Node,
  recordNode,
  type RecordNode,
  type Scalar,
  scalarNode,
} from "../../tree/node.js";
import type { Document } from "./document.js";
import { BYTES, fitsHeap } from "./heap.js";
import { markJson } from "./json-positions.js";
import { before, STAND_IN, toStrictJson } from "./json-text.js";

/** No text of this length makes more nodes than a small heap holds. */
const SURELY_FITS: number = 2 ** 19;

function occurrences(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

function isSameList(a: readonly string[], b: readonly string[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

function valuesAt(record: object, keys: readonly string[]): unknown[] {
  return keys.map((key) => (record as Record<string, unknown>)[key]);
}

/** The colons that follow a quote. In strict text, those are the ones after keys. */
function countKeys(strict: string): number {
  let count = 0;
  for (let at = strict.indexOf(":"); at >= 0; at = strict.indexOf(":", at + 1)) {
    if (strict.charCodeAt(before(strict, at)) === 34) count++;
  }
  return count;
}

/** Turns what `JSON.parse` gave into nodes, which are numbered in the order of the text. */
class Converter {
  keyCount: number = 0;
  #marks: number = 0;
  /** By depth. The next record there most often has the same, and shares them. */
  readonly #lastKeys: string[][] = [];
  readonly #none: Entries<Node> = new Entries();

  constructor(
    private readonly document: Document,
    private readonly tokens: readonly string[],
  ) {}

  convert(value: unknown, depth: number): Node {
    const { origin, limits } = this.document;
    const mark = this.#marks++;
    if (typeof value === "string" && value.charCodeAt(0) === STAND_IN) {
      const token = this.#token(value);
      const parsed = JSON.parse(token) as string | number;
      return typeof parsed === "string"
        ? scalarNode(parsed, origin, mark)
        : scalarNode(exactNumber(token), origin, mark, token);
    }
    if (typeof value !== "object" || value === null) return scalarNode(value as Scalar, origin, mark);
    if (depth >= limits.depth) this.document.markAll();
    const node = Array.isArray(value)
      ? listNode(this.#nodesFor(value, depth), origin, mark)
      : this.#record(value, depth, mark);
    // This is far quicker now, with its parts at hand, than in a walk of its own.
    contentsOf(node);
    return node;
  }

  /** Converts in place, since the array is ours. */
  #nodesFor(values: unknown[], depth: number): Node[] {
    for (let at = 0; at < values.length; at++) values[at] = this.convert(values[at], depth + 1);
    return values as Node[];
  }

  #record(record: object, depth: number, mark: Mark): RecordNode {
    const keys = Object.keys(record);
    // The engine keeps a wide object as a table, and would sort that a second time for `Object.values`.
    const values = keys.length > 100 ? valuesAt(record, keys) : Object.values(record);
    const entries =
      keys.length === 0 ? this.#none : new Entries(this.#asWritten(keys, depth), this.#nodesFor(values, depth));
    return recordNode(entries, this.document.origin, mark);
  }

  #token(standIn: string): string {
    return this.tokens[Number(standIn.slice(1))]!;
  }

  #asWritten(keys: string[], depth: number): string[] {
    const last = this.#lastKeys[depth];
    if (last !== undefined && isSameList(last, keys)) {
      this.keyCount += keys.length;
      return last;
    }
    if (this.tokens.length === 0 || !keys.some((key) => key.charCodeAt(0) === STAND_IN)) {
      this.keyCount += keys.length;
      return (this.#lastKeys[depth] = keys);
    }
    const written = keys.map((key): unknown => (key.charCodeAt(0) === STAND_IN ? JSON.parse(this.#token(key)) : key));
    this.keyCount += new Set(written.filter((key) => typeof key === "string")).size;
    return written as string[];
  }
}

/** Parses JSON, with comments and trailing commas. Undefined for text that holds no value. */
export function parseJson(document: Document): Node | undefined {
  const { text, limits } = document;
  document.markLater(markJson);
  // Too many values are refused before they fill the heap.
  if (text.length > Math.min(limits.values, SURELY_FITS)) {
    const collections = occurrences(text, "[") + occurrences(text, "{");
    const values = occurrences(text, ",") + collections + 1;
    if (values > limits.values || !fitsHeap(values * BYTES.value + collections * BYTES.collection)) document.markAll();
  }
  const { strict, tokens } = toStrictJson(text);
  if (!/[^ \t\n\r]/.test(strict)) return undefined;
  try {
    const converter = new Converter(document, tokens);
    const root = converter.convert(JSON.parse(strict), 0);
    // A key that the data does not account for was given twice.
    if (converter.keyCount === countKeys(strict)) return root;
  } catch (error) {
    if ((error as Error).name !== "SyntaxError") throw error;
  }
  document.markAll();
  return document.syntax(0, "this is not JSON");
}
