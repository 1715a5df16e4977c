import { DEFAULT_LIMITS } from "../tree/limits.js";
import type { Key } from "../tree/path.js";
import type { Part } from "../tree/placeholders.js";
import { HOLE, joinLiterals } from "./template.js";

/** Returns the replacement for the value at `keys` inside a text, or undefined to leave the value as it is. */
export type MapValue = (parts: readonly Part[], keys: readonly Key[]) => readonly Part[] | undefined;

/**
 * A token of JSON: a comment, a string, punctuation or a bare word. The text is not parsed as JSON, because a
 * placeholder may stand anywhere in it.
 */
const TOKEN: RegExp = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"(?:\\.|[^"\\])*"?|[{}[\],:]|[^\s{}[\],:"]+/g;

/** Planning refuses text that nests deeper. */
const DEEPEST: number = DEFAULT_LIMITS.depth;

function mapLiterals(parts: readonly Part[], map: (text: string) => string): Part[] {
  return parts.map((part) => {
    if (typeof part === "string") return map(part);
    return /[-+]/.test(part.operator) ? { ...part, parts: mapLiterals(part.parts, map) } : part;
  });
}

function unescaped(text: string): string {
  try {
    return JSON.parse(`"${text}"`) as string;
  } catch {
    return text;
  }
}

function quoted(parts: readonly Part[]): Part[] {
  return ['"', ...mapLiterals(parts, (text) => JSON.stringify(text).slice(1, -1)), '"'];
}

function mapJson(skeleton: string, partsOf: (piece: string) => Part[], map: MapValue): Part[] {
  const result: Part[] = [];
  const keys: Key[] = [];
  let [from, expectsKey] = [0, false];
  for (const { 0: token, index } of skeleton.matchAll(TOKEN)) {
    const written = partsOf(token);
    const isString = token[0] === '"';
    const last = keys.at(-1);
    let changed: readonly Part[] | undefined;
    if (/^[{}[\],:]$/.test(token)) {
      if (token === "{" || token === "[") keys.push(token === "{" ? "" : 0);
      else if (token === "}" || token === "]") keys.pop();
      else if (token === "," && typeof last === "number") keys[keys.length - 1] = last + 1;
      expectsKey = token === "{" || (token === "," && typeof last === "string");
    } else if (last !== undefined && !/^\/[/*]|^(?:null|true|false)$/.test(token)) {
      if (expectsKey) keys[keys.length - 1] = unescaped(token.replace(/^"|"$/g, ""));
      else changed = map(isString ? mapLiterals(unquoted(written), unescaped) : written, keys.slice(0, DEEPEST));
    }
    // A placeholder outside quotes gives JSON, so it stays outside them.
    const isBare = !isString && token.includes(HOLE);
    result.push(skeleton.slice(from, index), ...(changed === undefined ? written : isBare ? changed : quoted(changed)));
    from = index + token.length;
  }
  return [...result, skeleton.slice(from)];
}

function unquoted(parts: readonly Part[]): Part[] {
  const inner = parts.map((part, at) => {
    if (typeof part !== "string") return part;
    const rest = at === 0 ? part.slice(1) : part;
    return at === parts.length - 1 ? rest.replace(/"$/, "") : rest;
  });
  return joinLiterals(inner);
}

function mapItems(skeleton: string, partsOf: (piece: string) => Part[], map: MapValue): Part[] {
  const items = skeleton
    .trim()
    .replace(/,$/, "")
    .split(/,?\r?\n|,/)
    .map((item, at) => {
      const written = partsOf(item.trim());
      return map(written, [at]) ?? written;
    });
  // `map` may have put a comma into an item, as when it makes a path absolute. Only JSON can keep that item whole.
  const needsJson = items.some((item) => item.some((part) => typeof part === "string" && part.includes(",")));
  const joined = items.flatMap((item, at) => [at === 0 ? "" : ",", ...(needsJson ? quoted(item) : item)]);
  return needsJson ? ["[", ...joined, "]"] : joined;
}

/**
 * Maps the values inside text that a builder reads as an object or a list. The text is JSON or, with `isList`, may be
 * items between commas. The result is text again, with its placeholders where they were. Returns undefined if nothing
 * changed.
 */
export function mapEmbedded(parts: readonly Part[], isList: boolean, map: MapValue): Part[] | undefined {
  const [only] = parts;
  if (typeof only === "object" && parts.length === 1) {
    const inner = /[-+]/.test(only.operator) ? mapEmbedded(only.parts, isList, map) : undefined;
    return inner && [{ ...only, parts: inner }];
  }
  // If the text itself contains the `HOLE` character, treat that as one more placeholder, so that it is put back.
  const holes = parts.flatMap((part): Part[] => (typeof part === "string" ? (part.match(/\ufffc/g) ?? []) : [part]));
  const skeleton = parts.map((part) => (typeof part === "string" ? part : HOLE)).join("");
  const isJson = /^\s*[[{]/.test(skeleton) && !/^\s*\[[\da-f]*:[\da-f:.]*\]/i.test(skeleton);
  if (skeleton.trim() === "" || (!isJson && !isList)) return undefined;
  let [next, hasChanged] = [0, false];
  const partsOf = (piece: string): Part[] =>
    joinLiterals(piece.split(HOLE).flatMap((text, at) => (at === 0 ? [text] : [holes[next++]!, text])));
  const result = (isJson ? mapJson : mapItems)(skeleton, partsOf, (value, keys) => {
    const changed = map(value, keys);
    hasChanged ||= changed !== undefined;
    return changed;
  });
  return hasChanged ? joinLiterals(result) : undefined;
}
