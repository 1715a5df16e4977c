import type { AST } from "toml-eslint-parser";
import dependencies from "../../dependencies.cjs";
import { Entries } from "../../tree/entries.js";
import { childOf } from "../../tree/lookup.js";
import { exactNumber, listNode, type Node, recordNode, type RecordNode, scalarNode } from "../../tree/node.js";
import type { Key } from "../../tree/path.js";
import { type Place, rootPlace } from "../../tree/place.js";
import { BACKSLASH_HINT, type Document } from "./document.js";
import { openTable } from "./tables.js";

const STRING_OR_COMMENT_OR_MARK: RegExp =
  /"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|"(?:\\.|[^"\\\n])*"?|'[^'\n]*'?|#.*|[[\]{},=]/g;

/** Refuses a runaway file before the parser builds a tree of it. */
function checkSize(document: Document): void {
  let [depth, values] = [0, 0];
  for (const { 0: token, index } of document.text.matchAll(STRING_OR_COMMENT_OR_MARK)) {
    if ((token === "[" || token === "{") && ++depth > document.limits.depth) document.exceed("depth", index);
    if (token === "]" || token === "}") depth--;
    if ((token === "," || token === "=") && ++values > 2 * document.limits.values) document.exceed("values", index);
  }
}

function parse(text: string): AST.TOMLTopLevelTable {
  return dependencies.toml().parseTOML(text, { tomlVersion: "1.1" }).body[0];
}

function namesIn(key: AST.TOMLKey): string[] {
  return key.keys.map((part) => ("name" in part ? part.name : part.value));
}

function convert(document: Document, value: AST.TOMLContentNode, keyOffset?: number): Node {
  const { origin } = document;
  const mark = document.mark(value.range[0], keyOffset);
  if (value.type === "TOMLArray") {
    const items = value.elements.map((item, index) => {
      return document.under(index, () => convert(document, item));
    });
    return listNode(items, origin, mark);
  }
  if (value.type === "TOMLInlineTable") {
    const entries: Entries<Node> = new Entries();
    for (const pair of value.body) addPair(document, entries, pair);
    return recordNode(entries, origin, mark);
  }
  const text = document.text.slice(...value.range);
  if (value.kind === "integer") return scalarNode(exactNumber(String(value.bigint)), origin, mark, text);
  if (value.kind === "float") return scalarNode(value.value, origin, mark, text);
  // Dates stay text: what one means is for its builder to say.
  return scalarNode(value.kind === "string" || value.kind === "boolean" ? value.value : text, origin, mark);
}

function addPair(document: Document, table: Entries<Node>, { key, value }: AST.TOMLKeyValue): void {
  const names = namesIn(key);
  const entries = openTable(document, table, names.slice(0, -1), key.range[0]);
  document.keys.push(...names);
  entries.set(names.at(-1)!, convert(document, value, key.range[0]));
  document.keys.length -= names.length;
}

function convertTop(document: Document, top: AST.TOMLTopLevelTable): RecordNode {
  const entries: Entries<Node> = new Entries();
  const root = recordNode(entries, document.origin, document.mark(0));
  for (const item of top.body) {
    if (item.type === "TOMLKeyValue") {
      addPair(document, entries, item);
      continue;
    }
    const table = openTable(document, entries, item.resolvedKey, item.range[0]);
    document.keys.push(...item.resolvedKey);
    for (const pair of item.body) addPair(document, table, pair);
    document.keys.length = 0;
  }
  return root;
}

/** The parser gives only the second position of a repeated key. The first is in the lines before it. */
function reportDuplicate(document: Document, offset: number): void {
  const { text } = document;
  const start = text.lastIndexOf("\n", offset) + 1;
  const line = text.slice(start).split("\n", 1)[0]!;
  let keys: readonly Key[] = [];
  let first: Node | undefined;
  try {
    const before = parse(text.slice(0, start));
    const last = before.body.at(-1);
    const again = parse(line.replace(/=.*/, "= 0")).body[0]!;
    const table = again.type === "TOMLKeyValue" && last?.type === "TOMLTable" ? last.resolvedKey : [];
    keys = [...table, ...namesIn(again.key)];
    first = keys.reduce<Place>(childOf, rootPlace(convertTop(document, before))).node;
  } catch {
    // The line is part of a longer value and does not parse alone. The second position still stands.
  }
  document.duplicate(keys, first, offset);
}

/** Parses TOML 1.1. */
export function parseToml(document: Document): Node {
  checkSize(document);
  let top: AST.TOMLTopLevelTable;
  try {
    top = parse(document.text);
  } catch (error) {
    if (!(error instanceof dependencies.toml().ParseError)) throw error;
    const { message, index } = error;
    if (message.includes("multiple times")) {
      reportDuplicate(document, index);
      document.finish();
    }
    const line = document.text.slice(document.text.lastIndexOf("\n", index) + 1, index);
    const escape = /escape|code point/i.test(message) && line.includes("\\");
    // Its messages are fixed, but for those that name a character of the text.
    const words = /code point/i.test(message) ? "this character is not allowed here" : message.toLowerCase();
    return document.syntax(index, `this is not valid TOML: ${words}`, escape ? BACKSLASH_HINT : undefined);
  }
  return convertTop(document, top);
}
