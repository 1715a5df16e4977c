import { unlessFaulty } from "../issues/config-error.js";
import type { Node } from "../tree/node.js";
import { mayHoldDirectives } from "../tree/parsed.js";
import type { Key } from "../tree/path.js";
import { pathOf, type Place, placeIn } from "../tree/place.js";
import { isReference, type Reader } from "../tree/reader.js";

/** Knows which nodes are shared: those that any `$ref` in the tree points to, and those bound as services. */
export class Sharing {
  /** Keyed by node first, to spare spelling out a path for each one. YAML aliases put one node at several paths. */
  #targets: Map<Node | undefined, Set<string>> | undefined;

  constructor(
    private readonly reader: Reader,
    private readonly bound: readonly (readonly Key[])[],
  ) {}

  has(place: Place): boolean {
    const targets = (this.#targets ??= this.#findTargets());
    return targets.size > 0 && targets.get(place.node)?.has(pathOf(place)) === true;
  }

  #findTargets(): Map<Node | undefined, Set<string>> {
    const { reader } = this;
    const targets = new Map<Node | undefined, Set<string>>();
    const add = (find: () => Place): void => {
      // A broken reference is an issue only where it is used, and one inside json() data is no reference at all.
      const target = unlessFaulty(() => reader.follow(find()));
      if (target !== undefined) {
        targets.set(target.node, (targets.get(target.node) ?? new Set<string>()).add(pathOf(target)));
      }
    };
    const search = (place: Place<Node>): void => {
      const { node } = place;
      const enter = (child: Node, key: Key): void => {
        if (mayHoldDirectives(child)) search(placeIn(place, key, child));
      };
      if (node.kind === "list") node.items.forEach(enter);
      else if (node.kind === "record" && !node.entries.has("$ref")) node.entries.forEach(enter);
      else if (isReference(node)) add(() => place);
    };
    if (mayHoldDirectives(reader.root.node)) search(reader.root);
    for (const keys of this.bound) add(() => reader.find(keys));
    return targets;
  }
}
