import { type Node, stringIn, textOf } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import { wordsOf } from "../tree/spelling.js";

/** Every name that the patterns below match contains one of these stems, so most other names are ruled out quickly. */
const SECRET_STEMS: readonly string[] =
  "pass secret credential token key pw auth cookie salt pepper hook mnemonic phrase".split(" ");

// These are matched against a name's lower-case words.
const SECRET_WORD: RegExp =
  /password|passwd|passphrase|secrets?\b|credential|\btoken (?:value|ro|rw)\b|\bmnemonic$|(?:seed|recovery) ?phrase/;
const SECRET_KEY: RegExp =
  /(?:api|private|access|account|secret|signing|(?:en|de)cryption|master|session|auth|jwt|licen[sc]e|ssh|hmac|\b(?:app|application|aes|cipher|crypto?|encrypt|sign|shared|consumer|admin|deploy|subscription|webhook|csrf|cookie|fernet|priv)) ?keys?\b/;
/**
 * These words count only at the end of a name: `accessToken` is a secret, and `tokenLimit`, `maxTokens` and `padToken`
 * are not.
 */
const TOKEN_OR_PASS: RegExp = /(?:(?<!\b(?:pad|bos|eos|unk|sep|cls|mask) )token|\b(?:db)?pass) ?\d*$/;
const SECRET_ENDING: RegExp = /(?:\b(?:pwd|pw|authorization|cookie)|(?:^|(?:api|access|auth) )tokens) ?\d*$/;
const SINGLE_VALUE_ENDING: RegExp = /\b(?:auth|requirepass|masterauth)(?: (?:value|string|header))? ?\d*$/;
const SALT_ENDING: RegExp = /\b(?:salts?|pepper)(?: (?:value|string|header))? ?\d*$/;
/** A name for where a secret is kept, as in Kubernetes and Helm: `secretName`, `secretKeyRef`, `existingSecret`. */
const SECRET_LOCATOR: RegExp =
  /\b(?:secrets?|credentials?) ?(?:names?|namespace)$|\bsecret (?:key )?ref$|\b(?:existing|image pull) secrets?$/;
const WEBHOOK: RegExp = /\bweb ?hooks?(?: (?:urls?|uri|endpoint))?$/;
/** A name that measures a secret, as `passwordMinLength` does. */
const MEASURE: RegExp = / (?:count|size|length|len|bits|bytes|rounds|iterations|ttl)$/;
const COUNT: RegExp = /\b(?:per|num|n|number|count|max|min|total|size|len|length) /;

const QUANTITY: RegExp = /^\s*[-+]?\.?\d[\d._]*(?:e[-+]?\d+)? ?[a-z]{0,3}\s*$|^\$/i;
const FRACTION: RegExp = /^[-+]?(?:\d?\.\d+|\d)(?:e-\d+)?$/i;
/** What `auth` holds when it names a method. */
const AUTH_METHOD: RegExp =
  /^(?:none|off|on|no|yes|true|false|basic|digest|bearer|token|password|oauth2?|oidc|jwt|ldap|saml|plain|login)$/i;

/** Whether text looks generated: one long word, with digits among its letters. */
export function looksRandom(text: string): boolean {
  return (
    /^[\w+/=:.-]{16,}$/.test(text) && !/\.[a-z]{2,4}$/.test(text) && /[a-z]\d+[a-z]+\d|\d[a-z]+\d+[a-z]/i.test(text)
  );
}

/** Which values a name marks as secret: a whole section under the name, and which single values. */
interface NameRule {
  readonly coversSection: boolean;
  readonly coversValue: (text: string) => boolean;
}

const SECRET: NameRule = { coversSection: true, coversValue: () => true };
/** `pass: 2` is a count, but `pass: 1234` may be a password. */
const UNLESS_SMALL: NameRule = { coversSection: true, coversValue: (text) => !/^\d\d?(?:\.\d+)?$/.test(text) };
const UNLESS_QUANTITY: NameRule = { coversSection: true, coversValue: (text) => !QUANTITY.test(text) };
/** `auth: x7Gq` is a secret, but `auth: { ... }` is often a section of ordinary settings. */
const SINGLE_VALUE_ONLY: NameRule = { coversSection: false, coversValue: (text) => !AUTH_METHOD.test(text) };
/** `salt: 0.02` is an amount of noise. */
const UNLESS_FRACTION: NameRule = {
  coversSection: false,
  coversValue: (text) => !AUTH_METHOD.test(text) && !FRACTION.test(text),
};
const IF_ADDRESS: NameRule = { coversSection: false, coversValue: (text) => /:\/\/|^\$/.test(text) };
/** Only the value tells `stripeKey`, which is a secret, from `sortKey`, which is not. */
const IF_RANDOM: NameRule = { coversSection: false, coversValue: looksRandom };

