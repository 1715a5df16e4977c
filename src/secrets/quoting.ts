// Decides how much of a value or a key an issue's message may show.
import type { Issue } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { type Node, type ScalarNode, textOf } from "../tree/node.js";
import { formatPath, type Key } from "../tree/path.js";
import { keysOf, type Place, placeIn, withNode } from "../tree/place.js";
import { hasSecretName, isSecretName } from "./names.js";
import { passwordsIn, replacePasswords } from "./passwords.js";
import { MASK } from "./scrubber.js";
import { keyHiddenAs, type Secrecy, secretUnlessPublic, shownKey } from "./secrecy.js";

/** Whether a message may quote the value at a place. */
export function mayQuote(place: Place<Node>, secrecy: Secrecy): boolean {
  if (secrecy !== "unknown") return secrecy === "public";
  return place.node.origin.hiddenAs === undefined && !hasSecretName(place);
}

/** The texts to mask in a message that a schema or a converter wrote about a value, whose placeholders are filled. */
export function secretsIn(place: Place<ScalarNode>, secrecy: Secrecy): string[] {
  if (!mayQuote(place, secrecy)) return [textOf(place.node), String(place.node.value)];
  return secrecy === "public" ? [] : passwordsIn(textOf(place.node));
}

/**
 * Masks one key of a dict in the paths of `issues`, from the index `first` on. It does so only if the dict is secret,
 * or if the key is part of hidden text such as a variable's JSON.
 */
export function maskKeys(issues: Issue[], first: number, dict: Place<Node>, key: Key, secrecy: Secrecy): void {
  const isSecret = secrecy === "secret" || (secrecy === "unknown" && hasSecretName(dict));
  if (!isSecret && shownKey(dict, key) === key) return;
  const [written, masked] = [key, MASK].map((name) => formatPath([...keysOf(dict), name])) as [string, string];
  for (let at = first; at < issues.length; at++) {
    const { path } = issues[at]!;
    const rest = path.slice(written.length);
    if (path.startsWith(written) && /^(?:$|[.[])/.test(rest)) issues[at] = { ...issues[at]!, path: masked + rest };
  }
}

/**
 * How an issue names a key that no builder declares. If the key is part of hidden text, such as a variable's JSON,
 * `place` has the path of the object around the key, and `hiddenIn` has the words that stand for that text.
 */
export function describeUnknownKey(at: Place<Node>): { readonly place: Place; readonly hiddenIn: string | undefined } {
  const [key, record] = [at.key as string, at.parent!];
  const hiddenIn = keyHiddenAs(record, at.node);
  if (hiddenIn !== undefined) return { place: withNode(record, at.node), hiddenIn };
  // In YAML, `{password:x}` with no space is one key, which then holds the secret.
  const name = key.split(/[:=]/, 1)[0]!;
  const holdsSecret = name !== key && isSecretName(name, key.slice(name.length + 1));
  return { place: placeIn(record, holdsSecret ? `${name}:${MASK}` : key, at.node), hiddenIn };
}

/**
 * Like `describeValue`, for a value that stands where a list or an object should. Text there could be anything, a
 * connection string included, and so could a value that a reference led to. Only `.public()` lets those be quoted.
 */
export function describeMisplaced(place: Place<Node>, secrecy: Secrecy, isReferred: boolean): string {
  const isText = place.node.kind === "scalar" && typeof place.node.value === "string";
  return describeValue(place, isReferred || isText ? secretUnlessPublic(secrecy) : secrecy);
}

/** The text of a single value, if a message or a hint may repeat it. */
export function quotableText(place: Place<Node>, secrecy: Secrecy): string | undefined {
  return place.node.kind === "scalar" && mayQuote(place, secrecy) ? textOf(place.node) : undefined;
}

/** The words that stand for a value in a message: the value itself only if it cannot be a secret. */
export function describeValue(place: Place<Node>, secrecy: Secrecy): string {
  const { node } = place;
  const { hiddenAs } = node.origin;
  if (hiddenAs !== undefined && (secrecy !== "public" || node.kind !== "scalar")) return hiddenAs;
  if (node.kind !== "scalar") {
    return node.kind === "list" ? "a list" : node.kind === "record" ? "an object" : "the value";
  }
  if (node.value === null) return "null";
  if (!mayQuote(place, secrecy)) return "the value";
  if (typeof node.value !== "string") return textOf(node).slice(0, 80);
  if (secrecy !== "public") return quote(replacePasswords(node.value, () => MASK));
  return hiddenAs === undefined ? quote(node.value) : `${quote(node.value)}, from ${hiddenAs},`;
}
