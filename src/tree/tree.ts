import { compactLoads, KEPT_LOADS, type Load, mergeLoads } from "./history.js";
import { checkLayer, withoutTypeReplacement } from "./layer.js";
import { withinStack } from "./limits.js";
import type { RecordNode } from "./node.js";

/** A linked list of loads, latest first, so that a tree shares its history with the tree that it was made from. */
interface LoadStack {
  readonly load: Load;
  readonly below: LoadStack | undefined;
  /** How many more loads can be added before the history is compacted. */
  readonly loadsUntilCompaction: number;
}

/** The loads from `top` down to, but not including, `bottom`. The earliest comes first. */
function loadsAbove(top: LoadStack | undefined, bottom: LoadStack | undefined): Load[] {
  const loads: Load[] = [];
  for (let at = top; at !== undefined && at !== bottom; at = at.below) loads.push(at.load);
  return loads.reverse();
}

/** A stack of fewer loads that gives the same root. It is compacted again once it has doubled in length. */
function compactedStack(loads: readonly Load[], root: RecordNode): LoadStack | undefined {
  const fewer = withinStack(() => compactLoads(loads, root));
  return fewer.reduce<LoadStack | undefined>(
    (below, load) => ({ load, below, loadsUntilCompaction: fewer.length }),
    undefined,
  );
}

/** An immutable stack of layers. They are merged at the first read, so that a run of loads costs one pass. */
export class Tree {
  private top: LoadStack | undefined = undefined;
  private mergedRoot: RecordNode | undefined = undefined;
  /** The latest load that `mergedRoot` includes. */
  private mergedUpTo: LoadStack | undefined = undefined;

  constructor(private readonly replacesOnType: boolean = true) {}

  /** A tree with no layers, and with the same `replaceOnType` option as this one. */
  emptied(): Tree {
    return new Tree(this.replacesOnType);
  }

  get root(): RecordNode {
    return this.merged().mergedRoot!;
  }

  /**
   * Merges the layers now, so that the trees made from this one start from the result and do not each repeat the work.
   */
  merged(): this {
    if (this.mergedRoot === undefined || this.mergedUpTo !== this.top) {
      this.mergedRoot = withinStack(() => mergeLoads(loadsAbove(this.top, this.mergedUpTo), this.mergedRoot));
      this.mergedUpTo = this.top;
    }
    return this;
  }

  /** The loads that make up the tree, the earliest first. */
  get loads(): Load[] {
    return loadsAbove(this.top, undefined);
  }

  /** This tree with more layers on top. Throws if one of them cannot be merged. */
  with(given: Load): Tree {
    // The option is recorded on the nodes, because `mergeSpellings` needs it too and has no access to the tree.
    const load = this.replacesOnType
      ? given
      : { ...given, layers: withinStack(() => given.layers.map(withoutTypeReplacement)) };
    const canFail = load.layers.filter((layer) => withinStack(() => checkLayer(layer))).length > 0;
    const tree = this.emptied();
    tree.top = { load, below: this.top, loadsUntilCompaction: (this.top?.loadsUntilCompaction ?? 2 * KEPT_LOADS) - 1 };
    tree.mergedRoot = this.mergedRoot;
    tree.mergedUpTo = this.mergedUpTo;
    if (tree.top.loadsUntilCompaction === 0) tree.top = tree.mergedUpTo = compactedStack(tree.loads, tree.root);
    // A merge that can fail is done now, so that the error comes from this load and not from a later read.
    return canFail ? tree.merged() : tree;
  }
}
