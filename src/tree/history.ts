import { mergeLayers } from "./merge.js";
import type { RecordNode } from "./node.js";

/** What one call of a loader added. */
export interface Load {
  readonly layers: readonly RecordNode[];
  /** Set if it can be read again, and equal for two loads that read the same thing. */
  readonly name?: string;
  /** Kept by `shortening.ts`. A WeakMap of these would keep room for all the loads between two collections. */
  signature?: string;
}

/** This many of the latest loads are always kept as they were given. */
export const KEPT_LOADS: number = 100;

export function mergeLoads(loads: readonly Load[], base?: RecordNode): RecordNode {
  return mergeLayers(
    base,
    loads.flatMap((load) => load.layers),
  );
}
