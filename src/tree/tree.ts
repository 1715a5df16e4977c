import { KEPT_LOADS, type Load, mergeLoads } from "./history.js";
import { alwaysMerging, checkLayer } from "./layer.js";
import { withinStack } from "./limits.js";
import type { RecordNode } from "./node.js";
import { shorten } from "./shortening.js";

interface Stack {
  readonly load: Load;
  readonly below: Stack | undefined;
  /** How many more loads it takes before its history is shortened. */
  readonly room: number;
}

function loadsAbove(top: Stack | undefined, bottom: Stack | undefined): Load[] {
  const loads: Load[] = [];
  for (let at = top; at !== undefined && at !== bottom; at = at.below) loads.push(at.load);
  return loads.reverse();
}

/** A stack of fewer loads that gives the same root. */
function shortened(loads: readonly Load[], root: RecordNode): Stack | undefined {
  const fewer = withinStack(() => shorten(loads, root));
  return fewer.reduce<Stack | undefined>((below, load) => ({ load, below, room: fewer.length }), undefined);
}

/** An immutable stack of layers. They are merged at the first read, so that a run of loads costs one pass. */
export class Tree {
  private top: Stack | undefined = undefined;
  private mergedRoot: RecordNode | undefined = undefined;
  private mergedTo: Stack | undefined = undefined;

  constructor(private readonly replacesOnType: boolean = true) {}

  /** A tree with no layers, which merges as this one does. */
  emptied(): Tree {
    return new Tree(this.replacesOnType);
  }

  get root(): RecordNode {
    return this.merged().mergedRoot!;
  }

  /** Merges now, so that the trees made from this one do not each do it again. */
  merged(): this {
    if (this.mergedRoot === undefined || this.mergedTo !== this.top) {
      this.mergedRoot = withinStack(() => mergeLoads(loadsAbove(this.top, this.mergedTo), this.mergedRoot));
      this.mergedTo = this.top;
    }
    return this;
  }

  /** The lowest first. */
  get loads(): Load[] {
    return loadsAbove(this.top, undefined);
  }

  /** This tree with more layers on top. Throws if one of them cannot be merged. */
  with(given: Load): Tree {
    // The layers carry the option, since spellings of a key are joined far from any tree.
    const load = this.replacesOnType ? given : { ...given, layers: withinStack(() => given.layers.map(alwaysMerging)) };
    const canFail = load.layers.filter((layer) => withinStack(() => checkLayer(layer))).length > 0;
    const tree = this.emptied();
    tree.top = { load, below: this.top, room: (this.top?.room ?? 2 * KEPT_LOADS) - 1 };
    tree.mergedRoot = this.mergedRoot;
    tree.mergedTo = this.mergedTo;
    if (tree.top.room === 0) tree.top = tree.mergedTo = shortened(tree.loads, tree.root);
    return canFail ? tree.merged() : tree;
  }
}
