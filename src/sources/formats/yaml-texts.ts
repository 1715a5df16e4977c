// The text of a scalar in each of YAML's styles. `around` is the indentation of the list or object that holds it.
import { endOfLine } from "../decoding.js";
import { BACKSLASH_HINT } from "./document.js";
import { BYTES } from "./heap.js";
import {
  afterIndent,
  afterSpace,
  ENDED,
  endOfName,
  isBlank,
  isMarker,
  MISSING,
  type YamlScanner,
} from "./yaml-scanner.js";

// Each finds one character. A pattern that matched the text itself could overflow the stack on a long one.
const PLAIN_END: RegExp = /\n|:(?![^ \t\n])|(?<=[ \t])#/g;
const PLAIN_END_IN_BRACKETS: RegExp = /[\n,[\]{}]|:(?![^ \t\n,[\]{}])|(?<=[ \t])#/g;
const SINGLE_QUOTED_END: RegExp = /['\n]/g;
const DOUBLE_QUOTED_END: RegExp = /["\\\n]/g;

const BLOCK_HEADER: RegExp = /[|>](?:([-+])([1-9])?|([1-9])([-+])?)?/y;
const CODE_POINT: RegExp = /x[\da-fA-F]{2}|u[\da-fA-F]{4}|U(?:000[\da-fA-F]|0010)[\da-fA-F]{4}/y;
const ESCAPES: string = '0abt\tnvfre "/\\N_LP';
const ESCAPED: string = '\0\x07\b\t\t\n\v\f\r\x1b "/\\\x85\xa0\u2028\u2029';

function find(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex - 1 : text.length;
}

function beforeSpace(text: string, start: number, end: number): number {
  let at = end;
  while (at > start && (text[at - 1] === " " || text[at - 1] === "\t")) at--;
  return at;
}

/** Goes from a line break to the next line that holds anything, and gives the number of empty lines between. */
function passEmptyLines(scanner: YamlScanner): number {
  let count = -1;
  for (; scanner.text[scanner.at] === "\n"; count++) scanner.enterLine(scanner.at + 1);
  scanner.document.reserve(BYTES.piece, scanner.at);
  return count;
}

/** What a line break stands for where lines are folded. */
function folded(emptyLines: number): string {
  return emptyLines === 0 ? " " : "\n".repeat(emptyLines);
}

/** Unquoted text, as far as it goes on its line. */
export function plainLine(scanner: YamlScanner): string {
  const { text, at } = scanner;
  const end = (scanner.at = find(scanner.brackets > 0 ? PLAIN_END_IN_BRACKETS : PLAIN_END, text, at));
  return text.slice(at, beforeSpace(text, at, end));
}

export function plainText(scanner: YamlScanner, around: number): string {
  const { text } = scanner;
  let result = plainLine(scanner);
  while (text[scanner.at] === "\n") {
    const emptyLines = passEmptyLines(scanner);
    const line = scanner.indent <= around || text[scanner.at] === "#" ? "" : plainLine(scanner);
    if (line === "") break;
    result += folded(emptyLines) + line;
  }
  return result;
}

function passQuotedBreak(scanner: YamlScanner, around: number): number {
  const end = scanner.at;
  const emptyLines = passEmptyLines(scanner);
  if (scanner.indent === ENDED || scanner.indent <= around) scanner.fault(MISSING, end);
  return emptyLines;
}

function escaped(scanner: YamlScanner, around: number): string {
  const { text } = scanner;
  const at = ++scanner.at;
  if (text[at] === "\n") return "\n".repeat(passQuotedBreak(scanner, around));
  CODE_POINT.lastIndex = at;
  const digits = CODE_POINT.exec(text)?.[0].slice(1) ?? "";
  scanner.at += digits.length + 1;
  if (digits !== "") return String.fromCodePoint(Number.parseInt(digits, 16));
  const meant = ESCAPED[ESCAPES.indexOf(text[at]!)];
  return meant ?? scanner.fault("this text has a backslash that starts no escape", at - 1, BACKSLASH_HINT);
}

export function quotedText(scanner: YamlScanner, around: number): string {
  const { text } = scanner;
  const pattern = text[scanner.at++] === '"' ? DOUBLE_QUOTED_END : SINGLE_QUOTED_END;
  for (let result = ""; ; scanner.document.reserve(BYTES.piece, scanner.at)) {
    const start = scanner.at;
    const end = (scanner.at = find(pattern, text, start));
    const stop = text[end] ?? scanner.fault(MISSING);
    result += text.slice(start, stop === "\n" ? beforeSpace(text, start, end) : end);
    if (stop === "\n") result += folded(passQuotedBreak(scanner, around));
    else if (stop === "\\") result += escaped(scanner, around);
    else if (text[++scanner.at] === "'" && stop === "'") result += text[scanner.at++];
    else return result;
  }
}

/** The indentation of the first line of a block scalar that holds more than spaces. */
function detectIndent(scanner: YamlScanner, start: number, around: number): number {
  const { text } = scanner;
  for (let line = start, widest = around + 1; ;) {
    const first = afterIndent(text, line);
    const indent = first - line;
    if (text[first] === "\n") [line, widest] = [first + 1, Math.max(widest, indent)];
    else if (first === text.length || indent <= around) return Math.max(widest, indent);
    else return indent >= widest ? indent : scanner.fault("an empty line above this one is indented further", first);
  }
}

/** The lines under `|`, which are kept, or under `>`, which are folded unless they are indented further. */
export function blockText(scanner: YamlScanner, around: number): string {
  const { text, document } = scanner;
  BLOCK_HEADER.lastIndex = scanner.at;
  const [header, signFirst, digitLast, digit = digitLast, sign = signFirst] = BLOCK_HEADER.exec(text)!;
  const rest = afterSpace(text, (scanner.at += header.length));
  if (!isBlank(text, scanner.at) || !(text[rest] === "#" || isBlank(text, rest))) {
    scanner.fault(`text after ${header[0]} belongs on the next line, or else needs quotes`, rest);
  }
  let line = endOfLine(text, rest) + 1;
  const indent = digit === undefined ? detectIndent(scanner, line, around) : Math.max(around, 0) + Number(digit);
  let result: string | undefined;
  let emptyLines = 0;
  let wasFolded = false;
  for (let end; line < text.length && !isMarker(text, line); line = end + 1) {
    end = endOfLine(text, line);
    const start = Math.min(afterIndent(text, line), line + indent);
    if (start === end) {
      if (end < text.length || result === undefined) emptyLines++;
      continue;
    }
    if (start < line + indent) break;
    document.reserve(BYTES.piece, start);
    const isFolded = header[0] === ">" && !isBlank(text, start);
    const gap = isFolded && wasFolded ? folded(emptyLines) : "\n".repeat(emptyLines + (result === undefined ? 0 : 1));
    result = (result ?? "") + gap + text.slice(start, end);
    [emptyLines, wasFolded] = [0, isFolded];
  }
  scanner.enterLine(Math.min(line, text.length));
  if (result === undefined && text[afterIndent(text, scanner.lineStart)] === "\t") scanner.refuseIndent();
  const lastBreak = result === undefined || sign === "-" ? "" : "\n";
  return (result ?? "") + lastBreak + (sign === "+" ? "\n".repeat(emptyLines) : "");
}

/** Where quoted text ends, if that is on the line where it starts. */
function endOfQuotedLine(text: string, start: number): number | undefined {
  const pattern = text[start] === '"' ? DOUBLE_QUOTED_END : SINGLE_QUOTED_END;
  for (let at = find(pattern, text, start + 1); ; at = find(pattern, text, at + 2)) {
    if (text[at] === "\\" ? text[at + 1] === "\n" : text[at] !== text[start]) return undefined;
    if (text[at] === '"' || (text[at] === "'" && text[at + 1] !== "'")) return at + 1;
  }
}

/** Whether a key and its colon come next, on one line. A list or object is never a key, and is not looked past. */
export function isKeyNext(scanner: YamlScanner): boolean {
  const { text, brackets } = scanner;
  let at: number | undefined = scanner.at;
  while (text[at] === "&" || text[at] === "!") at = afterSpace(text, endOfName(text, at));
  const first = text[at];
  const isQuoted = first === '"' || first === "'";
  if (first === "[" || first === "{") return false;
  if (isQuoted) at = endOfQuotedLine(text, at);
  else at = first === "*" ? endOfName(text, at) : find(brackets > 0 ? PLAIN_END_IN_BRACKETS : PLAIN_END, text, at);
  if (at === undefined) return false;
  at = afterSpace(text, at);
  // As in JSON, a value inside brackets may follow a quoted key with no space.
  return text[at] === ":" && ((isQuoted && brackets > 0) || scanner.isIndicator(at));
}
