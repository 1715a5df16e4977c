import { Entries } from "./entries.js";
import { checkLayer } from "./layer.js";
import { withinStack } from "./limits.js";
import { mergeLayers } from "./merge.js";
import { makeOrigin, recordNode, type RecordNode } from "./node.js";

interface Stack {
  readonly layer: RecordNode;
  readonly below: Stack | undefined;
}

function layersAbove(top: Stack | undefined, bottom: Stack | undefined): RecordNode[] {
  const layers: RecordNode[] = [];
  for (let at = top; at !== undefined && at !== bottom; at = at.below) layers.push(at.layer);
  return layers.reverse();
}

/** An immutable stack of layers. They are merged at the first read, so that a run of loads costs one pass. */
export class Tree {
  readonly #top: Stack | undefined;
  #merged: RecordNode;
  #mergedTo: Stack | undefined;

  constructor(top?: Stack, merged: RecordNode = recordNode(new Entries(), makeOrigin()), mergedTo?: Stack) {
    this.#top = top;
    this.#merged = merged;
    this.#mergedTo = mergedTo;
  }

  get root(): RecordNode {
    return this.merged().#merged;
  }

  /** Merges now, so that the trees made from this one do not each do it again. */
  merged(): this {
    this.#merge();
    return this;
  }

  /** Every layer as it was given, the lowest first. */
  get layers(): RecordNode[] {
    return layersAbove(this.#top, undefined);
  }

  /** This tree with more layers on top. Throws if one of them cannot be merged. */
  with(layers: readonly RecordNode[]): Tree {
    let top = this.#top;
    let canFail = false;
    for (const layer of layers) {
      canFail = withinStack(() => checkLayer(layer)) || canFail;
      top = { layer, below: top };
    }
    const tree = new Tree(top, this.#merged, this.#mergedTo);
    if (canFail) tree.#merge();
    return tree;
  }

  #merge(): void {
    if (this.#mergedTo === this.#top) return;
    this.#merged = withinStack(() => mergeLayers(this.#merged, layersAbove(this.#top, this.#mergedTo)));
    this.#mergedTo = this.#top;
  }
}
