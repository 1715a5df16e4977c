// Our messages for text that is not YAML. js-yaml's own can quote the source, which may hold secrets.
import { endOfLine } from "../decoding.js";
import { BACKSLASH_HINT, type Document } from "./document.js";

/** Where js-yaml gave up, and why. Never show the reason. */
export interface YamlFault {
  readonly reason: string;
  readonly offset: number;
}

export const BAD_TAG: string = "this tag is not supported; text that starts with ! needs quotes";
const BAD_INDENT: string = "the indentation is uneven, or a bracket is never closed";
const MISSING: string = "a quote, bracket, comma, colon or space is missing";
const NESTED_KEY: string = 'the indentation is uneven, or text that holds ": " needs quotes';
const NOT_AN_ENTRY: string = 'expected "key: value" on one line';
const TEXT_AFTER_QUOTE: string = "text that starts with a quote and goes on after it needs quotes around it all";

/** The reasons that have one cause, each with our message for that cause. */
const MESSAGES: readonly (readonly [reason: RegExp, message: string])[] = [
  [/^duplication of an anchor/, "a value takes one anchor"],
  [/^duplication of a tag/, "a value takes one tag"],
  [/^alias node should not/, "an alias takes no anchor or tag"],
  [/^expected the node content/, "there is no entry before this comma"],
  [/^(?:a line break is|repeat of|bad explicit)/, "text after | or > belongs on the next line, or else needs quotes"],
  [/^(?:name of an|directive)/, "text that starts with this character needs quotes"],
];

function startOfLine(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/** The start of the last line before `offset` that holds more than white space or a comment. */
function contentBefore(text: string, offset: number): number {
  for (let end = offset; end > 0;) {
    const start = startOfLine(text, end);
    const indent = text.slice(start, end).search(/[^ \t]/);
    if (indent >= 0 && text[start + indent] !== "#") return start + indent;
    end = start - 1;
  }
  return 0;
}

export function refuseEscape(document: Document, offset: number): never {
  return document.syntax(offset, "this text has a backslash that starts no escape", BACKSLASH_HINT);
}

/** After a list that is not indented, js-yaml takes the rest of its last line for the next key: `- "a" b: 1`. */
export function checkKeyStartsLine(document: Document, offset: number): void {
  const before = document.text.slice(startOfLine(document.text, offset), offset);
  if (/^ *[^ ?:&!]/.test(before)) document.syntax(offset, /["'] *$/.test(before) ? TEXT_AFTER_QUOTE : MISSING);
}

/** After an anchor or a tag, js-yaml lets a block object start on the line of its key: `note: &n Mind: the gap`. */
export function checkObjectStartsLine(document: Document, offset: number, keyOffset: number): void {
  if (keyOffset < offset && endOfLine(document.text, keyOffset) > offset) document.syntax(offset, NESTED_KEY);
}

/** Throws if the reason alone tells the cause. */
function refuseByReason(document: Document, { reason, offset }: YamlFault): void {
  const { text } = document;
  const lineStart = startOfLine(text, offset);
  if (reason.startsWith("nesting exceeded")) document.exceed("depth", offset);
  if (/^(?:unknown escape|expected hex)/.test(reason)) refuseEscape(document, text.lastIndexOf("\\", offset - 1));
  if (/^(?:tag |named tag|undeclared tag|unexpected end .* verbatim tag)/.test(reason)) {
    document.syntax(lineStart + Math.max(0, text.slice(lineStart, offset).search(/(?<![^\s,[{])!/)), BAD_TAG);
  }
  if (reason.startsWith("expected ':'")) document.syntax(contentBefore(text, offset), MISSING);
  if (reason.includes("multiline key")) document.syntax(contentBefore(text, lineStart), MISSING);
  for (const [pattern, message] of MESSAGES) if (pattern.test(reason)) document.syntax(offset, message);
}

/** Throws if the character at the fault tells the cause. js-yaml calls most of these causes bad indentation. */
function refuseByCharacter(document: Document, { reason, offset }: YamlFault): void {
  const { text } = document;
  const lineStart = startOfLine(text, offset);
  const before = text.slice(lineStart, offset);
  const here = text[offset] ?? "";
  if (/^ *\t/.test(before + here) && /^(?:tab|bad|deficient|end of)/.test(reason)) {
    document.syntax(text.indexOf("\t", lineStart), "YAML is indented with spaces, and this line has a tab");
  }
  if (here === "{" && before.endsWith("$")) {
    document.syntax(offset, MISSING, "Inside [...] or {...}, a placeholder needs quotes.");
  }
  if (/[@`%,]/.test(here) && /(?:^|[-:?] |[,[{])\s*$/.test(before.slice(-80))) {
    document.syntax(offset, "text that starts with this character needs quotes");
  }
  if (!/^(?:bad indentation|end of the stream)/.test(reason)) return;
  if (here === "]" || here === "}") document.syntax(offset, "this bracket closes nothing");
  if (here === "-" && before === "") document.syntax(offset, NOT_AN_ENTRY);
  if (here === ":" && reason.startsWith("end of")) document.syntax(contentBefore(text, lineStart), NOT_AN_ENTRY);
  if (here === ":") {
    // The fault is the value that runs into this colon, which may have begun on the line above.
    const start = /:\s/.test(before) ? lineStart : contentBefore(text, lineStart);
    const separator = /:[ \t]+/.exec(text.slice(start, offset));
    document.syntax(separator === null ? start : start + separator.index + separator[0].length, NESTED_KEY);
  }
  if (before.trim() === "") document.syntax(lineStart, BAD_INDENT);
  document.syntax(offset, /["']$/.test(before.trimEnd()) ? TEXT_AFTER_QUOTE : MISSING);
}

/** Throws the issue for a fault. `isInQuotes` says whether quoted text is still open at an offset. */
export function refuseYaml(document: Document, fault: YamlFault, isInQuotes: (offset: number) => boolean): never {
  const { reason, offset } = fault;
  refuseByReason(document, fault);
  refuseByCharacter(document, fault);
  if (reason.startsWith("deficient")) {
    // js-yaml notices an open quote only on the next line that holds anything.
    const endAbove = document.text.slice(0, offset).trimEnd().length;
    if (isInQuotes(endAbove)) document.syntax(endAbove, MISSING);
  }
  if (/deficient|within a flow/.test(reason)) document.syntax(offset, BAD_INDENT);
  const isMissing = /quoted scalar|missed comma|whitespace character/.test(reason);
  return document.syntax(offset, isMissing ? MISSING : "this is not valid YAML");
}
