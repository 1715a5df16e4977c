import type { JSONVisitor, ParseErrorCode } from "jsonc-parser";
import dependencies from "../dependencies.cjs";
import { nodeFromData } from "../tree/data.js";
import { childrenOf, exactNumber, listNode, type Node, recordNode, type Scalar, scalarNode } from "../tree/node.js";
import { BACKSLASH_HINT, type Document } from "./document.js";

const FAULTS: Readonly<Record<string, string>> = {
  InvalidSymbol: "this is not JSON: text and keys need double quotes",
  InvalidNumberFormat: "this is not a JSON number",
  PropertyNameExpected: "expected a key in double quotes",
  ValueExpected: "expected a value",
  ColonExpected: "expected a colon",
  CommaExpected: "expected a comma",
  CloseBraceExpected: "expected a closing brace",
  CloseBracketExpected: "expected a closing bracket",
  EndOfFileExpected: "expected the end of the file",
  UnexpectedEndOfComment: "this comment is never closed",
  UnexpectedEndOfString: "this text is not closed on its line",
  UnexpectedEndOfNumber: "this number is cut short",
  InvalidUnicode: "this text has a backslash that starts no escape",
  InvalidEscapeCharacter: "this text has a backslash that starts no escape",
  InvalidCharacter: "this text holds a tab or another control character, which needs an escape",
};

const NUMBER: RegExp = /-?[\d.eE+-]*/y;

/**
 * How many keys the text holds, or undefined if `JSON.parse` would not do: for a comment, for a number that it would
 * respell or round, and for a size that only the careful parser may refuse.
 */
function countKeys({ text, limits }: Document): number | undefined {
  let [keys, depth, commas] = [0, 0, 0];
  for (let at: number = 0; at < text.length; at++) {
    const code: number = text.charCodeAt(at);
    if (code <= 0x20) continue;
    if (code === 0x22) {
      at = closingQuote(text, at);
    } else if (code === 0x3a) {
      keys++;
    } else if (code === 0x2c) {
      commas++;
    } else if (code === 0x7b || code === 0x5b) {
      if (++depth >= limits.depth) return undefined;
      commas++;
    } else if (code === 0x7d || code === 0x5d) {
      depth--;
    } else if (code === 0x2d || (code >= 0x30 && code <= 0x39)) {
      NUMBER.lastIndex = at;
      NUMBER.test(text);
      const written: string = text.slice(at, NUMBER.lastIndex);
      if (written.length > 15 || String(Number(written)) !== written) return undefined;
      at = NUMBER.lastIndex - 1;
    } else if (code === 0x2f) {
      return undefined;
    }
  }
  return commas < limits.values ? keys : undefined;
}

function closingQuote(text: string, start: number): number {
  for (let at: number = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let before: number = at - 1;
    while (text.charCodeAt(before) === 0x5c) before--;
    if ((at - before) % 2 === 1) return at;
  }
  return text.length;
}

function keysIn(node: Node): number {
  if (node.kind === "scalar") return 0;
  let keys: number = node.kind === "record" ? node.entries.size : 0;
  const children: Iterable<Node> =
    node.kind === "record" ? node.entries.values() : node.kind === "list" ? node.items : [];
  for (const child of children) keys += keysIn(child);
  return keys;
}

/** The common case, at the speed of `JSON.parse`. The careful parser runs later only if a position is asked for. */
function parseQuickly(document: Document): Node | undefined {
  const keys: number | undefined = countKeys(document);
  if (keys === undefined) return undefined;
  let data: unknown;
  try {
    data = JSON.parse(document.text);
  } catch {
    return undefined;
  }
  const root: Node = nodeFromData(data, document.origin, document.limits);
  // Fewer keys than colons: one was given twice.
  if (keysIn(root) !== keys) return undefined;
  document.findMarks = (): number[] => pairMarks(root, parseCarefully(document)!, []);
  return root;
}

function pairMarks(quick: Node, careful: Node, marks: number[]): number[] {
  marks[quick.mark] = careful.mark;
  const twins: Map<unknown, Node> = new Map(childrenOf(careful));
  for (const [key, child] of childrenOf(quick)) pairMarks(child, twins.get(key)!, marks);
  return marks;
}

function parseCarefully(document: Document): Node | undefined {
  const { visit, printParseErrorCode } = dependencies.jsonc();
  const { text, origin, keys } = document;
  const top: Node[] = [];
  const open: (Node[] | Map<string, Node>)[] = [top];
  let key: string = "";
  let keyOffset: number = 0;

  function add(offset: number, make: (mark: number) => Node, inside?: Node[] | Map<string, Node>): void {
    const parent: Node[] | Map<string, Node> = open.at(-1)!;
    const node: Node = make(document.mark(offset, Array.isArray(parent) ? offset : keyOffset));
    if (Array.isArray(parent)) parent.push(node);
    else document.put(parent, key, node);
    if (inside === undefined) return;
    if (parent !== top) keys.push(Array.isArray(parent) ? parent.length - 1 : key);
    open.push(inside);
  }

  function close(): void {
    open.pop();
    keys.pop();
  }

  const visitor: JSONVisitor = {
    onObjectProperty(name: string, offset: number): void {
      [key, keyOffset] = [name, offset];
    },
    onObjectBegin(offset: number): void {
      const entries: Map<string, Node> = new Map();
      add(offset, (mark: number): Node => recordNode(entries, origin, mark), entries);
    },
    onArrayBegin(offset: number): void {
      const items: Node[] = [];
      add(offset, (mark: number): Node => listNode(items, origin, mark), items);
    },
    onObjectEnd: close,
    onArrayEnd: close,
    onLiteralValue(value: Scalar, offset: number, length: number): void {
      const written: string | undefined = typeof value === "number" ? text.slice(offset, offset + length) : undefined;
      const exact: Scalar = written === undefined ? value : exactNumber(written);
      add(offset, (mark: number): Node => scalarNode(exact, origin, mark, written));
    },
    onError(code: ParseErrorCode, offset: number): void {
      const message: string = FAULTS[printParseErrorCode(code)] ?? "this is not JSON";
      document.syntax(offset, message, message.includes("backslash") ? BACKSLASH_HINT : undefined);
    },
  };
  visit(text, visitor, { allowTrailingComma: true, allowEmptyContent: true });
  document.finish();
  return top[0];
}

/** Parses JSON, with comments and trailing commas. Undefined for text that holds no value. */
export function parseJson(document: Document): Node | undefined {
  return parseQuickly(document) ?? parseCarefully(document);
}
