import type { Fields, Rule } from "../builders/rule.js";
import type { Node } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import { hasSecretName, isSecretName, isSecretNameFor } from "./names.js";
import { MASK } from "./scrubber.js";

/**
 * Whether a value is secret. "unknown" means that no builder or name has settled it so far. The value is then hidden if
 * it came from outside the configuration, or if a key above it has a secret's name.
 */
export type Secrecy = "secret" | "public" | "unknown";

/**
 * The secrecy of a builder's value. Its own `.secret()` or `.public()` wins over `around`, the enclosing value's
 * secrecy.
 */
export function secrecyOf(rule: Rule, around: Secrecy): Secrecy {
  return rule.secrecy === "unknown" ? around : rule.secrecy;
}

/**
 * The secrecy of the value under a key, judged by the key's name alone. `secrecyOf` then applies the value's builder.
 */
export function secrecyUnder(key: Key, around: Secrecy, holds?: Node | string): Secrecy {
  return around !== "secret" && isSecretName(key, holds) ? "secret" : around;
}

/** Whether a key's name marks a secret for the type of value that its builder takes. */
export function namesSecret(key: Key, { spec }: Rule): boolean {
  const type = spec.kind === "scalar" ? spec.type.name : undefined;
  if (type === "str" || type === "url") return isSecretNameFor(key, "text");
  return type === undefined ? isSecretName(key) : isSecretNameFor(key, "number");
}

/** The secrecy that a reference passes on to its target. */
export function secrecyThrough(reference: Place, around: Secrecy): Secrecy {
  return around === "unknown" && hasSecretName(reference) ? "secret" : around;
}

/** The secrecy at a path that is read directly, as by a `ref()` or a parameter, and not reached from its parent. */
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

/**
 * Assumes that a value is secret unless it is declared public. Use this where another builder may read the same value
 * as a secret, as it may the target of a reference.
 */
export function secretUnlessPublic(secrecy: Secrecy): Secrecy {
  return secrecy === "public" ? secrecy : "secret";
}

/**
 * If the key of `child` is part of hidden text, such as the JSON in a variable, returns the words that stand for that
 * text in a message. Returns undefined if the key may be shown.
 */
export function keyHiddenAs(parent: Place, child: Node | undefined): string | undefined {
  if (child?.origin.isInsideText) return child.origin.hiddenAs;
  // The keys that a variable's name spells are not part of its value.
  return child?.origin.variables === undefined ? parent.node?.origin.hiddenAs : undefined;
}

/**
 * The key as an issue's path may show it: the mask, if the key is part of hidden text. For keys that no builder
 * declares.
 */
export function shownKey(parent: Place, key: Key, child?: Node): Key {
  if (typeof key !== "string" || parent.node?.kind !== "record") return key;
  return keyHiddenAs(parent, child ?? parent.node.entries.get(key)) === undefined ? key : MASK;
}

/** Whether a value must not be quoted wherever it stands, because it came from a variable, a resolver or a secret. */
export function isHidden({ origin }: Node): boolean {
  return origin.hiddenAs !== undefined;
}
