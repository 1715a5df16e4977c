import { fail, failOnAny } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { isVerbatim, nodeFromData } from "./code-data.js";
import { hasMergeDirectives, isDirective } from "./directives.js";
import { Entries } from "./entries.js";
import { exceed, type Limits } from "./limits.js";
import { makeOrigin, type Node, type Origin, recordNode, type RecordNode, scalarNode, stringIn } from "./node.js";
import { formatPath, indexIn, type Key, parsePath } from "./path.js";
import { issueAt, type Place, placeIn, rootPlace } from "./place.js";

/** A value to set at a path. */
export interface Assignment {
  readonly keys: readonly Key[];
  readonly node: Node;
  /** For each of the keys, the spelling that a `dict` should have in its place, if there is one. */
  readonly writtenKeys?: readonly (string | undefined)[] | undefined;
}

/** The node `{"$unset": true}`, which removes the key that it is merged over. */
export function unsetNode(origin: Origin): Node {
  return recordNode(Entries.from([["$unset", scalarNode(true, origin)]]), origin);
}

function editableCopy(record: RecordNode): RecordNode {
  return { ...record, entries: record.entries.copy(), flags: undefined };
}

/**
 * Builds one layer that sets each path to its value. With `loose`, the keys of the paths match any spelling in the
 * layers below, as the names of environment variables have to.
 */
export function layerOf(assignments: readonly Assignment[], limits: Limits, loose: boolean = false): RecordNode {
  const stepRecord = (key: Key, { origin, mark }: Pick<Node, "origin" | "mark">): RecordNode => ({
    ...recordNode(new Entries(), origin, mark),
    pathStep: typeof key === "number" ? "index" : loose ? "loose" : "key",
  });
  let root = stepRecord("", assignments[0]?.node ?? { origin: makeOrigin(), mark: 0 });
  // The records made here. Any other record belongs to the caller, and is copied before a key is set in it.
  const editable = new Set<Node>([root]);
  for (const { keys, node, writtenKeys } of assignments) {
    if (keys.length > limits.depth) exceed(limits, "depth", { path: formatPath(keys.slice(0, 5)) });
    if (keys.length === 0) {
      if (node.kind !== "record") fail("invalid", "the top of a configuration must be an object");
      root = node;
      continue;
    }
    if (!editable.has(root)) editable.add((root = editableCopy(root)));
    let entries = root.entries;
    for (const [depth, key] of keys.slice(0, -1).entries()) {
      let next = entries.get(String(key));
      if (next === undefined || !editable.has(next)) {
        if (next?.kind === "list") {
          const hint = "Give the whole list, or its items, but not both.";
          fail("usage", "a list and a value inside it are set at once", { path: formatPath(keys), hint });
        }
        // Text with a value set inside it can only be the short form of a choice, so `"a"` becomes `{"type": "a"}`.
        const type = stringIn(next) === undefined ? undefined : next;
        next = next?.kind === "record" ? editableCopy(next) : stepRecord(keys[depth + 1]!, node);
        if (type !== undefined) next.entries.set("type", type);
        entries.set(String(key), next);
        editable.add(next);
      }
      entries = (next as RecordNode).entries;
    }
    entries.set(String(keys.at(-1)), node);
    if (writtenKeys !== undefined) noteWrittenKeys(root, keys, writtenKeys);
  }
  return root;
}

/** Records the other spellings of a path's keys, in the records along that path, which `layerOf` has made. */
function noteWrittenKeys(record: RecordNode, keys: readonly Key[], written: readonly (string | undefined)[]): void {
  let at: Node = record;
  for (const [depth, key] of keys.entries()) {
    const step = at as RecordNode & { writtenKeys?: Map<string, string> };
    if (written[depth] !== undefined) (step.writtenKeys ??= new Map()).set(String(key), written[depth]);
    at = step.entries.get(String(key))!;
  }
}

/** The assignments in an object whose own keys are paths, such as `{ "a.b": 1 }`. */
export function assignmentsOf(given: object, limits: Limits): Assignment[] {
  const origin = makeOrigin({ literal: isVerbatim(given), verbatim: isVerbatim(given) });
  const values = isVerbatim(given) ? (given.verbatim as object) : given;
  return (
    Object.entries(values)
      .filter(([, value]) => value !== undefined)
      .map(([path, value]) => ({
        keys: parsePath(path),
        node: nodeFromData(value, origin, limits),
      }))
      // Shorter paths go first, so that `{ "a.b": 1, a: { c: 2 } }` sets both `b` and `c`.
      .sort((a, b) => a.keys.length - b.keys.length)
  );
}

/** A copy of a layer for the option `replaceOnType: false`: its records merge even where their `type` differs. */
export function withoutTypeReplacement<N extends Node>(node: N): N {
  if (node.kind === "scalar" && node.object !== undefined) {
    return { ...node, object: withoutTypeReplacement(node.object) };
  }
  if (node.kind !== "record" || node.alwaysMerges) return node;
  const entries = new Entries(node.entries.keys(), node.entries.values().map(withoutTypeReplacement));
  return { ...node, entries, alwaysMerges: true };
}

/** The message for a directive that is malformed or misplaced, or undefined if the directive is valid. */
function directiveFault(key: string, value: Node, { node, parent }: Place<RecordNode>): string | undefined {
  if (key === "$extends" || key === "$section") return `${key} belongs at the top of a file`;
  if (key !== "$replace" && key !== "$unset" && key !== "$append") return undefined;
  if (key === "$append" && value.kind !== "list") return "$append takes a list";
  if (key !== "$append" && !(value.kind === "scalar" && value.value === true)) return `${key} takes the value true`;
  if (key === "$replace") return undefined;
  if (parent === undefined) return `${key} cannot stand at the top of a configuration`;
  return node.entries.size > 1 + Number(node.entries.has("$comment")) ? `${key} takes no other keys` : undefined;
}

/**
 * Throws if a layer has a malformed or misplaced directive. Returns whether merging the layer can still fail, as
 * `$append` and a list index do if the layers below hold no list to fit them.
 */
export function checkLayer(layer: RecordNode): boolean {
  const issues: Issue[] = [];
  let mergeCanFail = false;
  const visit = (place: Place<Node>): void => {
    const { node } = place;
    if (!hasMergeDirectives(node)) return;
    if (node.kind === "list") node.items.forEach((item, at) => visit(placeIn(place, at, item)));
    if (node.kind !== "record") return;
    node.entries.forEach((child, key) => {
      if (key === "$append" || (node.pathStep !== undefined && indexIn(key) !== undefined)) mergeCanFail = true;
      const fault = isDirective(key, child) ? directiveFault(key, child, place as Place<RecordNode>) : undefined;
      if (fault !== undefined) issues.push(issueAt(placeIn(place, key, child), "invalid", fault));
      else if (child.kind !== "scalar") visit(placeIn(place, key, child));
    });
  };
  visit(rootPlace(layer));
  failOnAny(issues);
  return mergeCanFail;
}
