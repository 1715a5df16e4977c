/**
 * What stands in the strict text for a token that `JSON.parse` would change: this character, and the token's number.
 */
export const STAND_IN: number = 0;

const FILLER: string = '[^"/,\\d-]*';
const PLAIN_FORMS: readonly RegExp[] = [
  // Text, but not a key of digits, which an object would move to its front, nor what could pass for a key's end.
  /"(?! *:|\d+"\s*[:/])[^"\\]*(?:\\[^"u][^"\\]*){0,99}"/,
  /,[ \n]*(?![ \n]|\s*[\]}/])/,
  // A comma before lines of comment, if more than the closing bracket follows those.
  /,(?=(?:[ \t\n]*\/\/[^\n\r]*\n){1,20}[ \t\n]*[^\s\]}/])/,
  // A number that reads back as it is written.
  /(?:-?[1-9]\d{0,14}|0)(?![\d.eE])/,
  /-?(?:0|[1-9]\d{0,6})\.(?!0{5})\d{0,7}[1-9](?![\deE])/,
];
/** The count bounds the stack that matching needs. */
const PLAIN_RUN: RegExp = new RegExp(
  `${FILLER}(?:(?:${PLAIN_FORMS.map((form) => form.source).join("|")})${FILLER}){0,2000}`,
  "y",
);
const COMMENT: RegExp = /\/\/[^\n\r]*|\/\*[^]*?\*\//y;
const NUMBER: RegExp = /[-\d][-+\d.eE]*/y;
const SPACE: RegExp = /[ \t\n\r]*/y;

/** Where a match that starts at `at` ends. It is `at` if there is none. */
function endOf(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : at;
}

function endOfText(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at + 1;
}

function nextToken(text: string, from: number): string | undefined {
  for (let at = from; ;) {
    const start = endOf(SPACE, text, at);
    at = endOf(COMMENT, text, start);
    if (at === start) return text[at];
  }
}

/** Whether a comma between these characters may be left out. */
function isTrailing(last: string = ",", next: string | undefined): boolean {
  return (next === "]" || next === "}") && last !== "[" && last !== "{" && last !== ",";
}

/** The offset of the last character before `at` that is not white space. */
export function before(text: string, at: number): number {
  do at--;
  while (text.charCodeAt(at) <= 32);
  return at;
}

/**
 * JSON with comments and trailing commas as strict JSON, which `JSON.parse` reads with nothing lost: each token that
 * it would round, respell or reorder is set aside. Text that is at fault stays so.
 */
export function toStrictJson(text: string): { readonly strict: string; readonly tokens: readonly string[] } {
  const pieces: string[] = [];
  const tokens: string[] = [];
  let copied = 0;
  let last: string | undefined;
  for (let at = 0, end; at < text.length; at = end) {
    end = endOf(PLAIN_RUN, text, at);
    if (end > at) {
      const final = before(text, end);
      if (final >= at) last = text[final];
      continue;
    }
    const first = text[at];
    end =
      first === "," ? at + 1 : first === '"' ? endOfText(text, at) : endOf(first === "/" ? COMMENT : NUMBER, text, at);
    if (end === at) break;
    const isKept = first === "," && !isTrailing(last, nextToken(text, end));
    if (first !== "/") last = first;
    if (isKept) continue;
    const isToken = first !== "," && first !== "/";
    pieces.push(text.slice(copied, at), isToken ? `"\\u0000${tokens.push(text.slice(at, end)) - 1}"` : " ");
    copied = end;
  }
  return { strict: copied === 0 ? text : [...pieces, text.slice(copied)].join(""), tokens };
}
