import type { Key } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import { wordsOf } from "../tree/spelling.js";

/** What makes a name a secret's, wherever it stands among the name's lower-case words. */
const SECRET_WORD: RegExp = new RegExp(
  "password|passwd|passphrase|secrets?\\b|credential|\\btoken (?:value|ro|rw)\\b|" +
    "(?:api|private|access|account|secret|signing|encryption|master|session|auth|jwt|licen[sc]e|ssh) ?keys?\\b",
);
/** Words that mean a secret only at the end: `accessToken` is one, `tokenLimit`, `maxTokens` and `padToken` are not. */
const SECRET_ENDING: RegExp = new RegExp(
  "(?:(?<!\\b(?:pad|bos|eos|unk|sep|cls|mask) )token|\\b(?:(?:db)?pass|pwd|pw|authorization|cookie)|" +
    "(?:^|(?:api|access|auth) )tokens) ?\\d*$",
);

/** What stands before the `@` of an address. A password runs to the last `@`, as people leave `@` and `/` unescaped. */
const ADDRESS_FORMS: readonly RegExp[] = [
  // scheme://user:password@
  /(?<=:\/\/[^\s/:]{0,256}:)(?!\d{1,5}[/\s]).{1,4096}(?=@)/,
  // https://token@
  /(?<=https?:\/\/)[^\s/:@]{1,4096}(?=@)/,
  // MySQL's user:password@tcp(host), and Oracle's jdbc:oracle:thin:user/password@
  /(?<=^[^\s/:]{1,256}:)(?!\/\/).{1,4096}(?=@(?:tcp|unix)\()|(?<=^jdbc:oracle:\w{1,9}:[^/@]{1,256}\/).{1,4096}(?=@)/,
];
const BEFORE_HOST: RegExp = new RegExp(ADDRESS_FORMS.map((form) => form.source).join("|"), "g");
/** The start of `?token=...` in a URL, `Password=...;` in a connection string, or `"password": ...` in JSON text. */
const SETTING_NAME: RegExp = /(?<![\w-])([\w-]{2,64})(?: ?= ?|": ?)/g;
const SETTING_VALUE: RegExp = /(?<=")(?:\\.|[^"\\])+|(?<=')(?:\\.|[^'\\])+|(?<!["'])[^\s&;]+/y;

/** Every secret's name has one of these in it, and most other names are told apart by this alone. */
const SECRET_STEM: RegExp = /pass|secret|credential|token|key|pw|authorization|cookie/i;

export function isSecretName(key: Key): boolean {
  if (typeof key === "number" || !SECRET_STEM.test(key)) return false;
  const words = wordsOf(key).join(" ");
  return SECRET_WORD.test(words) || SECRET_ENDING.test(words);
}

export function hasSecretName(place: Place): boolean {
  for (let at = place; at.parent !== undefined; at = at.parent) if (isSecretName(at.key)) return true;
  return false;
}

/** False for most text, and quickly. */
export function mayHoldPassword(text: string): boolean {
  return /[@=]|":/.test(text);
}

/** Replaces the passwords inside a URL or a connection string. */
export function replacePasswords(text: string, replace: (password: string) => string): string {
  if (!mayHoldPassword(text)) return text;
  const masked = text.includes("@") ? text.replace(BEFORE_HOST, replace) : text;
  let [result, from] = ["", 0];
  for (const { 0: start, 1: name, index } of masked.matchAll(SETTING_NAME)) {
    if (index < from || !isSecretName(name!)) continue;
    const at = index + start.length + Number(/["']/.test(masked[index + start.length] ?? ""));
    SETTING_VALUE.lastIndex = at;
    const value = SETTING_VALUE.exec(masked)?.[0];
    if (value === undefined) continue;
    result += masked.slice(from, at) + replace(value);
    from = at + value.length;
  }
  return result + masked.slice(from);
}

export function passwordsIn(text: string): string[] {
  const found: string[] = [];
  replacePasswords(text, (password) => {
    found.push(password, new URLSearchParams(`p=${password}`).get("p")!);
    return password;
  });
  return found;
}
