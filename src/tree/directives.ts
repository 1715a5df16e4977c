import { type Node, type RecordNode, stringIn } from "./node.js";
import type { Key } from "./path.js";
import { failAt, type Place } from "./place.js";

const INSTRUCTIONS: number = 1;
const REFERENCES: number = 2;
const IS_REFERENCE: number = 4;

/** It may have a key that is another tool's directive. */
const IS_FOREIGN: number = 8;
const TEXT_REFERENCES: number = 16;
/** The bits that pass to what holds a node. The others are about the node itself. */
const INHERITED: number = INSTRUCTIONS | REFERENCES | TEXT_REFERENCES;

const CONTENTS: ReadonlyMap<string, number> = new Map([
  ["$replace", INSTRUCTIONS],
  ["$unset", INSTRUCTIONS],
  ["$append", INSTRUCTIONS],
  ["$extends", INSTRUCTIONS],
  ["$section", INSTRUCTIONS],
  ["$ref", REFERENCES | IS_REFERENCE],
]);

export function isDirective(key: Key, value: Node | undefined): boolean {
  return CONTENTS.has(key as string) && value?.origin.verbatim === false;
}

export function isForeignKey(key: string): boolean {
  return key === "$include" || key === "$file" || key === "$env";
}

/** Whether a key describes its file or holds targets for references. Such a key is never an argument. */
export function isNote(key: Key, value: Node | undefined): boolean {
  return (key === "$schema" || key === "$comment" || key === "$defs") && value?.origin.verbatim !== true;
}

/** Whether a file would take a key for a directive or a note. */
export function isReserved(key: Key): boolean {
  return CONTENTS.has(key as string) || isNote(key, undefined);
}

export function refuseVerbatimKey(place: Place): never {
  return failAt(place, "invalid", "this key is data only under verbatim(), and would be read back as a directive");
}

/** The value of one of a record's directives. */
export function directiveIn(node: Node | undefined, key: string): Node | undefined {
  const value = node?.kind === "record" && contentsOf(node) !== 0 ? node.entries.get(key) : undefined;
  return value?.origin.verbatim === false ? value : undefined;
}

/** What lies in or below a node. It is worked out once, so that later walks pass by the parts that hold nothing. */
export function contentsOf(node: Node): number {
  if (node.kind === "scalar") return node.isTemplate && (node.value as string).includes("${ref:") ? TEXT_REFERENCES : 0;
  if (node.kind !== "record" && node.kind !== "list") return 0;
  if (node.contents !== undefined) return node.contents;
  let contents = 0;
  if (node.kind === "list") {
    const { items } = node;
    for (let at = 0; at < items.length; at++) contents |= contentsOf(items[at]!) & INHERITED;
  } else {
    const { names, nodes, size } = node.entries;
    if (node.pathStep !== undefined) contents = INSTRUCTIONS;
    for (let at = 0; at < size; at++) {
      const key = names[at]!;
      const value = nodes[at]!;
      if (key[0] === "$" && !value.origin.verbatim) {
        contents |= CONTENTS.get(key) ?? (isForeignKey(key) ? IS_FOREIGN : 0);
      }
      if (value.kind !== "scalar" || value.isTemplate) contents |= contentsOf(value) & INHERITED;
    }
  }
  return (node.contents = contents);
}

/** Whether a node laid over nothing needs any work. Most do not, and are then shared with their layer. */
export function hasInstructions(node: Node): boolean {
  return (contentsOf(node) & INSTRUCTIONS) !== 0;
}

/** False if there is surely no `$ref` in or below a node. */
export function mayHoldReferences(node: Node): boolean {
  return (contentsOf(node) & REFERENCES) !== 0;
}

/** The same for a `${ref:}` too. */
export function mayRefer(node: Node): boolean {
  return (contentsOf(node) & (REFERENCES | TEXT_REFERENCES)) !== 0;
}

/** Spares a merged record its own walk: it has no instructions left, and no references but those of its parts. */
export function inheritContents(merged: RecordNode, base: Node | undefined, over: Node): void {
  merged.contents = (contentsOf(over) | (base === undefined ? 0 : contentsOf(base))) & ~(INSTRUCTIONS | IS_REFERENCE);
  if (directiveIn(merged, "$ref")) merged.contents |= IS_REFERENCE;
}

/** Whether a node is a `$ref`. Text from a variable is data, whatever keys it holds. */
export function isReference(node: Node | undefined): boolean {
  return node?.kind === "record" && (contentsOf(node) & IS_REFERENCE) !== 0 && node.origin.hiddenAs === undefined;
}

/** Whether a record is more than its keys to a reader: a `$ref`, or what may be another tool's directive. */
export function isSpecial(node: Node): boolean {
  return node.kind === "record" && (contentsOf(node) & (IS_REFERENCE | IS_FOREIGN)) !== 0;
}

/** The path in a `$ref` that has no other key and no placeholder. */
export function plainTargetOf({ entries }: RecordNode): string | undefined {
  const link = entries.nodes[0]!;
  return entries.size === 1 && link.kind === "scalar" && !link.isTemplate ? stringIn(link) : undefined;
}
