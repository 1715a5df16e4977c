import { failOnAny, issuesOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { Budget } from "./budget.js";
import { isNote } from "./directives.js";
import { exceed, isLimit, withinStack } from "./limits.js";
import { joinedChildren, writtenChildren } from "./lookup.js";
import { childrenOf, type Node, type ScalarNode } from "./node.js";
import type { Key } from "./path.js";
import { detailsOf, failCycle, type Place, placeIn } from "./place.js";
import { assign } from "./plain-objects.js";
import type { Reader } from "./reader.js";

export interface PlainOptions {
  /** For data such as a JSON Schema: `$ref`, `$defs` and the like are ordinary keys. */
  readonly asWritten?: boolean;
  /**
   * Merges the keys that several layers spelt differently, for a schema that declares its keys. The later layer wins.
   */
  readonly joined?: boolean;
  /** Set if the data is declared secret, so that no warning quotes it. */
  readonly isSecret?: boolean;
  /** Lets several calls count towards one limit on values. */
  readonly budget?: Budget;
  /** Chooses the value for a scalar, given its filled node and the place where it is used. */
  readonly leaf?: (node: ScalarNode, place: Place) => unknown;
}

/** A fresh copy of what a place holds, with references followed and placeholders filled. Throws with all its issues. */
export function plainData(reader: Reader, start: Place, options: PlainOptions = {}): unknown {
  const { asWritten = false, joined = false, isSecret = false, budget = new Budget(reader.limits), leaf } = options;
  const issues: Issue[] = [];
  const parents: Place[] = [];

  function copy(given: Place): unknown {
    budget.addValue(start);
    const place = reader.follow(given, !asWritten);
    const { node } = place;
    const override = reader.overrideAt(place);
    if (override !== undefined) return override.value;
    if (node?.kind === "opaque") return node.value;
    if (node?.kind === "scalar") {
      const filled = reader.scalar(place as Place<ScalarNode>);
      if (filled !== node) budget.addText(start, filled.value);
      if (typeof filled.value === "number") reader.warnOfOctal(given, filled, isSecret);
      return leaf === undefined ? filled.value : leaf(filled, place);
    }
    if (node === undefined) return undefined;
    const cycleStart = place === given ? -1 : parents.findIndex((parent) => parent.node === node);
    if (cycleStart >= 0) failCycle(given, parents.slice(cycleStart));
    if (parents.length > reader.limits.depth) exceed(reader.limits, "depth", detailsOf(start));
    const result = node.kind === "list" ? [] : {};
    reader.warnOfDroppedKeys(place);
    parents.push(place);
    for (const child of joined ? joinedChildren(place) : writtenChildren(place)) {
      if (!asWritten && isNote(child.key, child.node)) continue;
      try {
        assign(result, child.key, copy(child));
      } catch (error) {
        if (issuesOf(error).some(isLimit)) throw error;
        issues.push(...issuesOf(error));
      }
    }
    parents.pop();
    return result;
  }

  const data = withinStack(() => copy(start));
  failOnAny(issues);
  return data;
}

/**
 * Like `plainData`, but each property is a getter. A computed value receives the configuration in this form, so that it
 * depends only on the values that it reads.
 */
export function lazyData(reader: Reader, given: Place): unknown {
  const place = reader.follow(given);
  const node = place.node;
  if ((node?.kind !== "record" && node?.kind !== "list") || reader.overrideAt(place)) return plainData(reader, place);
  if (place.parent !== undefined) reader.warnOfDroppedKeys(place);
  const data = node.kind === "list" ? [] : {};
  const define = (key: Key, child: Node): object =>
    Object.defineProperty(data, key, {
      enumerable: true,
      get: () => lazyData(reader, placeIn(place, key, child)),
    });
  for (const [key, child] of childrenOf(node)) define(key, child);
  return data;
}
