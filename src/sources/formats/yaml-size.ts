// js-yaml makes all of a text's events before we can count the first, so a large text is measured before it is parsed.
import type { Document } from "./document.js";
import { BYTES, exceedHeap, fitsHeap } from "./heap.js";

/** The size of a scalar's event, or of the two events that open and close a collection. */
const EVENT_BYTES: number = 128;
const MOST_BYTES_FOR_A_CHARACTER: number = 3 * EVENT_BYTES;

/** The most that js-yaml can allocate on account of one character, wherever the character stands. */
function bytesFor(text: string, at: number): number {
  const character = text[at]!;
  if ("[{:?".includes(character) || text.startsWith("\n...", at)) return MOST_BYTES_FOR_A_CHARACTER;
  if (character === "," || (character === "-" && !(text.charCodeAt(at + 1) > 0x20))) return 2 * EVENT_BYTES;
  const isControl = character < " " || (character >= "\x7f" && character < "\xa0") || character >= "\ufffe";
  return isControl || character === "\\" || character === "'" ? BYTES.piece : 0;
}

/** The punctuation between values, and the comments and texts in which punctuation does not count. */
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

/** Stops where there are plainly more values than the limit. This counts low: `Document` makes the exact count. */
function checkValues(document: Document): void {
  let [values, brackets] = [0, 0];
  for (const { 0: token, index } of document.text.matchAll(TOKEN)) {
    if (token === "[" || token === "{") brackets++;
    else if (token === "]" || token === "}") brackets = Math.max(0, brackets - 1);
    // An entry in braces has both a colon and a comma.
    else if (token === ":" || (token === "," && brackets > 0)) values += 0.5;
    else if (token.trimStart() === "-") values++;
    if (values > document.limits.values) document.exceed("values", index + token.length);
  }
}

/** Throws a limit issue if parsing the text could exhaust the heap. */
export function checkYamlSize(document: Document): void {
  const { text, limits } = document;
  if (fitsHeap(text.length * MOST_BYTES_FOR_A_CHARACTER)) return;
  if (text.length >= 2 * limits.values) checkValues(document);
  for (let at = 0, bytes = 0; at < text.length; at++) {
    bytes += bytesFor(text, at);
    if (!fitsHeap(bytes)) exceedHeap(document.position(at));
  }
}
