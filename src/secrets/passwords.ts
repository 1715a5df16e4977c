import { isSecretName, looksRandom } from "./names.js";

/**
 * Each entry has a cheap test, and then a pattern that matches only the secret part of a text. A password runs to the
 * last `@`, because people leave `@` and `/` unescaped.
 */
const PASSWORD_PATTERNS: readonly (readonly [sign: RegExp, form: RegExp])[] = [
  // scheme://user:password@
  [/@/, /(?<=:\/\/[^\s/:]{0,256}:)(?!\d{1,5}[/\s]).{1,4096}(?=@)/g],
  // https://token@
  [/@/, /(?<=https?:\/\/)[^\s/:@]{1,4096}(?=@)/g],
  // MySQL's user:password@tcp(host), and Oracle's jdbc:oracle:thin:user/password@
  [/@(?:tcp|unix)\(/, /(?<=^[^\s/:]{1,256}:)(?!\/\/).{1,4096}(?=@(?:tcp|unix)\()/g],
  [/^jdbc:oracle:/, /(?<=^jdbc:oracle:\w{1,9}:[^/@]{1,256}\/).{1,4096}(?=@)/g],
  [/PRIVATE KEY/, /-----BEGIN [A-Z\d ]{0,20}PRIVATE KEY[^]*?(?:-----END [A-Z\d ]{1,40}-----|$)/g],
  // A webhook's URL is itself a credential. On a host with a "hooks" label, the whole path is secret, and on any
  // other host the part after /hooks/ is.
  [/hooks?\./i, /\/(?<=:\/\/(?:[\w-]{1,63}\.){0,3}(?:web)?hooks?\.[\w.:-]{1,256}\/)(?<secret>[^\s"']+)/dgi],
  [/hooks?\//i, /hooks?\/(?<=:\/\/\S{1,256}[/_-](?:web)?hooks?\/)(?![a-z/_-]{0,24}(?:$|[\s"'?]))(?<secret>[^\s"']+)/dg],
  [/\/bot\d/, /(?<=\/bot)\d{1,20}:[\w-]+/g],
  // An Authorization header's value. Prose such as "Bearer of news" and "Basic settings" does not match.
  [/bearer /i, /(?<=\bbearer {1,4})(?:[^\s"',;]{8,}|[^\s"',;]{1,7}(?=$|[\r\n"',;]))/gi],
  [/Basic /, /(?<=\bBasic )(?![A-Z]?[a-z]+(?![\w+/=]))[A-Za-z\d+/]{6,}={0,2}(?=$|[\r\n"',;])/g],
];

/** The start of `?token=...` in a URL, `Password=...;` in a connection string, `"password": ...` or a header. */
const SETTING_NAME: RegExp = /(?<![\w-])([\w-]{2,64})( ?= ?|": ?|: )/g;
const HEADER: RegExp = /^(?:authorization|cookie)$|^[a-z]+-[a-z-]+$/i;

const QUOTED: RegExp = /(?<=")(?:\\.|""|[^"\\])+|(?<=')(?:\\.|''|[^'\\])+/y;
const IN_BRACES: RegExp = /\{(?:\}\}|[^}]){0,4096}\}(?=\s*(?:;|$))/y;
const CLAUSE_END: RegExp = /[;\r\n]|$/g;
const TO_LINE_END: RegExp = /[^"'\r\n]+/y;
const WORD: RegExp = /[^\s&;]+/y;
const JSON_WORD: RegExp = /[^\s,}]+/y;

type Span = readonly [start: number, end: number];

/** A quick test that rules out most text. If it is true, `passwordSpans` gives the real answer. */
export function mayHoldPassword(text: string): boolean {
  return /[@=]|":|: |[Hh]ook|HOOK|earer |EARER |Basic |-----|\/bot/.test(text);
}

/**
 * Finds the value of a setting such as `Password=x;`. `name`, `at` and `end` are the indexes at which its name starts,
 * its value starts and its clause ends. `sign` is what stands between the name and the value.
 */
function valueSpan(text: string, name: number, sign: string, at: number, end: number): Span | undefined {
  const match = (form: RegExp, start: number = at): Span | undefined => {
    form.lastIndex = start;
    return form.test(text) ? [start, form.lastIndex] : undefined;
  };
  if (text[at] === '"' || text[at] === "'") return match(QUOTED, at + 1);
  if (sign === ": ") return match(TO_LINE_END);
  if (sign[0] === '"') return match(JSON_WORD);
  const before = text.slice(Math.max(0, name - 64), name);
  if (/[?&]$/.test(before)) return match(WORD);
  // Between semicolons a value may hold spaces, as it may when it is the only setting.
  const isWhole = end > at && (text[end] === ";" || /;[\w ]*$/.test(before) || (name === 0 && !text.includes("=", at)));
  return isWhole ? (match(IN_BRACES) ?? [at, end]) : match(WORD);
}

function settingsIn(text: string): Span[] {
  const spans: Span[] = [];
  let end = -1;
  for (const { 0: start, 1: name, 2: sign, index } of text.matchAll(SETTING_NAME)) {
    if (index < (spans.at(-1)?.[1] ?? 0) || (sign === ": " && !HEADER.test(name!))) continue;
    const at = index + start.length;
    const word = /^["']?([^\s"'&;,}]*)/.exec(text.slice(at, at + 256))![1]!;
    const inQuery = text[index - 1] === "?" || text[index - 1] === "&";
    const isSecret =
      (/^[[{]/.test(word) ? isSecretName(name!) : isSecretName(name!, word)) ||
      (sign === "=" && /(?:^sig|signature)$/i.test(name!)) ||
      (inQuery && (name === "key" || (name === "code" && looksRandom(word))));
    if (!isSecret) continue;
    // Many settings share one end, and looking for it each time would be quadratic.
    CLAUSE_END.lastIndex = at;
    if (end < at) end = CLAUSE_END.exec(text)!.index;
    const span = valueSpan(text, index, sign!, at, end);
    if (span !== undefined) spans.push(span);
  }
  return spans;
}

/** Where the secrets inside a text lie, in order. Two may overlap. */
export function passwordSpans(text: string): Span[] {
  if (!mayHoldPassword(text)) return [];
  const spans = settingsIn(text);
  for (const [sign, form] of PASSWORD_PATTERNS) {
    for (const { 0: found, index, indices } of sign.test(text) ? text.matchAll(form) : []) {
      spans.push(indices?.groups?.["secret"] ?? [index, index + found.length]);
    }
  }
  return spans.sort((a, b) => a[0] - b[0] || b[1] - a[1]);
}

/** Replaces the secrets inside a text, such as the password of a URL or a connection string. */
export function replacePasswords(text: string, replace: (password: string) => string): string {
  const joined: [number, number][] = [];
  for (const [start, end] of passwordSpans(text)) {
    const last = joined.at(-1);
    if (last !== undefined && start <= last[1]) last[1] = Math.max(last[1], end);
    else joined.push([start, end]);
  }
  const pieces = joined.map(
    ([start, end], at) => text.slice(joined[at - 1]?.[1], start) + replace(text.slice(start, end)),
  );
  return pieces.join("") + text.slice(joined.at(-1)?.[1]);
}

/** The passwords inside a text, each both as written and percent-decoded, since a message may quote either form. */
export function passwordsIn(text: string): string[] {
  return passwordSpans(text).flatMap(([start, end]) => {
    const password = text.slice(start, end);
    return [password, new URLSearchParams(`p=${password}`).get("p")!];
  });
}
