import type { Rule } from "../builders/rule.js";
import { rulesIn } from "../builders/sections.js";
import type { ScalarNode } from "../tree/node.js";
import { holding, type Place } from "../tree/place.js";
import { type Secrecy, secrecyOf } from "./subject.js";

/** Whether a builder's value is a secret, or may have one inside it. */
export function holdsSecret(rule: Rule, around: Secrecy): boolean {
  return secrecyOf(rule, around) === "secret" || rulesIn(rule).some(([, part]) => part.secrecy === "secret");
}

/** An input of a computed value, marked as secret for a printer that knows nothing of the builder that read it. */
export function secretInput(input: Place<ScalarNode>): Place<ScalarNode> {
  return holding(input, { ...input.node, origin: { ...input.node.origin, hiddenAs: "the value" } });
}
