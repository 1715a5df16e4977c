import { flagsOf } from "../../tree/directives.js";
import { Entries } from "../../tree/entries.js";
import {
  exactNumber,
  listNode,
  type Mark,
  type Node,
  type Origin,
  recordNode,
  type Scalar,
  scalarNode,
} from "../../tree/node.js";
import type { Document } from "./document.js";
import { BYTES, fitsHeap } from "./heap.js";
import { markJson } from "./json-positions.js";
import { before, STAND_IN, toStrictJson } from "./json-text.js";

/** No text of this length makes more nodes than a small heap holds. */
const SURELY_FITS: number = 2 ** 19;

/** Records of more keys than this are tables, and seldom alike. */
const MOST_SHARED: number = 100;

function occurrences(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

/** Whether a record has exactly these keys, in this order. Unlike `Object.keys`, it makes no list of them. */
function hasKeys(record: object, keys: readonly string[]): boolean {
  let count = 0;
  for (const key in record) if (key !== keys[count++]) return false;
  return count === keys.length;
}

function valuesAt(record: object, keys: readonly string[]): unknown[] {
  return keys.map((key) => (record as Record<string, unknown>)[key]);
}

/** The colons that follow a quote. In strict text, those are the ones after keys. */
function countKeys(strict: string): number {
  let count = 0;
  for (let at = strict.indexOf(":"); at >= 0; at = strict.indexOf(":", at + 1)) {
    if (strict.charCodeAt(at - 1) === 34 || strict.charCodeAt(before(strict, at)) === 34) count++;
  }
  return count;
}

function isStandIn(text: string): boolean {
  return text.charCodeAt(0) === STAND_IN;
}

function tokenFor(standIn: string, tokens: readonly string[]): string {
  return tokens[Number(standIn.slice(1))]!;
}

function tokenNode(token: string, origin: Origin, mark: Mark): Node {
  const parsed = JSON.parse(token) as string | number;
  return typeof parsed === "string"
    ? scalarNode(parsed, origin, mark)
    : scalarNode(exactNumber(token), origin, mark, token);
}

function keysAsWritten(keys: readonly string[], tokens: readonly string[]): string[] {
  return keys.map((key) => (isStandIn(key) ? (JSON.parse(tokenFor(key, tokens)) as string) : key));
}

/** A key that is given twice, or is a number, is left out. */
function countTexts(keys: readonly unknown[]): number {
  return new Set(keys.filter((key) => typeof key === "string")).size;
}

/** What `JSON.parse` makes of a text, the tokens that were set aside, and how many keys the text has. */
interface Parsed {
  readonly data: unknown;
  readonly tokens: readonly string[];
  readonly keyCount: number;
}

/** Turns what `JSON.parse` gave into nodes, which are numbered in the order of the text. */
function toNodes({ data, tokens, keyCount: written }: Parsed, document: Document): Node {
  const { origin } = document;
  const mostDepth = document.limits.depth;
  /** By depth. The next record there most often has the same, and shares them. */
  const lastKeys: string[][] = [];
  const none = new Entries<Node>();
  let marks = 0;
  let keyCount = 0;

  /** Converts in place, since the array is ours. */
  function convert(values: unknown[], depth: number): Node[] {
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (typeof value === "object" && value !== null) values[at] = collection(value, depth, marks++);
      else if (typeof value === "string" && tokens.length > 0 && isStandIn(value)) {
        values[at] = tokenNode(tokenFor(value, tokens), origin, marks++);
      } else values[at] = scalarNode(value as Scalar, origin, marks++);
    }
    return values as Node[];
  }

  function collection(value: object, depth: number, mark: Mark): Node {
    if (depth >= mostDepth) document.markAll();
    const node = Array.isArray(value)
      ? listNode(convert(value, depth + 1), origin, mark)
      : recordNode(entriesOf(value, depth), origin, mark);
    // This is far quicker now, with its parts at hand, than in a walk of its own.
    flagsOf(node);
    return node;
  }

  function entriesOf(record: object, depth: number): Entries<Node> {
    const last = lastKeys[depth];
    let keys = last !== undefined && hasKeys(record, last) ? last : Object.keys(record);
    if (keys.length === 0) return none;
    // The engine keeps a wide object as a table, and would sort that a second time for `Object.values`.
    const values = keys.length > MOST_SHARED ? valuesAt(record, keys) : Object.values(record);
    if (keys !== last && tokens.length > 0 && keys.some(isStandIn)) {
      keys = keysAsWritten(keys, tokens);
      keyCount += countTexts(keys);
    } else {
      if (keys.length <= MOST_SHARED) lastKeys[depth] = keys;
      keyCount += values.length;
    }
    return new Entries(keys, convert(values, depth + 1));
  }

  const root = convert([data], 0)[0]!;
  // A key that the data does not account for was given twice.
  return keyCount === written ? root : refuse(document);
}

/** Too many values are refused before they fill the heap. */
function refuseTooMany(document: Document): void {
  const { text, limits } = document;
  const collections = occurrences(text, "[") + occurrences(text, "{");
  const values = occurrences(text, ",") + collections + 1;
  if (values > limits.values || !fitsHeap(values * BYTES.value + collections * BYTES.collection)) document.markAll();
}

/** Apart, so that its copy of the text is let go before the nodes are made. Undefined if there is no value. */
function parseText(document: Document): Parsed | undefined {
  const { strict, tokens } = toStrictJson(document.text);
  try {
    return { data: JSON.parse(strict), tokens, keyCount: countKeys(strict) };
  } catch (error) {
    if ((error as Error).name !== "SyntaxError") throw error;
    return /[^ \t\n\r]/.test(strict) ? refuse(document) : undefined;
  }
}

function refuse(document: Document): never {
  document.markAll();
  return document.syntax(0, "this is not JSON");
}

/** Parses JSON, with comments and trailing commas. Undefined for text that holds no value. */
export function parseJson(document: Document): Node | undefined {
  const { text, limits } = document;
  document.markLater(markJson);
  if (text.length > Math.min(limits.values, SURELY_FITS)) refuseTooMany(document);
  const parsed = parseText(document);
  try {
    return parsed && toNodes(parsed, document);
  } catch (error) {
    // A token that was set aside is at fault.
    if ((error as Error).name === "SyntaxError") refuse(document);
    throw error;
  }
}
