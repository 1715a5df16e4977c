// js-yaml makes all of a text's events before we see the first, so a large text is measured before it is parsed.
import type { Document } from "./document.js";
import { BYTES, exceedHeap, fitsHeap } from "./heap.js";

/** A scalar's event, or the two that open and close a collection. */
const EVENT_BYTES: number = 128;
const MOST_BYTES_FOR_A_CHARACTER: number = 3 * EVENT_BYTES;

const TOKEN: RegExp = new RegExp(
  [
    /(?<!\S)#.*/,
    /(?<![^\s,:[{])(?:"[^]*?(?:(?<!\\)"|(?![^]))|'[^']*)/,
    // A block scalar goes on until a line that is indented less than its first.
    /(?<= )[|>][-+\d]{0,2}(?: +#.*| *)\n+( +)[^]*?(?:\n(?!\1|\n)|(?![^]))/,
    /^ *-(?=\s)|:(?=\s)|[,[\]{}]/,
  ]
    .map((part) => part.source)
    .join("|"),
  "gm",
);

/** Stops early where there are plainly too many values. It counts low: the exact count is made from the events. */
function checkValues(document: Document): void {
  let [values, brackets] = [0, 0];
  for (const { 0: token, index } of document.text.matchAll(TOKEN)) {
    if (token === "[" || token === "{") brackets++;
    else if (token === "]" || token === "}") brackets = Math.max(0, brackets - 1);
    // An entry of a flow map has both a colon and a comma.
    else if (token === ":" || (token === "," && brackets > 0)) values += 0.5;
    else if (token.trimStart() === "-") values++;
    if (values > document.limits.values) document.exceed("values", index + token.length);
  }
}

function isPrintable(code: number): boolean {
  return code < 0x7f ? code >= 0x20 : code >= 0xa0 && code < 0xfffe;
}

/** The most that the parser can allocate on account of one character, wherever it stands. */
function bytesFor(text: string, at: number): number {
  switch (text[at]) {
    case "[":
    case "{":
    case ":":
    case "?":
      return MOST_BYTES_FOR_A_CHARACTER;
    case ",":
      return 2 * EVENT_BYTES;
    case "-":
      return text.charCodeAt(at + 1) > 0x20 ? 0 : 2 * EVENT_BYTES;
    case "\n":
      return text.startsWith("...", at + 1) ? 3 * EVENT_BYTES : BYTES.piece;
    case "\\":
    case "'":
      return BYTES.piece;
    default:
      // Tabs and control characters may be respelt one by one.
      return isPrintable(text.charCodeAt(at)) ? 0 : BYTES.piece;
  }
}

export function checkYamlSize(document: Document): void {
  const { text, limits } = document;
  if (text.length >= 2 * limits.values) checkValues(document);
  if (fitsHeap(text.length * MOST_BYTES_FOR_A_CHARACTER)) return;
  for (let at = 0, bytes = 0; at < text.length; at++) {
    bytes += bytesFor(text, at);
    if (!fitsHeap(bytes)) exceedHeap(document.position(at));
  }
}
