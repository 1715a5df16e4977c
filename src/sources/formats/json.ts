import type { JSONVisitor, ParseErrorCode } from "jsonc-parser";
import dependencies from "../../dependencies.cjs";
import { Entries } from "../../tree/entries.js";
import { exactNumber, listNode, type Node, recordNode, type Scalar, scalarNode } from "../../tree/node.js";
import { BACKSLASH_HINT, type Document } from "./document.js";
import { parseQuickly } from "./quick-json.js";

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

function parseCarefully(document: Document): Node | undefined {
  const { visit, printParseErrorCode } = dependencies.jsonc();
  const { text, origin, keys } = document;
  const top: Node[] = [];
  const open: (Node[] | Entries<Node>)[] = [top];
  let key = "";
  let keyOffset = 0;

  function add(offset: number, make: (mark: number) => Node, inside?: Node[] | Entries<Node>): void {
    const parent = open.at(-1)!;
    const node = make(document.mark(offset, Array.isArray(parent) ? offset : keyOffset));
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
      const entries = new Entries<Node>();
      add(offset, (mark) => recordNode(entries, origin, mark), entries);
    },
    onArrayBegin(offset: number): void {
      const items: Node[] = [];
      add(offset, (mark) => listNode(items, origin, mark), items);
    },
    onObjectEnd: close,
    onArrayEnd: close,
    onLiteralValue(value: Scalar, offset: number, length: number): void {
      const written = typeof value === "number" ? text.slice(offset, offset + length) : undefined;
      const exact = written === undefined ? value : exactNumber(written);
      add(offset, (mark) => scalarNode(exact, origin, mark, written));
    },
    onError(code: ParseErrorCode, offset: number): void {
      const message = FAULTS[printParseErrorCode(code)] ?? "this is not JSON";
      document.syntax(offset, message, message.includes("backslash") ? BACKSLASH_HINT : undefined);
    },
  };
  visit(text, visitor, { allowTrailingComma: true, allowEmptyContent: true });
  document.finish();
  return top[0];
}

/** Parses JSON, with comments and trailing commas. Undefined for text that holds no value. */
export function parseJson(document: Document): Node | undefined {
  document.reparse = () => parseCarefully(document);
  return parseQuickly(document) ?? parseCarefully(document);
}
