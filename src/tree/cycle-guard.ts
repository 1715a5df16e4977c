import { ConfigError } from "../issues/config-error.js";
import { exceed, type Limits } from "./limits.js";
import type { Node } from "./node.js";
import { detailsOf, failCycle, type Place } from "./place.js";

/**
 * Tracks the nodes that are being resolved, one inside another: references, placeholders and computed values. It
 * reports a node that depends on itself, and a chain that is longer than the depth limit.
 */
export class CycleGuard {
  /** The nodes being resolved, the outermost first. */
  private readonly active: Map<Node, Place> = new Map();
  /**
   * The result or error of each node, kept until the outermost node is resolved. Without these, a chain in which each
   * value refers twice to the next would take exponential time.
   */
  private readonly results: Map<Node, unknown> = new Map();

  constructor(private readonly limits: Limits) {}

  /** Runs `resolve`, which works out what `node` stands for and may call this method again for other nodes. */
  run<T>(place: Place, node: Node, resolve: () => T): T {
    if (this.results.has(node)) {
      const known = this.results.get(node);
      if (known instanceof ConfigError) throw known;
      return known as T;
    }
    this.enter(place, node);
    try {
      const result = resolve();
      this.results.set(node, result);
      return result;
    } catch (error) {
      if (error instanceof ConfigError) this.results.set(node, error);
      throw error;
    } finally {
      this.active.delete(node);
      if (this.active.size === 0) this.results.clear();
    }
  }

  private enter(place: Place, node: Node): void {
    const { active, limits } = this;
    if (active.has(node)) failCycle(place, [...active.values()].slice([...active.keys()].indexOf(node)));
    if (active.size >= limits.depth) exceed(limits, "depth", detailsOf([...active.values()][0]!));
    active.set(node, place);
  }
}
