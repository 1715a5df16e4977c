import { dependencies } from "../../dependencies.js";
import { makeIssue, type Source } from "../../issues/issue.js";
import { withLineFeeds } from "../decoding.js";
import type { FileReading } from "../disk.js";
import { BACKSLASH_HINT, Document, isMangledPath } from "../formats/document.js";

/** One assignment in a `.env` file, not yet expanded. */
export interface EnvLine {
  readonly name: string;
  readonly text: string;
  /** Whether it stood in single quotes. */
  readonly literal: boolean;
  readonly source: Source;
}

const ASSIGNMENT: RegExp = /[^\S\n]*(?:export[^\S\n]+)?([\w.-]+)(?:[^\S\n]*=|:(?=\s))[^\S\n]*/y;

function endOfLine(text: string, from: number): number {
  const end = text.indexOf("\n", from);
  return end < 0 ? text.length : end;
}

/** Where a value ends: with the line of its closing quote. */
function endOfValue(document: Document, start: number): number {
  const { text } = document;
  const quote = text[start] ?? "";
  if (!/["'`]/.test(quote)) return endOfLine(text, start);
  const lineEnd = endOfLine(text, start);
  let close = text.indexOf(quote, start + 1);
  // A backslash escapes a quote, unless that quote ends the first line, as in "C:\dir\".
  while (close >= 0 && text[close - 1] === "\\" && close + 1 !== lineEnd) close = text.indexOf(quote, close + 1);
  const end = close < 0 ? -1 : endOfLine(text, close);
  if (close < 0 || (close > lineEnd && !/^\s*(?:#|$)/.test(text.slice(close + 1, end)))) {
    document.syntax(start, "this quote is never closed");
  }
  return end;
}

/**
 * Reads a `.env` file. dotenv gives each value; the lines are split here because it reports no positions, does not say
 * which quotes a value had, and passes over what it cannot read without a word.
 */
export function readEnvFile(file: string, optional: boolean, { limits, warn, disk }: FileReading): EnvLine[] {
  const text = withLineFeeds(disk.text(file, optional) ?? "");
  const document = new Document(text, limits, file);
  const definitions: EnvLine[] = [];
  const caution = (offset: number, message: string, hint: string): void =>
    warn(makeIssue("syntax", message, { source: document.position(offset), hint }));

  for (let at = 0, end: number; at < text.length; at = end + 1) {
    end = endOfLine(text, at);
    if (/^(?:#|$)/.test(text.slice(at, end).trimStart())) continue;
    ASSIGNMENT.lastIndex = at;
    const match = ASSIGNMENT.exec(text);
    if (match === null) {
      caution(at, "this line is not an assignment, and was skipped", "Write NAME=value, or start a comment with #.");
      continue;
    }
    const name = match[1]!;
    const start = at + match[0].length;
    end = endOfValue(document, start);
    document.count(1, 0, start);
    if (end - start > limits.stringLength) document.exceed("stringLength", start);
    const written = text.slice(start, end);
    const value = dependencies.dotenv().parse(`VALUE=${written}`)["VALUE"] ?? "";
    const bare = written.startsWith(value) && !/^["'`]/.test(written);
    if (bare) document.refuseCurlyQuotes(value, start);
    if (written.startsWith(value) && written[value.length] === "#" && /\S/.test(text[start + value.length - 1]!)) {
      caution(start + value.length, `a # cuts the value of ${name} short`, "Put the value in single quotes.");
    }
    if (isMangledPath(value)) caution(start, `a backslash in ${name} was read as an escape`, BACKSLASH_HINT);
    definitions.push({ name, text: value, literal: written.startsWith("'"), source: document.position(start) });
  }
  return definitions;
}
