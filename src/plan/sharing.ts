import type { Definition, Home } from "../builders/rule.js";
import { unlessFaulty } from "../issues/config-error.js";
import { directiveIn, isReference, mayHoldReferences, plainTargetOf } from "../tree/directives.js";
import { forEachChild, type Node, type RecordNode } from "../tree/node.js";
import { foldPath, type Key } from "../tree/path.js";
import { keysOf, pathOf, type Place, placeIn } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";

/** Knows which nodes are shared: those that any `$ref` in the tree or any `ref()` points to, and those that are bound. */
export class Sharing {
  /** Keyed by node first, to spare spelling out a path for each one. YAML aliases put one node at several paths. */
  #targets: Map<Node | undefined, Set<string>> | undefined;
  readonly #homes: Map<Home, string | undefined> = new Map();

  constructor(
    private readonly reader: Reader,
    private readonly bound: readonly (readonly Key[])[],
  ) {}

  has(place: Place): boolean {
    const targets = (this.#targets ??= this.#findTargets());
    return targets.size > 0 && targets.get(place.node)?.has(pathOf(place)) === true;
  }

  /** Whether a `ref()` of this factory leads to the place. */
  isHome({ homes }: Definition, place: Place): boolean {
    for (const home of homes.values()) {
      if (!this.#homes.has(home)) {
        this.#homes.set(
          home,
          unlessFaulty(() => this.#pathAt(home.keys)),
        );
      }
      const path = this.#homes.get(home);
      for (let at: Place | undefined = place; at !== undefined; at = home.inside ? at.parent : undefined) {
        if (foldPath(keysOf(at)) === path) return true;
      }
    }
    return false;
  }

  #pathAt(keys: readonly Key[]): string {
    return foldPath(keysOf(this.reader.follow(this.reader.find(keys))));
  }

  #findTargets(): Map<Node | undefined, Set<string>> {
    const { reader } = this;
    const targets = new Map<Node | undefined, Set<string>>();
    const links = new Set<unknown>();
    const add = (find: () => Place): void => {
      // A broken reference is an issue only where it is used, and one inside json() data is no reference at all.
      const first = unlessFaulty(find);
      // A reference that this one points to is met in its own turn.
      const target = first && !isReference(first.node) ? unlessFaulty(() => reader.follow(first)) : undefined;
      if (target === undefined) return;
      targets.set(target.node, (targets.get(target.node) ?? new Set<string>()).add(pathOf(target)));
    };
    const search = (place: Place<Node>): void => {
      const { node } = place;
      const link = directiveIn(node, "$ref");
      if (link === undefined) {
        forEachChild(node, (child, key) => {
          if (mayHoldReferences(child)) search(placeIn(place, key, child));
        });
      } else if (isReference(node) && !links.has(plainTargetOf(node as RecordNode) ?? link)) {
        links.add(plainTargetOf(node as RecordNode) ?? link);
        add(() => reader.targetOf(place as Place<RecordNode>));
      }
    };
    if (mayHoldReferences(reader.root.node)) search(reader.root);
    for (const keys of this.bound) add(() => reader.find(keys));
    return targets;
  }
}
