import { BACKSLASH_HINT, type Document } from "./document.js";

/** Where js-yaml gave up, and why. The reason can quote the source, so it is never shown. */
export interface YamlFault {
  readonly reason: string;
  readonly offset: number;
}

export const BAD_TAG: string = "this tag is not supported; text that starts with ! needs quotes";
const BAD_INDENT: string = "the indentation is uneven, or a bracket is never closed";
const MISSING: string = "a quote, bracket, comma, colon or space is missing";
const NESTED_KEY: string = 'the indentation is uneven, or text that holds ": " needs quotes';

/** The start of the last line before `offset` that holds more than white space or a comment. */
function contentBefore(text: string, offset: number): number {
  for (let end = offset; end > 0;) {
    const start = text.lastIndexOf("\n", end - 1) + 1;
    const indent = text.slice(start, end).search(/[^ \t]/);
    if (indent >= 0 && text[start + indent] !== "#") return start + indent;
    end = start - 1;
  }
  return 0;
}

function refuseEscape(document: Document, offset: number): never {
  return document.syntax(offset, "this text has a backslash that starts no escape", BACKSLASH_HINT);
}

/** js-yaml turns an escape beyond the end of Unicode into some other character. */
export function checkEscapes(document: Document, start: number, end: number): void {
  const written = document.text.slice(start, end);
  if (!written.includes("\\U")) return;
  for (const { 1: beyond, index } of written.matchAll(/\\(?:(U(?!000|0010))|.)/g)) {
    if (beyond !== undefined) refuseEscape(document, start + index);
  }
}

/** After a list that is not indented, js-yaml takes the rest of its last line for the next key: `- "a" b: 1`. */
export function checkKeyStartsLine(document: Document, offset: number): void {
  const before = document.text.slice(document.text.lastIndexOf("\n", offset - 1) + 1, offset);
  if (/^ *[^ ?:&!]/.test(before)) document.syntax(offset, NESTED_KEY);
}

/** Throws the issue for a fault. js-yaml has one reason for many causes, so the text at the fault tells them apart. */
export function refuseYaml(document: Document, { reason, offset }: YamlFault): never {
  const { text } = document;
  const lineStart = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
  const before = text.slice(lineStart, offset);
  const here = text[offset] ?? "";
  if (reason.startsWith("nesting exceeded")) document.exceed("depth", offset);
  if (/^(?:unknown escape|expected hex)/.test(reason)) refuseEscape(document, text.lastIndexOf("\\", offset - 1));
  if (/^(?:tag |named tag|undeclared tag|.* verbatim tag)/.test(reason)) {
    document.syntax(lineStart + Math.max(0, before.search(/(?<![^\s,[{])!/)), BAD_TAG);
  }
  if (/^ *\t/.test(text.slice(lineStart, offset + 1)) && /^(?:tab|bad|deficient|end of)/.test(reason)) {
    document.syntax(text.indexOf("\t", lineStart), "YAML is indented with spaces, and this line has a tab");
  }
  if (here === "{" && before.endsWith("$")) {
    document.syntax(offset, MISSING, "Inside [...] or {...}, a placeholder needs quotes.");
  }
  if (/[@`%,]/.test(here) && /(?:^|[-:?] |[,[{])\s*$/.test(before.slice(-80)) && !reason.includes("node content")) {
    document.syntax(offset, "text that starts with this character needs quotes");
  }
  if (reason.startsWith("expected ':'")) document.syntax(contentBefore(text, offset), MISSING);
  if (reason.includes("multiline key")) document.syntax(contentBefore(text, lineStart), MISSING);
  if (here === ":" && reason.startsWith("end of")) {
    document.syntax(contentBefore(text, lineStart), 'expected "key: value" on one line');
  }
  if (here === ":" && reason.startsWith("bad indentation")) {
    // The fault is the value that runs into this colon, which may have begun on the line above.
    const start = /:\s/.test(before) ? lineStart : contentBefore(text, lineStart);
    const separator = /:[ \t]+/.exec(text.slice(start, offset));
    document.syntax(separator === null ? start : start + separator.index + separator[0].length, NESTED_KEY);
  }
  if (/quoted scalar|missed comma|whitespace character/.test(reason)) document.syntax(offset, MISSING);
  const misplaced = /^(?:bad indentation|end of the stream)/.test(reason) && before.trim() === "";
  if (misplaced) document.syntax(lineStart, BAD_INDENT);
  if (/deficient|within a flow/.test(reason)) {
    document.syntax(offset, "the indentation is uneven, or a quote or bracket is never closed");
  }
  return document.syntax(offset, "this is not valid YAML");
}