function ruleForWords(words: string): NameRule | undefined {
  if (SECRET_LOCATOR.test(words)) return IF_RANDOM;
  if (SECRET_WORD.test(words) || SECRET_KEY.test(words)) return MEASURE.test(words) ? UNLESS_QUANTITY : SECRET;
  if (SECRET_ENDING.test(words)) return SECRET;
  if (TOKEN_OR_PASS.test(words)) return COUNT.test(words) ? UNLESS_QUANTITY : UNLESS_SMALL;
  if (SINGLE_VALUE_ENDING.test(words)) return SINGLE_VALUE_ONLY;
  if (SALT_ENDING.test(words)) return UNLESS_FRACTION;
  if (WEBHOOK.test(words)) return IF_ADDRESS;
  return /(?<!\b(?:public|pub|publishable|site|cache) )\bkeys? ?\d*$/.test(words) ? IF_RANDOM : undefined;
}

/** Names recur, as in each item of a list. The cache is bounded, because a program may supply new keys without end. */
const ruleCache: Map<string, NameRule | null> = new Map();

function ruleForName(key: Key): NameRule | undefined {
  if (typeof key === "number") return undefined;
  let rule = ruleCache.get(key);
  if (rule === undefined) {
    if (ruleCache.size >= 1000) ruleCache.clear();
    const lower = key.toLowerCase();
    rule =
      (SECRET_STEMS.some((stem) => lower.includes(stem)) ? ruleForWords(wordsOf(key).join(" ")) : undefined) ?? null;
    ruleCache.set(key, rule);
  }
  return rule ?? undefined;
}

/** Whether a key's name marks its value as secret. If `value` is not given, it is taken to be a section. */
export function isSecretName(key: Key, value?: Node | string): boolean {
  const rule = ruleForName(key);
  if (rule === undefined) return false;
  if (typeof value === "string") return rule.coversValue(value);
  if (key === "secret" && isSecretVolume(value)) return false;
  return value?.kind === "scalar" ? rule.coversValue(textOf(value)) : rule.coversSection || listsSecret(rule, value);
}

const VOLUME_KEYS: readonly string[] = ["secretName", "items", "defaultMode", "optional"];

/** Whether a section is a Kubernetes volume's `secret: { secretName: ... }`, which only says what to mount. */
function isSecretVolume(node: Node | undefined): boolean {
  if (node?.kind !== "record" || node.entries.get("secretName") === undefined) return false;
  return [...node.entries].every(([key]) => VOLUME_KEYS.includes(key));
}

function listsSecret({ coversValue }: NameRule, holds: Node | undefined): boolean {
  return holds?.kind === "list" && holds.items.some((item) => item.kind === "scalar" && coversValue(textOf(item)));
}

/** Like `isSecretName`, for a value of which only the declared type is known. It tries a typical value of that type. */
export function isSecretNameFor(key: Key, type: "text" | "number"): boolean {
  return isSecretName(key, type === "text" ? "https://" : "1000") && (type === "text" || isSecretName(key));
}

/**
 * Whether a place is the `value` of a pair such as `{ name: "DB_PASSWORD", value: "..." }` whose name marks a secret.
 */
export function isSecretInPair({ parent, key, node }: Place): boolean {
  if (typeof key !== "string" || !/value$/i.test(key) || parent?.node?.kind !== "record") return false;
  // `ParameterValue` goes with `ParameterKey`.
  const prefix = key.slice(0, -"value".length);
  const { entries } = parent.node;
  return [...entries.spellingsOf(`${prefix}name`), ...entries.spellingsOf(`${prefix}key`)].some((label) => {
    const name = stringIn(entries.get(label));
    return name !== undefined && /^\S{1,200}$/.test(name) && isSecretName(name, node);
  });
}

/** Whether the name of a place, or of any place above it, marks a secret. */
export function hasSecretName(place: Place): boolean {
  for (let at = place; at.parent !== undefined; at = at.parent) {
    if (isSecretName(at.key, at.node) || isSecretInPair(at)) return true;
  }
  return false;
}
