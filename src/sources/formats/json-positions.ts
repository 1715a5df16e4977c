// The build copies jsonc-parser into the package. Bundlers cannot follow its UMD build, Node cannot load its ES build,
// and no condition in package.json tells `bun build` from Node.
import { type JSONVisitor, type ParseErrorCode, printParseErrorCode, visit } from "jsonc-parser";
import { Entries } from "../../tree/entries.js";
import { type Node, scalarNode } from "../../tree/node.js";
import type { Key } from "../../tree/path.js";
import { BACKSLASH_HINT, type Document } from "./document.js";
import { BYTES } from "./heap.js";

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

/**
 * Records the position of every value of a JSON text, and throws if the text has a fault. This is many times slower
 * than `JSON.parse`, so it runs only when an issue needs a position.
 */
export function markJson(document: Document): void {
  const { text, origin, keys } = document;
  /** For each open object its keys so far, and for each open list its length. */
  const open: (Entries<Node> | number)[] = [];
  let key: Key = "";
  let keyOffset = 0;

  function add(offset: number, inside?: Entries<Node> | number): void {
    const parent = open.at(-1);
    if (typeof parent === "object") {
      document.put(parent, key as string, scalarNode(null, origin, document.mark(offset, keyOffset)));
    } else document.mark(offset);
    if (typeof parent === "number") [key, open[open.length - 1]] = [parent, parent + 1];
    if (inside === undefined) return;
    document.reserve(BYTES.collection, offset);
    if (parent !== undefined) keys.push(key);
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
    onObjectBegin: (offset) => add(offset, new Entries()),
    onArrayBegin: (offset) => add(offset, 0),
    onObjectEnd: close,
    onArrayEnd: close,
    onLiteralValue: (_, offset) => add(offset),
    onError(code: ParseErrorCode, offset: number): void {
      const message = FAULTS[printParseErrorCode(code)] ?? "this is not JSON";
      document.syntax(offset, message, message.includes("backslash") ? BACKSLASH_HINT : undefined);
    },
  };
  visit(text, visitor, { allowTrailingComma: true, allowEmptyContent: true });
  document.finish();
}
