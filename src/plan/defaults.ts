import { modified, type Rule } from "../builders/rule.js";
import { rulesIn } from "../builders/sections.js";
import { unlessFaulty } from "../issues/config-error.js";
import type { Issue, IssueCode } from "../issues/issue.js";
import { nodeFromData } from "../tree/code-data.js";
import { mayHoldReferences } from "../tree/directives.js";
import { makeOrigin, type Node, type ScalarNode } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import { pathOf, type Place, placeIn, rootPlace, walk, withNode } from "../tree/place.js";
import type { Context } from "./context.js";
import { planAt } from "./planner.js";

/**
 * The issues that a default would have in any configuration. Others, such as "missing", depend on the configuration.
 */
const OWN_FAULTS: readonly IssueCode[] = ["invalid", "unknown-type", "unknown-key"];

function isConstant(node: Node): boolean {
  let plain = !mayHoldReferences(node);
  walk(rootPlace(node), (place) => {
    plain &&= place.node.kind !== "computed" && !(place.node as ScalarNode).isTemplate;
  });
  return plain;
}

/**
 * A warning for each `.default()` in a shape that its own builder refuses, used or not. `empty` is a context with no
 * configuration in it, and `known` are the issues that have been reported already.
 */
export function refusedDefaults(empty: Context, shape: Rule, at: readonly Key[], known: readonly Issue[]): Issue[] {
  const reported = new Set(known.map(({ path }) => path));
  return rulesIn(shape, at).flatMap(([keys, rule]) => {
    const { fallback } = rule;
    const node = fallback && unlessFaulty(() => nodeFromData(fallback.value, makeOrigin(), empty.reader.limits));
    if (node === undefined || !isConstant(node)) return [];
    const place = keys.reduce<Place>((parent, key) => placeIn(parent, key, undefined), empty.reader.root);
    const alone = modified(rule, { env: undefined, sharedPath: undefined, alternative: undefined });
    const { issues } = planAt(empty, alone, withNode(place, node), { nested: true });
    return issues
      .filter(({ code, path }) => OWN_FAULTS.includes(code) && path.startsWith(pathOf(place)) && !reported.has(path))
      .map((issue) => ({
        ...issue,
        code: "definition" as const,
        message: `its builder refuses the default: ${issue.message}`,
      }));
  });
}
