// Calling `loadDir` for each of several folders lets a later folder's default beat an earlier folder's environment.
import { unlessFaulty } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { childrenOf, type Node, type RecordNode } from "../tree/node.js";
import { formatPath, type Key } from "../tree/path.js";
import type { DirectoryLayers, RankedLayer } from "./directory.js";
import type { Reading } from "./reading.js";

/** One call of `loadDir`. */
export interface DirectoryCall extends DirectoryLayers {
  readonly folders: readonly string[];
}

/** The path of the first value that differs between two trees, as written. */
function firstDifference(a: Node | undefined, b: Node | undefined): Key[] | undefined {
  if (a === b) return undefined;
  if (a?.kind === "scalar" && b?.kind === "scalar") return Object.is(a.value, b.value) ? undefined : [];
  if (a?.kind !== b?.kind || (a?.kind !== "record" && a?.kind !== "list")) return [];
  const [left, right] = [new Map(childrenOf(a)), new Map(childrenOf(b))];
  for (const key of new Set([...left.keys(), ...right.keys()])) {
    const keys = firstDifference(left.get(key), right.get(key));
    if (keys === undefined) continue;
    // A key from a variable's JSON is as secret as the variable.
    return [left, right].some((side) => side.get(key)?.origin.isInsideText) ? [] : [key, ...keys];
  }
  return undefined;
}

/** Warns if `call` and the `earlier` calls give another value than one call with all of their folders would. */
export function warnOfFolderOrder(
  call: DirectoryCall,
  earlier: readonly DirectoryCall[],
  { tree, warn }: Reading,
): void {
  const others = earlier.filter(({ stems }) => stems.join("/") === call.stems.join("/"));
  // To load a folder again is to put it on top on purpose.
  if (others.length === 0 || others.some(({ folders }) => folders.some((each) => call.folders.includes(each)))) return;
  const merged = (ranked: readonly RankedLayer[]): RecordNode =>
    tree.emptied().with({ layers: ranked.map(({ layer }) => layer) }).root;
  const asCalled = [...others, call].flatMap(({ ranked }) => ranked);
  const asListed = asCalled.toSorted((a, b) => a.rank - b.rank);
  const keys = unlessFaulty(() => firstDifference(merged(asCalled), merged(asListed)));
  if (keys === undefined) return;
  warn(
    makeIssue("usage", "loadDir was called once for each folder, which gives another value than a list of them would", {
      path: formatPath(keys),
      source: { file: call.folders[0]! },
      hint: "Write loadDir([first, second]), so that no default beats an environment's file or a variable. To keep this order, use loadFile.",
    }),
  );
}
