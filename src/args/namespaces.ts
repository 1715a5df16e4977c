import type { Spec } from "../builders/rule.js";
import type { Outline } from "../secrets/outline.js";
import type { Key } from "../tree/path.js";

/** The objects that `paramsShape` makes. They list only what is declared, and `getParam` may read any other key. */
export const namespaces: WeakSet<Spec> = new WeakSet();

/** Whether the nearest thing that is declared above a path is a namespace. */
export function liesInNamespace(keys: readonly Key[], outline: Outline): boolean {
  const above = keys.map((_, length) => outline.at(keys.slice(0, length)).rules);
  return above.findLast((rules) => rules.length > 0)?.some(({ spec }) => namespaces.has(spec)) === true;
}
