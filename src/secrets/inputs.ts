import type { Rule } from "../builders/rule.js";
import { rulesIn } from "../builders/sections.js";
import type { ScalarNode } from "../tree/node.js";
import { type Place, withNode } from "../tree/place.js";
import { type Secrecy, secrecyOf } from "./secrecy.js";

/** Whether a builder's value is a secret, or may have one inside it. */
export function holdsSecret(rule: Rule, around: Secrecy): boolean {
  return secrecyOf(rule, around) === "secret" || rulesIn(rule).some(([, part]) => part.secrecy === "secret");
}

/** An input of a computed value, marked as secret for a printer that knows nothing of the builder that read it. */
export function secretInput(input: Place<ScalarNode>): Place<ScalarNode> {
  return withNode(input, { ...input.node, origin: { ...input.node.origin, hiddenAs: "the value" } });
}
