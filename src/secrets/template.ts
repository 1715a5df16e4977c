import { escapeInside, escapeText, type Part, type Placeholder } from "../tree/placeholders.js";
import { replacePasswords } from "./passwords.js";

/**
 * While a text is searched for passwords, `HOLE` stands for each placeholder, and `OPEN` and `CLOSE` bracket each
 * match. Unicode sets these three characters aside for such internal use.
 */
export const HOLE: string = "\ufffc";
const [OPEN, CLOSE] = ["\ufff9", "\ufffb"] as const;
const MARKS: RegExp = /([\ufffc\ufff9\ufffb])/;

/**
 * Maps each literal piece and placeholder of a text, including the defaults inside placeholders. `map` is told whether
 * the piece is secret. Every piece is if `secret` is set, and otherwise only a password inside the text is, as in a URL
 * or a connection string.
 */
export function mapTemplate(
  parts: readonly Part[],
  secret: boolean,
  map: (part: Part, secret: boolean) => Part,
): Part[] {
  const visit = (part: Part, hidden: boolean): Part => {
    // Only a default can hold a secret. The path in `${file:path}` and the reason in `${NAME:?reason}` cannot.
    const hasDefault = typeof part !== "string" && /[-+]/.test(part.operator);
    if (!hasDefault) return map(part, hidden);
    return map({ ...(part as Placeholder), parts: mapTemplate((part as Placeholder).parts, hidden, map) }, hidden);
  };
  if (secret || parts.some((part) => typeof part === "string" && MARKS.test(part))) {
    return parts.map((part) => visit(part, true));
  }
  const holes = parts.filter((part) => typeof part !== "string").reverse();
  const skeleton = parts.map((part) => (typeof part === "string" ? part : HOLE)).join("");
  const result: Part[] = [];
  let depth = 0;
  for (const piece of replacePasswords(skeleton, (password) => `${OPEN}${password}${CLOSE}`).split(MARKS)) {
    if (piece === OPEN || piece === CLOSE) depth += piece === OPEN ? 1 : -1;
    else if (piece !== "") result.push(visit(piece === HOLE ? holes.pop()! : piece, depth > 0));
  }
  return result;
}

/** Joins neighbouring pieces of literal text, and drops empty ones. */
export function joinLiterals(parts: readonly Part[]): Part[] {
  const joined: Part[] = [];
  for (const part of parts) {
    if (typeof part === "string" && typeof joined.at(-1) === "string") joined.push(`${joined.pop() as string}${part}`);
    else if (part !== "") joined.push(part);
  }
  return joined;
}

function writeParts(parts: readonly Part[]): string {
  return joinLiterals(parts)
    .map((part) =>
      typeof part === "string" ? escapeInside(part) : `\${${part.name}${part.operator}${writeParts(part.parts)}}`,
    )
    .join("");
}

/** Writes parts back as text with placeholders. It is the inverse of `scan`. */
export function writeTemplate(parts: readonly Part[]): string {
  const [only = "", more] = joinLiterals(parts);
  return typeof only === "string" && more === undefined ? escapeText(only) : writeParts(parts);
}
