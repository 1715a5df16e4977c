import { builtin } from "../../builtins.js";
import { fail } from "../../issues/config-error.js";
import type { Source } from "../../issues/issue.js";

/** About how many bytes each part of a text takes once it is parsed. */
export const BYTES: Readonly<Record<"value" | "key" | "collection" | "piece", number>> = {
  value: 112,
  key: 96,
  /** On top of `value`. */
  collection: 400,
  /** An escape or a line inside a string, which is joined piece by piece. */
  piece: 64,
};

/** What any heap can spare. Below it, an ordinary file is spared the loading of `node:v8`. */
const ALWAYS_FITS: number = 2 ** 24;

let heapSize: number | undefined;

/**
 * Whether one file may take this many bytes. The limits allow more than a small heap holds, and running out of memory
 * cannot be caught. The heap's size decides, not what is free in it, so a file gets the same answer on every run.
 */
export function fitsHeap(bytes: number): boolean {
  if (bytes <= ALWAYS_FITS) return true;
  heapSize ??= builtin("v8").getHeapStatistics().heap_size_limit;
  return bytes <= heapSize / 2;
}

export function exceedHeap(source: Source): never {
  const hint = "If that is intended, give Node a larger heap with --max-old-space-size.";
  return fail("limit", "reading this could take more than half of the heap", { source, hint });
}
