import { type ListNode, type Node, type RecordNode, stringIn } from "./node.js";
import type { Key } from "./path.js";
import { failAt, type Place } from "./place.js";

// The flags that `flagsOf` gives. They let a walk skip the subtrees that hold no directive, which is most of them.

/** The node or a descendant has a directive that merging acts on, or is a step of a path such as `a.b[0]`. */
const HAS_MERGE_DIRECTIVE: number = 1;
/** The node or a descendant is a `$ref`. */
const HAS_REFERENCE: number = 2;
/** The node or a descendant is text with a `${ref:}` in it. */
const HAS_TEXT_REFERENCE: number = 4;
/** The node itself is a `$ref`. */
const IS_REFERENCE: number = 8;
/** The node itself may have a key that is a directive in another tool, such as `$include`. */
const HAS_FOREIGN_KEY: number = 16;

const PASSED_TO_PARENT: number = HAS_MERGE_DIRECTIVE | HAS_REFERENCE | HAS_TEXT_REFERENCE;

const FLAGS_BY_DIRECTIVE: ReadonlyMap<string, number> = new Map([
  ["$replace", HAS_MERGE_DIRECTIVE],
  ["$unset", HAS_MERGE_DIRECTIVE],
  ["$append", HAS_MERGE_DIRECTIVE],
  ["$extends", HAS_MERGE_DIRECTIVE],
  ["$section", HAS_MERGE_DIRECTIVE],
  ["$ref", HAS_REFERENCE | IS_REFERENCE],
]);

/** Whether a key of a record is a directive. Inside `verbatim()`, no key is. */
export function isDirective(key: Key, value: Node | undefined): boolean {
  return FLAGS_BY_DIRECTIVE.has(key as string) && value?.origin.verbatim === false;
}

/** Whether a key is a directive in another configuration tool. Here such a key is data, and gets a warning. */
export function isForeignKey(key: string): boolean {
  return key === "$include" || key === "$file" || key === "$env";
}

/** Whether a key is a note: `$schema`, `$comment` or `$defs`. A note is never passed to a builder as an argument. */
export function isNote(key: Key, value: Node | undefined): boolean {
  return (key === "$schema" || key === "$comment" || key === "$defs") && value?.origin.verbatim !== true;
}

/** Whether a key would be read as a directive or a note if it were written to a file. */
export function isReserved(key: Key): boolean {
  return FLAGS_BY_DIRECTIVE.has(key as string) || isNote(key, undefined);
}

export function refuseVerbatimKey(place: Place): never {
  return failAt(
    place,
    "invalid",
    "this key is data only under verbatim(), and would be read back as a directive",
    "Rename the key, or use a fork in which it is deleted.",
  );
}

/** The value of the directive `key`, if the node is a record that has that directive. */
export function directiveIn(node: Node | undefined, key: string): Node | undefined {
  const value = node?.kind === "record" && flagsOf(node) !== 0 ? node.entries.get(key) : undefined;
  return value?.origin.verbatim === false ? value : undefined;
}

/** The flags of a node. Those of a list or record are computed once, and cached in its `flags`. */
export function flagsOf(node: Node): number {
  switch (node.kind) {
    case "scalar":
      return node.isTemplate && (node.value as string).includes("${ref:") ? HAS_TEXT_REFERENCE : 0;
    case "list":
      return (node.flags ??= flagsOfList(node));
    case "record":
      return (node.flags ??= flagsOfRecord(node));
    default:
      return 0;
  }
}

function flagsOfList({ items }: ListNode): number {
  let flags = 0;
  for (const item of items) flags |= flagsOf(item) & PASSED_TO_PARENT;
  return flags;
}

function flagsOfRecord({ entries, pathStep }: RecordNode): number {
  let flags = pathStep === undefined ? 0 : HAS_MERGE_DIRECTIVE;
  for (let at = 0; at < entries.size; at++) {
    const key = entries.names[at]!;
    const value = entries.nodes[at]!;
    if (key.startsWith("$") && !value.origin.verbatim) {
      flags |= FLAGS_BY_DIRECTIVE.get(key) ?? (isForeignKey(key) ? HAS_FOREIGN_KEY : 0);
    }
    flags |= flagsOf(value) & PASSED_TO_PARENT;
  }
  return flags;
}

/**
 * Whether a node holds a merge directive or a path step at any depth. A node without either, and with nothing under it
 * in the lower layers, goes into the merged tree as it is, uncopied.
 */
export function hasMergeDirectives(node: Node): boolean {
  return (flagsOf(node) & HAS_MERGE_DIRECTIVE) !== 0;
}

/**
 * Whether there may be a `$ref` in or below a node. False is certain, but true is not, since a merge may have removed
 * it.
 */
export function mayHoldReferences(node: Node): boolean {
  return (flagsOf(node) & HAS_REFERENCE) !== 0;
}

/** Like `mayHoldReferences`, but a `${ref:}` placeholder counts too. */
export function mayHoldAnyReference(node: Node): boolean {
  return (flagsOf(node) & (HAS_REFERENCE | HAS_TEXT_REFERENCE)) !== 0;
}

/**
 * Sets the flags of a merged record from those of the two nodes that it was made of, which saves walking it. Merging
 * has used up their merge directives, and cannot have added a reference.
 */
export function inheritFlags(merged: RecordNode, base: Node | undefined, over: Node): void {
  merged.flags = (flagsOf(over) | (base === undefined ? 0 : flagsOf(base))) & ~(HAS_MERGE_DIRECTIVE | IS_REFERENCE);
  if (directiveIn(merged, "$ref")) merged.flags |= IS_REFERENCE;
}

/** Whether a node is a `$ref`. JSON from an environment variable is always data, even if it has a `$ref` key. */
export function isReference(node: Node | undefined): boolean {
  return node?.kind === "record" && (flagsOf(node) & IS_REFERENCE) !== 0 && node.origin.hiddenAs === undefined;
}

/** Whether a record may have a `$ref` key, which a reader follows, or another tool's directive, which it warns of. */
export function hasReferenceOrForeignKey(node: Node): boolean {
  return node.kind === "record" && (flagsOf(node) & (IS_REFERENCE | HAS_FOREIGN_KEY)) !== 0;
}

/** The path that a `$ref` record points to, if the record has no other key and the path has no placeholder. */
export function plainTargetOf({ entries }: RecordNode): string | undefined {
  const link = entries.nodes[0]!;
  return entries.size === 1 && link.kind === "scalar" && !link.isTemplate ? stringIn(link) : undefined;
}
