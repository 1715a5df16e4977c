import type { Fields, Rule } from "../builders/rule.js";
import type { Issue } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { type Node, type ScalarNode, textOf } from "../tree/node.js";
import { formatPath, type Key } from "../tree/path.js";
import { keysOf, type Place } from "../tree/place.js";
import { hasSecretName, isSecretName, isSecretNameFor } from "./names.js";
import { MASK } from "./scrubbing.js";

/** What builders say of a value. If they say nothing, where it came from and the names above it decide. */
export type Secrecy = "secret" | "public" | "unknown";

/** A start that meets no fault and no schema has no use for these patterns. */
function passwords(): typeof import("./passwords.js") {
  return require("./passwords.js") as typeof import("./passwords.js");
}

/** The secrecy of a builder's value inside one whose secrecy is `around`. */
export function secrecyOf(rule: Rule, around: Secrecy): Secrecy {
  return rule.secrecy === "unknown" ? around : rule.secrecy;
}

/** The secrecy under a key, before its builder has its say. */
export function secrecyUnder(key: Key, around: Secrecy, holds?: Node | string): Secrecy {
  return around !== "secret" && isSecretName(key, holds) ? "secret" : around;
}

/** Whether a name makes a secret of whatever value a builder takes. */
export function namesSecret(key: Key, { spec }: Rule): boolean {
  const type = spec.kind === "scalar" ? spec.type.name : undefined;
  if (type === "str" || type === "url") return isSecretNameFor(key, "text");
  return type === undefined ? isSecretName(key) : isSecretNameFor(key, "number");
}

/** The secrecy that a reference passes on to its target. */
export function secrecyThrough(reference: Place, around: Secrecy): Secrecy {
  return around === "unknown" && hasSecretName(reference) ? "secret" : around;
}

/** The secrecy at a path that is entered from outside, as a `ref()` or a parameter does. */
export function secrecyAt(keys: readonly Key[], around: Secrecy = "unknown"): Secrecy {
  return around === "unknown" && keys.some((key) => isSecretNameFor(key, "number")) ? "secret" : around;
}

const secretFields: WeakMap<Fields, readonly boolean[]> = new WeakMap();

/** For each field, whether its name or its builder makes it a secret. */
export function secretFieldsOf(fields: Fields): readonly boolean[] {
  let secrets = secretFields.get(fields);
  if (secrets === undefined) {
    secrets = fields.list.map(
      ({ name, rule }) => secrecyOf(rule, namesSecret(name, rule) ? "secret" : "unknown") === "secret",
    );
    secretFields.set(fields, secrets);
  }
  return secrets;
}

/** Whether a message may quote the value at a place. */
export function isShown(place: Place<Node>, secrecy: Secrecy): boolean {
  if (secrecy !== "unknown") return secrecy === "public";
  return place.node.origin.hiddenAs === undefined && !hasSecretName(place);
}

/** For a value that some other argument may take as a secret, such as one that a reference led to. */
export function guarded(secrecy: Secrecy): Secrecy {
  return secrecy === "public" ? secrecy : "secret";
}

/** The texts in a filled value that someone else's message about it must not repeat. */
export function secretsIn(place: Place<ScalarNode>, secrecy: Secrecy): string[] {
  if (!isShown(place, secrecy)) return [textOf(place.node), String(place.node.value)];
  return secrecy === "public" ? [] : passwords().passwordsIn(textOf(place.node));
}

/** The words for the text that the key in front of `child` is part of, as the keys of a variable's JSON are. */
export function keyHiddenAs(parent: Place, child: Node | undefined): string | undefined {
  if (child?.origin.isPart) return child.origin.hiddenAs;
  // The keys that a variable's name spells are not part of its value.
  return child?.origin.variables === undefined ? parent.node?.origin.hiddenAs : undefined;
}

/** How a path names a key that no builder declares. */
export function shownKey(parent: Place, key: Key, child?: Node): Key {
  if (typeof key !== "string" || parent.node?.kind !== "record") return key;
  return keyHiddenAs(parent, child ?? parent.node.entries.get(key)) === undefined ? key : MASK;
}

/** Masks the key below a dict in the paths of `issues` from `first` on, if the dict is secret or came from outside. */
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

/** How a message names an unknown key. In YAML, `{password:x}` with no space is one key. */
export function shownUnknownKey(key: string): string {
  const name = key.split(/[:=]/, 1)[0]!;
  return name !== key && isSecretName(name, key.slice(name.length + 1)) ? `${name}:${MASK}` : key;
}

/** The words that stand for a value in a message: the value itself only if it cannot be a secret. */
export function subjectOf(place: Place<Node>, secrecy: Secrecy): string {
  const { node } = place;
  const { hiddenAs } = node.origin;
  if (hiddenAs !== undefined && (secrecy !== "public" || node.kind !== "scalar")) return hiddenAs;
  if (node.kind !== "scalar") {
    return node.kind === "list" ? "a list" : node.kind === "record" ? "an object" : "the value";
  }
  if (node.value === null) return "null";
  if (!isShown(place, secrecy)) return "the value";
  if (typeof node.value !== "string") return textOf(node).slice(0, 80);
  if (secrecy !== "public") return quote(passwords().replacePasswords(node.value, () => MASK));
  return hiddenAs === undefined ? quote(node.value) : `${quote(node.value)}, from ${hiddenAs},`;
}
