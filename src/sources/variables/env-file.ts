import { dependencies } from "../../dependencies.cjs";
import { makeIssue, type Source } from "../../issues/issue.js";
import { endOfLine, withLineFeeds } from "../decoding.js";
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
const VALUE_END: RegExp = /[^\S\n]*(?:[#\n]|$)/y;

/** Where a quoted value ends: with the line of its closing quote. Undefined if it has none. */
function endOfQuoted(document: Document, start: number): number | undefined {
  const { text } = document;
  const quote = text[start]!;
  const lineEnd = endOfLine(text, start);
  const quotes: number[] = [];
  for (let at = text.indexOf(quote, start + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    quotes.push(at);
    if (text[at - 1] !== "\\" || at + 1 === lineEnd) break;
  }
  // As in dotenv, a quote after a backslash closes the value if no later one does: "C:\dir\" # comment.
  const close = quotes.findLast((at) => {
    VALUE_END.lastIndex = at + 1;
    return VALUE_END.test(text);
  });
  if (close !== undefined) return endOfLine(text, close);
  const last = quotes.at(-1) ?? -1;
  if (last >= 0 && last < lineEnd) return lineEnd;
  // A single quote may be an apostrophe. This may be a value of several lines, of which dotenv would keep the first.
  if (quote === '"' && last > lineEnd) document.syntax(start, "this quote is never closed");
  return undefined;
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
    const closed = /["'`]/.test(text[start] ?? "") ? endOfQuoted(document, start) : endOfLine(text, start);
    end = closed ?? endOfLine(text, start);
    if (closed === undefined) {
      caution(
        start,
        `the quote in ${name} is never closed, and is part of the value`,
        "Close it, or put the value in other quotes.",
      );
    }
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
    definitions.push({
      name,
      text: value,
      literal: closed !== undefined && written.startsWith("'"),
      source: document.position(start),
    });
  }
  return definitions;
}
