import { ConfigError } from "../issues/config-error.js";
import { type Issue, type IssueCode, type IssueDetails, makeIssue, type Source } from "../issues/issue.js";
import { namingVariables } from "../issues/rendering.js";
import { childrenOf, type Node, type Side } from "./node.js";
import { formatPath, type Key } from "./path.js";

/** A node together with its position in the tree, as a chain of parents. The path's text is built only when needed. */
export interface Place<N extends Node | undefined = Node | undefined> {
  /** Undefined where the configuration gives nothing. */
  readonly node: N;
  readonly parent: Place | undefined;
  readonly key: Key;
  /** The cached result of `pathOf`. */
  path: string | undefined;
}

export function rootPlace<N extends Node | undefined>(node: N): Place<N> {
  return { node, parent: undefined, key: "", path: "" };
}

export function placeIn<N extends Node | undefined>(parent: Place, key: Key, node: N): Place<N> {
  return { node, parent, key, path: undefined };
}

/** The same position with another node, such as the result of filling the placeholders of the original. */
export function withNode<N extends Node | undefined>(place: Place, node: N): Place<N> {
  return { node, parent: place.parent, key: place.key, path: place.path };
}

export function keysOf(place: Place): Key[] {
  const keys: Key[] = [];
  for (let at = place; at.parent !== undefined; at = at.parent) keys.push(at.key);
  return keys.reverse();
}

export function pathOf(place: Place): string {
  return (place.path ??= formatPath(keysOf(place)));
}

/**
 * The place's position. A missing value has the position of its section, or of the text that should have held it. If
 * its section is missing too, no file has anything to do with it, and it has no position.
 */
export function sourceOf(place: Place, side: Side = "value"): Source | undefined {
  let at: Place | undefined = place;
  while (at !== undefined && at.node === undefined) at = at.parent;
  const node = at?.node;
  const isNear = at === place || at === place.parent || node?.kind === "scalar" || node?.origin.isInsideText;
  return isNear ? node?.origin.locate(node.mark, side) : undefined;
}

export function detailsOf(place: Place, side: Side = "value"): IssueDetails {
  return { path: pathOf(place), source: sourceOf(place, side) };
}

/** An issue with the path and position of a place. It names the environment variables that gave the value, if any. */
export function issueAt(place: Place, code: IssueCode, message: string, hint?: string): Issue {
  const side = code === "unknown-key" || code === "duplicate-key" ? "key" : "value";
  // The top of a file is where a missing key belongs. It has nothing to do with any other fault of an absent section.
  const isInNoFile = code !== "missing" && place.node === undefined && place.parent?.parent === undefined;
  const source = isInNoFile ? undefined : sourceOf(place, side);
  const issue = makeIssue(code, message, { path: pathOf(place), source, hint });
  let at = place;
  while (at.node === undefined && at.parent !== undefined) at = at.parent;
  // For a missing value, `at` is the nearest ancestor that exists. The ancestor's variables are named only if the value
  // should have been inside their text, and not if they merely set another key of the same object.
  const concernsVariables = at === place || at.node?.kind === "scalar" || at.node?.origin.isInsideText;
  return concernsVariables ? namingVariables(issue, at.node?.origin.variables) : issue;
}

export function failAt(place: Place, code: IssueCode, message: string, hint?: string): never {
  throw new ConfigError([issueAt(place, code, message, hint)]);
}

export function failCycle(at: Place, loop: readonly Place[], hint?: string): never {
  const names = [...loop, loop[0]!].map((place) => pathOf(place) || "(root)");
  return failAt(at, "cycle", `references form a loop: ${names.join(" → ")}`, hint);
}

/** Visits a place and all below it, parents first, without following references. */
export function walk(place: Place<Node>, visit: (place: Place<Node>) => void): void {
  visit(place);
  if (place.node.kind === "scalar") return;
  for (const [key, node] of childrenOf(place.node)) walk(placeIn(place, key, node), visit);
}
