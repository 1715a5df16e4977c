import { nearMisses } from "../args/near-misses.js";
import type { Assignment } from "../tree/layer.js";
import type { Node } from "../tree/node.js";
import { formatPath } from "../tree/path.js";
import { declaredAt } from "./declarations.js";
import { usage } from "./frame.js";
import { activeState, currentFrame } from "./scope.js";

/** Warns of each value in a scope's layer whose path is a slip away from a parameter's. */
export function warnOfNearMisses(layer: Node): void {
  const { state, shaped } = currentFrame();
  for (const { keys, issue } of nearMisses(layer, shaped.shapes)) {
    if (usage.doubted.has(issue.path)) continue;
    // A parameter may read it through a reference.
    if (state.outline([], shaped).at(keys).rules.length === 0) state.warn(issue);
    // Under `strict` the warning is thrown, and has to be thrown again next time.
    usage.doubted.add(issue.path);
  }
}

/** Notes the paths that a scope's layer sets, so that the audit still knows of them when the scope has ended. */
export function noteGiven(assignments: readonly Assignment[], layer: Node): void {
  const known = usage.given.size;
  const note = ({ keys, node }: Assignment): void => {
    if (node.kind !== "record" || declaredAt(keys) !== undefined) return void usage.given.add(formatPath(keys));
    for (const [key, child] of node.entries) note({ keys: [...keys, key], node: child });
  };
  assignments.forEach(note);
  // A loop sets the same paths over and over.
  if (usage.given.size > known || activeState().settings.strict) warnOfNearMisses(layer);
}
