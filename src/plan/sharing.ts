import type { Definition, SharedPath } from "../builders/rule.js";
import { unlessFaulty } from "../issues/config-error.js";
import { isReference, mayHoldReferences, plainTargetOf } from "../tree/directives.js";
import { withEveryKey } from "../tree/lookup.js";
import type { Node, RecordNode } from "../tree/node.js";
import { foldPath, type Key } from "../tree/path.js";
import { keysOf, pathOf, type Place, placeIn } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";

/**
 * Knows which nodes are shared: those that any `$ref` in the tree or any `ref()` points to, and those that are bound.
 */
export class Sharing {
  /**
   * The paths of the shared nodes. Most lookups end at the node, but a YAML alias can put one node at several paths.
   */
  private targets: Map<Node | undefined, Set<string>> | undefined = undefined;
  private readonly refTargets: Map<SharedPath, string | undefined> = new Map();

  constructor(
    private readonly reader: Reader,
    private readonly bound: readonly (readonly Key[])[],
  ) {}

  has(place: Place): boolean {
    const targets = (this.targets ??= this.findTargets());
    return targets.size > 0 && targets.get(place.node)?.has(pathOf(place)) === true;
  }

  /** Whether a `ref()` of this factory leads to the place. */
  isRefTarget({ sharedPaths }: Definition, place: Place): boolean {
    for (const shared of sharedPaths.values()) {
      if (!this.refTargets.has(shared)) {
        this.refTargets.set(
          shared,
          unlessFaulty(() => this.pathAt(shared.keys)),
        );
      }
      const path = this.refTargets.get(shared);
      for (let at: Place | undefined = place; at !== undefined; at = shared.inside ? at.parent : undefined) {
        if (foldPath(keysOf(at)) === path) return true;
      }
    }
    return false;
  }

  private pathAt(keys: readonly Key[]): string {
    return foldPath(keysOf(this.reader.follow(this.reader.findForBuilder(keys))));
  }

  private findTargets(): Map<Node | undefined, Set<string>> {
    const { reader } = this;
    const targets = new Map<Node | undefined, Set<string>>();
    const links = new Set<unknown>();
    const add = (find: () => Place): void => {
      // A broken reference is an issue only where it is used, and one inside json() data is no reference at all.
      const first = unlessFaulty(find);
      // If the target is another reference, the search comes to that one too.
      const target = first && !isReference(first.node) ? unlessFaulty(() => reader.follow(first)) : undefined;
      if (target === undefined) return;
      targets.set(target.node, (targets.get(target.node) ?? new Set<string>()).add(pathOf(target)));
    };
    const search = (place: Place<Node>): void => {
      const { node } = place;
      const whole = node.kind === "record" ? withEveryKey(node) : node;
      if (whole !== node) return search({ ...place, node: whole });
      if (node.kind === "list") for (let at = 0; at < node.items.length; at++) enter(place, at, node.items[at]!);
      if (node.kind !== "record") return;
      const { names, nodes, size } = node.entries;
      for (let at = 0; at < size; at++) if (nodes[at]!.kind !== "scalar") enter(place, names[at]!, nodes[at]!);
    };
    const enter = (parent: Place, key: Key, node: Node): void => {
      if (!mayHoldReferences(node)) return;
      if (!isReference(node)) return search(placeIn(parent, key, node));
      // A path with a placeholder may lead somewhere else from each place that a YAML alias puts it.
      const link = plainTargetOf(node as RecordNode);
      if (link === undefined || !links.has(link)) addTarget(placeIn(parent, key, node as RecordNode));
      links.add(link);
    };
    const addTarget = (place: Place<RecordNode>): void => add(() => reader.targetOf(place));
    if (isReference(reader.root.node)) addTarget(reader.root);
    else if (mayHoldReferences(reader.root.node)) search(reader.root);
    for (const keys of this.bound) add(() => reader.findForBuilder(keys));
    return targets;
  }
}
