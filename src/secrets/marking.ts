// Marks nodes as hidden, so that they stay out of messages even where the builder that made them secret is unknown.
import type { Rule } from "../builders/rule.js";
import { rulesIn } from "../builders/sections.js";
import { Entries } from "../tree/entries.js";
import type { Node, ScalarNode } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import { type Place, withNode } from "../tree/place.js";
import type { Declared, Outline } from "./outline.js";
import { isHidden, type Secrecy, secrecyOf } from "./secrecy.js";

/** Whether a builder's value is a secret, or may have one inside it. */
export function holdsSecret(rule: Rule, around: Secrecy): boolean {
  return secrecyOf(rule, around) === "secret" || rulesIn(rule).some(([, part]) => part.secrecy === "secret");
}

/** A copy of a node that messages call `words`, and never quote. */
function hidden<N extends Node>(node: N, words: string = "the value"): N {
  return { ...node, origin: { ...node.origin, hiddenAs: words } };
}

/** Marks an input of a computed value as secret, so that the printer masks the computed result too. */
export function secretInput(input: Place<ScalarNode>): Place<ScalarNode> {
  return withNode(input, hidden(input.node));
}

/** Marks a value that a reference led to. Its own path may be a secret's, which the referring path does not show. */
export function hideReferred(node: ScalarNode): ScalarNode {
  return isHidden(node) ? node : hidden(node, "the value referred to");
}

/** Marks each value inside `node` that the outline says is secret. */
export function hideSecrets(node: Node, declared: Declared, outline: Outline): Node {
  const hide = (child: Node, key: Key): Node => hideSecrets(child, outline.under(declared, key), outline);
  if (node.kind === "list") return { ...node, items: node.items.map(hide) };
  if (node.kind !== "record") return declared.secrecy === "secret" ? hidden(node) : node;
  const entries = new Entries<Node>();
  for (const [key, child] of node.entries) entries.set(key, key === "$ref" ? child : hide(child, key));
  return { ...node, entries };
}
