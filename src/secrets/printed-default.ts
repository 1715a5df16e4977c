import type { Rule } from "../builders/rule.js";
import { nodeFromData } from "../tree/code-data.js";
import { makeOrigin } from "../tree/node.js";
import { rootPlace, walk } from "../tree/place.js";
import { declaredBy, type Outline } from "./outline.js";
import { Printer } from "./printer.js";
import type { Secrecy } from "./secrecy.js";

/** Whether a builder's default is worked out, in whole or in part, and so cannot be stated without a configuration. */
export function hasComputedDefault({ fallback }: Rule, { reader }: Outline): boolean {
  let found = false;
  walk(rootPlace(nodeFromData(fallback?.value, makeOrigin(), reader.limits)), ({ node }) => {
    found ||= node.kind === "computed";
  });
  return found;
}

/** A builder's default in printable form, or undefined if it has none. */
export function printDefault(rule: Rule, around: Secrecy, outline: Outline): unknown {
  if (rule.fallback === undefined) return undefined;
  const place = rootPlace(nodeFromData(rule.fallback.value, makeOrigin(), outline.reader.limits));
  return new Printer(outline).print(place, declaredBy([rule], around));
}
