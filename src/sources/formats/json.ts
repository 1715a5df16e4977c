import { Entries } from "../../tree/entries.js";
import { exactNumber, listNode, type Node, recordNode, type Scalar, scalarNode } from "../../tree/node.js";
import type { Document } from "./document.js";
import { markJson } from "./json-positions.js";
import { before, STAND_IN, toStrictJson } from "./json-text.js";

function occurrences(text: string, character: string, counts?: (at: number) => boolean): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) {
    if (counts === undefined || counts(at)) count++;
  }
  return count;
}

/** Turns what `JSON.parse` gave into nodes, which are numbered in the order of the text. */
class Converter {
  keyCount: number = 0;
  #marks: number = 0;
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
    const values = Array.isArray(value) ? (value as unknown[]) : Object.values(value);
    const nodes = values.map((child) => this.convert(child, depth + 1));
    if (values === value) return listNode(nodes, origin, mark);
    return recordNode(nodes.length === 0 ? this.#none : new Entries(this.#keysOf(value), nodes), origin, mark);
  }

  #token(standIn: string): string {
    return this.tokens[Number(standIn.slice(1))]!;
  }

  #keysOf(record: object): string[] {
    const keys = Object.keys(record);
    if (this.tokens.length === 0 || !keys.some((key) => key.charCodeAt(0) === STAND_IN)) {
      this.keyCount += keys.length;
      return keys;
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
  const mostValues = (): number => occurrences(text, ",") + occurrences(text, "[") + occurrences(text, "{") + 1;
  if (text.length > limits.values && mostValues() > limits.values) document.markAll();
  const { strict, tokens } = toStrictJson(text);
  if (!/[^ \t\n\r]/.test(strict)) return undefined;
  try {
    const converter = new Converter(document, tokens);
    const root = converter.convert(JSON.parse(strict), 0);
    // A key that the data does not account for was given twice.
    if (converter.keyCount === occurrences(strict, ":", (at) => strict[before(strict, at)] === '"')) return root;
  } catch (error) {
    if ((error as Error).name !== "SyntaxError") throw error;
  }
  document.markAll();
  return document.syntax(0, "this is not JSON");
}
