import type { Rule } from "../builders/rule.js";
import { nodeFromData } from "../tree/code-data.js";
import { makeOrigin } from "../tree/node.js";
import { rootPlace } from "../tree/place.js";
import { declaredBy, type Outline } from "./outline.js";
import { Printer } from "./printer.js";
import type { Secrecy } from "./subject.js";

/** A builder's default in printable form, or undefined if it has none. */
export function printDefault(rule: Rule, around: Secrecy, outline: Outline): unknown {
  if (rule.fallback === undefined) return undefined;
  const place = rootPlace(nodeFromData(rule.fallback.value, makeOrigin(), outline.reader.limits));
  return new Printer(outline).print(place, declaredBy([rule], around));
}
