// The history of loads that a tree is made of, and how that history is kept from growing without bound.
import { unlessFaulty } from "../issues/config-error.js";
import { hasMergeDirectives } from "./directives.js";
import { mergeLayers } from "./merge.js";
import { childrenOf, type Node, type RecordNode } from "./node.js";

/** The layers that one call added to a tree, such as a call of `load`, `loadFile` or `set`. */
export interface Load {
  readonly layers: readonly RecordNode[];
  /**
   * Set if the load came from a source that can be read again, such as a file. Two loads of one source have one name.
   */
  readonly name?: string;
  /**
   * The cached result of `signatureOf`. A WeakMap would hold more memory, as it shrinks only after a garbage
   * collection.
   */
  signature?: string;
}

/** Compaction leaves this many of the latest loads as they were given. */
export const KEPT_LOADS: number = 100;

/** Merges the layers of the loads over `base`, the earliest first. */
export function mergeLoads(loads: readonly Load[], base?: RecordNode): RecordNode {
  return mergeLayers(
    base,
    loads.flatMap((load) => load.layers),
  );
}

/** The keys of a node at every depth, without the values. */
function keyStructureOf(node: Node): unknown {
  if (node.kind !== "record" && !hasMergeDirectives(node)) return node.kind;
  return Array.from(childrenOf(node), ([key, child]) => [key, keyStructureOf(child)]);
}

/** Text that is equal for two loads which read the same source or set the same paths. */
function signatureOf(load: Load): string {
  return load.name ?? (load.signature ??= JSON.stringify(load.layers.map(keyStructureOf)));
}

/**
 * Of the loads with one signature, keeps only the first, which decides the order of their keys, and the last, which
 * decides their values. Loads with `$append` all stay, since each one adds items.
 */
function withoutRepeats(loads: readonly Load[]): Load[] {
  const first = new Map<string, number>();
  const last = new Map<string, number>();
  loads.map(signatureOf).forEach((signature, at) => {
    if (!first.has(signature)) first.set(signature, at);
    last.set(signature, at);
  });
  return loads.filter((load, at) => {
    const signature = signatureOf(load);
    return at === first.get(signature) || at === last.get(signature) || signature.includes('"$append"');
  });
}

/** Whether two merges gave the same result, with every value coming from the same layer. */
function isSameTree(a: Node | undefined, b: Node | undefined): boolean {
  if (a === b) return true;
  if (a === undefined || b === undefined) return false;
  if (a.kind === "scalar" && b.kind === "scalar") {
    // Merging shares every other scalar with its layer, so only two blanks can be the same without being identical.
    return a.blank === true && b.blank === true && a.origin === b.origin && isSameTree(a.covered, b.covered);
  }
  if (a.kind !== b.kind || (a.kind !== "record" && a.kind !== "list")) return false;
  if (a.kind === "record" && !isSameTree(a.typeChange?.withAllKeys, (b as RecordNode).typeChange?.withAllKeys)) {
    return false;
  }
  if (a.kind === "record" && !isSameTree(a.overBlank?.withCovered, (b as RecordNode).overBlank?.withCovered)) {
    return false;
  }
  const [left, right] = [[...childrenOf(a)], [...childrenOf(b)]];
  return (
    left.length === right.length &&
    left.every(([key, node], at) => key === right[at]![0] && isSameTree(node, right[at]![1]))
  );
}

/**
 * Gives fewer loads that merge to the same `root`, so that a program which keeps loading does not keep growing.
 *
 * The old loads below the first source are merged into one. The others must stay apart, since a reload reads each
 * source again and merges the later loads over it. Of those, only repeats are dropped.
 */
export function compactLoads(loads: readonly Load[], root: RecordNode): Load[] {
  const old = loads.slice(0, -KEPT_LOADS);
  const recent = loads.slice(-KEPT_LOADS);
  const firstSource = old.findIndex((load) => load.name !== undefined);
  const belowSources = old.splice(0, firstSource < 0 ? old.length : firstSource);
  if (belowSources.length > 0) old.unshift({ layers: [mergeLoads(belowSources)] });

  const fewer = old.length > KEPT_LOADS ? withoutRepeats(old) : old;
  // A repeat can still matter, for example by changing a `type` in between, so the result is checked.
  const isSafe = fewer.length < old.length && unlessFaulty(() => isSameTree(mergeLoads([...fewer, ...recent]), root));
  return [...(isSafe ? fewer : old), ...recent];
}
