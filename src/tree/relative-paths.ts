// The paths in `${ref:.fold}` and `${ref:..name}`, which start from the place of the text that holds them.
import type { Node } from "./node.js";
import { indexIn, type Key, readPath, readReference } from "./path.js";
import { keysOf, type Place } from "./place.js";

/** A path, and the list or object that it starts from. */
export interface RelativePath {
  /** Undefined if the dots lead above the root. */
  readonly start: Place | undefined;
  readonly keys: readonly Key[];
}

/**
 * Reads a path that starts with a dot, for the text at `from`. Gives undefined for any other text. A list counts as a
 * level, but it has no named keys, so a name is looked up in the nearest object around the list.
 */
export function readRelative(path: string, from: Place): RelativePath | undefined {
  const dots = /^\.*/.exec(path)![0].length;
  const keys = dots === 0 ? undefined : readPath(path.slice(dots));
  if (keys?.[0] === undefined) return undefined;
  let start: Place | undefined = from;
  for (let level = 0; level < dots && start !== undefined; level++) start = start.parent;
  while (start?.node?.kind === "list" && indexIn(keys[0]) === undefined) start = start.parent;
  return { start, keys };
}

/**
 * The keys from the root to the target of a `${ref:path}` in the text at `from`. Undefined if the path is malformed.
 */
export function keysOfTarget(path: string, from: Place): Key[] | undefined {
  const relative = readRelative(path, from);
  if (relative === undefined) return readReference(path);
  return relative.start && [...keysOf(relative.start), ...relative.keys];
}

/** Whether a text, or the path of a `$ref`, may mean something else at each place that a YAML alias puts it. */
export function mayBeRelative(node: Node | undefined): boolean {
  const text = node?.kind === "record" ? node.entries.get("$ref") : node;
  return text?.kind === "scalar" && text.isTemplate && /\$\{ref:[.$]/.test(text.value as string);
}
