import type { Fields, Rule } from "../builders/rule.js";
import type { Node } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import { hasSecretName, isSecretName, isSecretNameFor } from "./names.js";
import { MASK } from "./scrubber.js";

/** What builders say of a value. If they say nothing, where it came from and the names above it decide. */
export type Secrecy = "secret" | "public" | "unknown";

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

/** For a value that some other argument may take as a secret, such as one that a reference led to. */
export function secretUnlessPublic(secrecy: Secrecy): Secrecy {
  return secrecy === "public" ? secrecy : "secret";
}

/** The words for the text that the key in front of `child` is part of, as the keys of a variable's JSON are. */
export function keyHiddenAs(parent: Place, child: Node | undefined): string | undefined {
  if (child?.origin.isInsideText) return child.origin.hiddenAs;
  // The keys that a variable's name spells are not part of its value.
  return child?.origin.variables === undefined ? parent.node?.origin.hiddenAs : undefined;
}

/** How a path names a key that no builder declares. */
export function shownKey(parent: Place, key: Key, child?: Node): Key {
  if (typeof key !== "string" || parent.node?.kind !== "record") return key;
  return keyHiddenAs(parent, child ?? parent.node.entries.get(key)) === undefined ? key : MASK;
}

/** Whether a value must not be quoted wherever it stands, because it came from a variable, a resolver or a secret. */
export function isHidden({ origin }: Node): boolean {
  return origin.hiddenAs !== undefined;
}
