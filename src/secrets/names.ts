import { type Node, textOf } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import { wordsOf } from "../tree/spelling.js";

/** Every name below has one of these in it, and most other names are told apart by this alone. */
const SECRET_STEMS: readonly string[] =
  "pass secret credential token key pw auth cookie salt pepper hook mnemonic phrase".split(" ");

// These are matched against a name's lower-case words.
const SECRET_WORD: RegExp =
  /password|passwd|passphrase|secrets?\b|credential|\btoken (?:value|ro|rw)\b|\bmnemonic$|(?:seed|recovery) ?phrase/;
const SECRET_KEY: RegExp =
  /(?:api|private|access|account|secret|signing|(?:en|de)cryption|master|session|auth|jwt|licen[sc]e|ssh|hmac|\b(?:app|application|aes|cipher|crypto?|encrypt|sign|shared|consumer|admin|deploy|subscription|webhook|csrf|cookie|fernet|priv)) ?keys?\b/;
/** Only at the end: `accessToken` is a secret, and `tokenLimit`, `maxTokens` and `padToken` are not. */
const TOKEN_OR_PASS: RegExp = /(?:(?<!\b(?:pad|bos|eos|unk|sep|cls|mask) )token|\b(?:db)?pass) ?\d*$/;
const SECRET_ENDING: RegExp = /(?:\b(?:pwd|pw|authorization|cookie)|(?:^|(?:api|access|auth) )tokens) ?\d*$/;
const SINGLE_ENDING: RegExp = /\b(?:auth|salts?|pepper|requirepass|masterauth)(?: (?:value|string|header))? ?\d*$/;
const WEBHOOK: RegExp = /\bweb ?hooks?(?: (?:urls?|uri|endpoint))?$/;
/** A name that measures a secret, as `passwordMinLength` does. */
const MEASURE: RegExp = / (?:count|size|length|len|bits|bytes|rounds|iterations|ttl)$/;
const COUNT: RegExp = /\b(?:per|num|n|number|count|max|min|total|size|len|length) /;

const QUANTITY: RegExp = /^\s*[-+]?\.?\d[\d._]*(?:e[-+]?\d+)? ?[a-z]{0,3}\s*$|^\$/i;
/** What `auth` holds when it names a method. */
const METHOD: RegExp =
  /^(?:none|off|on|no|yes|true|false|basic|digest|bearer|token|password|oauth2?|oidc|jwt|ldap|saml|plain|login)$/i;

/** Whether text looks generated: one long word, with digits among its letters. */
export function looksRandom(text: string): boolean {
  return (
    /^[\w+/=:.-]{16,}$/.test(text) && !/\.[a-z]{2,4}$/.test(text) && /[a-z]\d+[a-z]+\d|\d[a-z]+\d+[a-z]/i.test(text)
  );
}

/** What a name says of a section under it, and of a single value. */
interface Meaning {
  readonly section: boolean;
  readonly value: (text: string) => boolean;
}

const SECRET: Meaning = { section: true, value: () => true };
/** `pass: 2` counts something, and `pass: 1234` may not. */
const UNLESS_SMALL: Meaning = { section: true, value: (text) => !/^\d\d?(?:\.\d+)?$/.test(text) };
const UNLESS_QUANTITY: Meaning = { section: true, value: (text) => !QUANTITY.test(text) };
/** `auth` is as often a section of ordinary settings. */
const SINGLE: Meaning = { section: false, value: (text) => !METHOD.test(text) };
const IF_ADDRESS: Meaning = { section: false, value: (text) => /:\/\/|^\$/.test(text) };
/** `stripeKey` and `sortKey` differ only in what they hold. */
const IF_RANDOM: Meaning = { section: false, value: looksRandom };

function meaningOfWords(words: string): Meaning | undefined {
  if (SECRET_WORD.test(words) || SECRET_KEY.test(words)) return MEASURE.test(words) ? UNLESS_QUANTITY : SECRET;
  if (SECRET_ENDING.test(words)) return SECRET;
  if (TOKEN_OR_PASS.test(words)) return COUNT.test(words) ? UNLESS_QUANTITY : UNLESS_SMALL;
  if (SINGLE_ENDING.test(words)) return SINGLE;
  if (WEBHOOK.test(words)) return IF_ADDRESS;
  return /(?<!\b(?:public|pub|publishable|site|cache) )\bkeys? ?\d*$/.test(words) ? IF_RANDOM : undefined;
}

/** The same few names recur, as in each item of a list. Keys from a program's input could be new for ever. */
const meanings: Map<string, Meaning | null> = new Map();

function meaningOf(key: Key): Meaning | undefined {
  if (typeof key === "number") return undefined;
  let meaning = meanings.get(key);
  if (meaning === undefined) {
    if (meanings.size >= 1000) meanings.clear();
    const lower = key.toLowerCase();
    meaning =
      (SECRET_STEMS.some((stem) => lower.includes(stem)) ? meaningOfWords(wordsOf(key).join(" ")) : undefined) ?? null;
    meanings.set(key, meaning);
  }
  return meaning ?? undefined;
}

/** Whether a name makes a secret of what it `holds`. If that is not known, it is taken for a section. */
export function isSecretName(key: Key, holds?: Node | string): boolean {
  const meaning = meaningOf(key);
  if (meaning === undefined) return false;
  if (typeof holds === "string") return meaning.value(holds);
  return holds?.kind === "scalar" ? meaning.value(textOf(holds)) : meaning.section || listsSecret(meaning, holds);
}

function listsSecret({ value }: Meaning, holds: Node | undefined): boolean {
  return holds?.kind === "list" && holds.items.some((item) => item.kind === "scalar" && value(textOf(item)));
}

/** The same for a value that is not at hand, and is declared as text or as a number. */
export function isSecretNameFor(key: Key, type: "text" | "number"): boolean {
  return isSecretName(key, type === "text" ? "https://" : "1000") && (type === "text" || isSecretName(key));
}

export function hasSecretName(place: Place): boolean {
  for (let at = place; at.parent !== undefined; at = at.parent) if (isSecretName(at.key, at.node)) return true;
  return false;
}
