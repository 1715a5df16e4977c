// Throws the issues for values that their builders do not accept.
import type { ValueCheck } from "../builders/value-check.js";
import { unlessFaulty } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { didYouMean, listNames } from "../issues/suggestion.js";
import { describeMisplaced, describeValue, mayQuote, quotableText } from "../secrets/quoting.js";
import { isHidden, type Secrecy } from "../secrets/secrecy.js";
import { type Node, type ScalarNode, stringIn, textOf } from "../tree/node.js";
import { readReference } from "../tree/path.js";
import { failAt, pathOf, type Place, withNode } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import type { Mode } from "./mode.js";

export function refuseScalar(check: ValueCheck, place: Place<Node>, secrecy: Secrecy): never {
  const { node } = place;
  const type = check.type!;
  const subject = describeValue(place, secrecy);
  const bound = check.brokenBound();
  if (bound !== undefined) failAt(place, "invalid", `${subject} ${bound}`);
  if (node.kind !== "scalar" || node.value === null) failAt(place, "invalid", `${subject} is not ${type.expected}`);
  const message = `${subject} is ${node.value === "" && subject !== '""' ? "empty, " : ""}not ${type.expected}`;
  return failAt(place, "invalid", message, type.hint?.(textOf(node), mayQuote(place, secrecy)));
}

/** Advice for text that stands where an object should, and is the path of a section. */
function referenceHint(place: Place<Node>, reader: Reader): string | undefined {
  const keys = isHidden(place.node) ? undefined : readReference(stringIn(place.node) ?? "");
  const target = keys?.length ? unlessFaulty(() => reader.find(keys)) : undefined;
  if (target?.node === undefined || target.node === place.node) return undefined;
  return `To use the section of that name, write {"$ref": ${quote(pathOf(target))}}.`;
}

/**
 * Throws for a value that should be a list or an object. If it is a scalar, `text` is that scalar with its placeholders
 * filled.
 */
export function refuseStructure(
  kind: "list" | "record",
  place: Place<Node>,
  text: ScalarNode | undefined,
  reader: Reader,
  mode: Mode,
): never {
  const subject = describeMisplaced(withNode(place, text ?? place.node), mode.secrecy, mode.referred);
  const hint =
    typeof text?.value === "string" && /^\s*[[{]/.test(text.value)
      ? "Text that starts with a bracket must be JSON, with double quotes."
      : text?.value === null
        ? `For an empty one, write ${kind === "list" ? "[]" : "{}"}.`
        : text && referenceHint(withNode(place, text), reader);
  return failAt(place, "invalid", `${subject} is not ${kind === "list" ? "a list" : "an object"}`, hint);
}

export function refuseType(names: readonly string[], place: Place<Node>, reader: Reader, secrecy: Secrecy): never {
  const text = quotableText(place, secrecy);
  const subject = describeValue(place, secrecy);
  const choices = `the choices are ${listNames(names)}`;
  if (text === undefined) failAt(place, "unknown-type", `${subject} names no type; ${choices}`);
  const hint = didYouMean(text, names) ?? (place.key === "type" ? undefined : referenceHint(place, reader));
  return failAt(place, "unknown-type", `no such type ${subject}; ${choices}`, hint);
}
