import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { fold } from "./spelling.js";

export type Key = string | number;

/**
 * The address of a value: text such as `a.b[0].c` or `hosts["api.example.com"]`, or an array of keys. The empty path is
 * the root.
 */
export type Path = string | readonly Key[];

const BARE_KEY: RegExp = /[^.[\]]+/y;
const INDEX: RegExp = /\[(\d{1,15})\]/y;
/** A key that is printed without quotes. The ranges are roughly the letters: `\p{L}` takes milliseconds to compile. */
const PLAIN_KEY: RegExp = /^[\w$@/\u00c0-\u1fff\u3040-\ud7a3-]+$/;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Reads `["key"]` or `['key']` at `start`, and gives the key and the offset after it. */
function quotedKey(text: string, start: number): [string, number] | undefined {
  const quoteMark = text[start + 1];
  if (quoteMark !== '"' && quoteMark !== "'") return undefined;
  let end = start + 2;
  while (end < text.length && text[end] !== quoteMark) end += text[end] === "\\" ? 2 : 1;
  if (text[end + 1] !== "]") return undefined;
  if (quoteMark === "'") return [text.slice(start + 2, end).replace(/\\(.)/gs, "$1"), end + 2];
  try {
    return [JSON.parse(text.slice(start + 1, end + 1)) as string, end + 2];
  } catch {
    return undefined;
  }
}

/** The keys of a path, or undefined if the text is not one. */
export function readPath(text: string): Key[] | undefined {
  const keys: Key[] = [];
  let at = 0;
  while (at < text.length) {
    if (text[at] === "[") {
      const index = matchAt(INDEX, text, at);
      const step = index ? [Number(index[1]), at + index[0].length] : quotedKey(text, at);
      if (step === undefined) return undefined;
      keys.push(step[0]);
      at = step[1];
    } else {
      if (at > 0 && text[at++] !== ".") return undefined;
      const key = matchAt(BARE_KEY, text, at)?.[0];
      if (key === undefined) return undefined;
      keys.push(key);
      at += key.length;
    }
  }
  return keys;
}

/** The keys of a reference's target: a path, or a JSON pointer such as `#/db`. */
export function readReference(text: string): Key[] | undefined {
  if (text !== "#" && !text.startsWith("#/")) return readPath(text);
  return text
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

function isKey(key: unknown): boolean {
  return typeof key === "string" || (Number.isSafeInteger(key) && (key as number) >= 0);
}

/** The keys of a path that a caller gave. Throws a `usage` error if the path is malformed. */
export function parsePath(path: Path): readonly Key[] {
  const hint = 'Write a.b[0].c, or hosts["api.example.com"] for a key with dots.';
  if (typeof path === "string") return readPath(path) ?? fail("usage", `${quote(path)} is not a path`, { hint });
  if (Array.isArray(path) && path.every(isKey)) return [...(path as Key[])];
  return fail("usage", "a path is text, or an array of keys and list indexes", { hint });
}

export function appendKey(path: string, key: Key): string {
  if (typeof key === "number") return `${path}[${key}]`;
  if (!PLAIN_KEY.test(key)) return `${path}[${JSON.stringify(key)}]`;
  return path === "" ? key : `${path}.${key}`;
}

export function formatPath(keys: readonly Key[]): string {
  return keys.reduce(appendKey, "");
}

/** Text that is equal for every spelling of one path. */
export function foldPath(keys: readonly Key[]): string {
  return formatPath(keys.map((key) => fold(String(key))));
}

/** The list index that a key stands for: `a.0` means `a[0]` where `a` is a list. */
export function indexIn(key: Key): number | undefined {
  if (typeof key === "number") return key;
  return /^(?:0|[1-9]\d{0,14})$/.test(key) ? Number(key) : undefined;
}
