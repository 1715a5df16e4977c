import { type Node, textOf } from "./node.js";
import type { Key } from "./path.js";
import { keysOf, type Place, walk } from "./place.js";
import { wordsOf } from "./spelling.js";

const SECRET_WORD: RegExp = /password|passwd|passphrase|secrets?(?: |$)|credential/;
/** Words that mean a secret only at the end: `accessToken` is one, `tokenLimit` and `maxTokens` are not. */
const SECRET_ENDING: RegExp = new RegExp(
  "(?:token|(?:^| )(?:pass|pwd|pw|authorization|cookie)|(?:^|(?:api|access|auth) )tokens|" +
    "(?:api|private|access|secret|signing|encryption|master|session|auth|license|licence|ssh) ?keys?)(?: \\d+)?\\d*$",
);

/** `scheme://user:password@`. The password runs to the last `@`, since people leave `@` and `/` unescaped in it. */
const URL_PASSWORD: RegExp = /(?<=:\/\/[^\s/:]{0,256}:)(?!\d{1,5}\/)\S{1,4096}(?=@)/g;
/** `?token=...` in a URL, or `Password=...;` in a connection string. */
const NAMED_SETTING: RegExp = /(?<![\w-])([\w-]{2,64})=([^\s&;]+)/g;

export function isSecretName(key: Key): boolean {
  const words: string = wordsOf(String(key)).join(" ");
  return SECRET_WORD.test(words) || SECRET_ENDING.test(words);
}

export function hasSecretName(place: Place): boolean {
  return keysOf(place).some(isSecretName);
}

/** Replaces the passwords inside a URL or a connection string. */
export function replacePasswords(text: string, replace: (password: string) => string): string {
  const masked: string = text.includes("@") ? text.replace(URL_PASSWORD, replace) : text;
  return masked.replace(NAMED_SETTING, (whole: string, name: string, value: string): string =>
    isSecretName(name) ? `${name}=${replace(value)}` : whole,
  );
}

export function passwordsIn(text: string): string[] {
  const found: string[] = [];
  replacePasswords(text, (password: string): string => {
    found.push(password, new URLSearchParams(`p=${password}`).get("p")!);
    return password;
  });
  return found;
}

/** The given secrets, those written in the tree, and the passwords inside any of their URLs. */
export function literalSecrets(root: Place<Node>, known: readonly string[]): Set<string> {
  const secrets: Set<string> = new Set([...known, ...known.flatMap(passwordsIn)]);
  walk(root, (place: Place<Node>): void => {
    if (place.node.kind !== "scalar" || place.node.value === null || typeof place.node.value === "boolean") return;
    const text: string = textOf(place.node);
    for (const password of passwordsIn(text)) secrets.add(password);
    // The second form is the default in `${NAME:-default}`.
    if (hasSecretName(place)) secrets.add(text.replace(/^\$\{\w+:?-(.*)\}$/s, "$1"));
  });
  return secrets;
}
