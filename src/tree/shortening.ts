// Keeps the history of loads bounded.
import { unlessFaulty } from "../issues/config-error.js";
import { hasInstructions } from "./directives.js";
import { KEPT_LOADS, type Load, mergeLoads } from "./history.js";
import { childrenOf, type Node, type RecordNode } from "./node.js";

function outlineOf(node: Node): unknown {
  if (node.kind !== "record" && !hasInstructions(node)) return node.kind;
  return Array.from(childrenOf(node), ([key, child]) => [key, outlineOf(child)]);
}

/** Equal for two loads that set the same paths. */
function signatureOf(load: Load): string {
  return load.name ?? (load.signature ??= JSON.stringify(load.layers.map(outlineOf)));
}

/** Of the loads that set the same paths, the first gives the keys their order and the last gives them their values. */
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

function isSameTree(a: Node | undefined, b: Node | undefined): boolean {
  if (a === b) return true;
  if (a === undefined || b === undefined) return false;
  if (a.kind === "scalar" && b.kind === "scalar") {
    // Merging copies a blank.
    return a.blank === true && b.blank === true && a.origin === b.origin && isSameTree(a.covered, b.covered);
  }
  if (a.kind !== b.kind || (a.kind !== "record" && a.kind !== "list")) return false;
  if (a.kind === "record" && !isSameTree(a.typeChange?.withAllKeys, (b as RecordNode).typeChange?.withAllKeys)) {
    return false;
  }
  const [left, right] = [[...childrenOf(a)], [...childrenOf(b)]];
  return (
    left.length === right.length &&
    left.every(([key, node], at) => key === right[at]![0] && isSameTree(node, right[at]![1]))
  );
}

/**
 * Fewer loads that give the same `root`, so that a program which loads for ever does not grow. What lies below every
 * source becomes one load. Above a source, which may be read again, only repeats can go.
 */
export function shorten(loads: readonly Load[], root: RecordNode): Load[] {
  const [old, recent] = [loads.slice(0, -KEPT_LOADS), loads.slice(-KEPT_LOADS)];
  const firstSource = old.findIndex((load) => load.name !== undefined);
  const bottom = old.splice(0, firstSource < 0 ? old.length : firstSource);
  if (bottom.length > 0) old.unshift({ layers: [mergeLoads(bottom)] });
  const fewer = old.length > KEPT_LOADS ? withoutRepeats(old) : old;
  const isSafe = fewer.length < old.length && unlessFaulty(() => isSameTree(mergeLoads([...fewer, ...recent]), root));
  return [...(isSafe ? fewer : old), ...recent];
}
