import { ConfigError } from "../issues/config-error.js";
import { exceed, type Limits } from "./limits.js";
import type { Node } from "./node.js";
import { detailsOf, failCycle, pathOf, type Place } from "./place.js";
import { mayBeRelative } from "./relative-paths.js";

/** What is being resolved: a node, or for one with a relative reference, its path. */
type Identity = Node | string;

/**
 * Tracks the nodes that are being resolved, one inside another: references, placeholders and computed values. It
 * reports a node that depends on itself, and a chain that is longer than the depth limit.
 */
export class CycleGuard {
  /** The nodes being resolved, the outermost first. */
  private readonly active: Map<Identity, Place> = new Map();
  /**
   * The result or error of each node, kept until the outermost node is resolved. Without these, a chain in which each
   * value refers twice to the next would take exponential time.
   */
  private readonly results: Map<Identity, unknown> = new Map();

  constructor(private readonly limits: Limits) {}

  /** Runs `resolve`, which works out what `node` stands for and may call this method again for other nodes. */
  run<T>(place: Place, node: Node, resolve: () => T): T {
    const identity = mayBeRelative(node) ? `${node.kind} ${pathOf(place)}` : node;
    if (this.results.has(identity)) {
      const known = this.results.get(identity);
      if (known instanceof ConfigError) throw known;
      return known as T;
    }
    this.enter(place, identity);
    try {
      const result = resolve();
      this.results.set(identity, result);
      return result;
    } catch (error) {
      if (error instanceof ConfigError) this.results.set(identity, error);
      throw error;
    } finally {
      this.active.delete(identity);
      if (this.active.size === 0) this.results.clear();
    }
  }

  private enter(place: Place, identity: Identity): void {
    const { active, limits } = this;
    if (active.has(identity)) failCycle(place, [...active.values()].slice([...active.keys()].indexOf(identity)));
    if (active.size >= limits.depth) exceed(limits, "depth", detailsOf([...active.values()][0]!));
    active.set(identity, place);
  }
}
