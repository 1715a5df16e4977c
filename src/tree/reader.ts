import { ConfigError, failOnAny, messageOf } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { literalSecrets } from "../secrets/patterns.js";
import { scrub } from "../secrets/scrubbing.js";
import { nodeFromData } from "./code-data.js";
import { expand, onBehalfOf, partsOf, type Scheme, type Surroundings, type Variables } from "./expansion.js";
import { exceed, type Limits } from "./limits.js";
import { childOf, hintForMissing, writtenChildren } from "./lookup.js";
import {
  type ComputedNode,
  makeOrigin,
  type Node,
  type Origin,
  type RecordNode,
  type ScalarNode,
  stringIn,
} from "./node.js";
import { mayHoldDirectives } from "./parsed.js";
import { foldPath, type Key, readReference } from "./path.js";
import { detailsOf, failAt, failCycle, holding, issueAt, keysOf, type Place, rootPlace } from "./place.js";
import { soleVariable } from "./placeholders.js";
import { lazyData } from "./plain.js";
import type { Tree } from "./tree.js";

export const COMPUTED_VALUE: string = "the computed value";

/** A computed value, and the scalars that went into it. */
export interface Evaluation {
  readonly node: Node | undefined;
  readonly inputs: readonly Place<ScalarNode>[];
}

export interface ReaderSettings {
  readonly tree: Tree;
  readonly variables: Variables;
  readonly schemes: ReadonlyMap<string, Scheme>;
  readonly limits: Limits;
  /** Values that stand in for nodes, by folded path. */
  readonly overrides: ReadonlyMap<string, unknown>;
  /** Computed values that are evaluated once. They outlive a load, and so this reader. */
  readonly kept: Map<ComputedNode, Evaluation>;
}

/** Whether a node is a `$ref`. Text from a variable is data, whatever keys it holds. */
export function isReference(node: Node | undefined): boolean {
  return (
    node?.kind === "record" && mayHoldDirectives(node) && node.entries.has("$ref") && node.origin.hiddenAs === undefined
  );
}

/** Reads one state of the configuration: follows references, evaluates computed values and fills placeholders. */
export class Reader implements Surroundings {
  readonly limits: Limits;
  readonly schemes: ReadonlyMap<string, Scheme>;
  readonly revealed: Set<string> = new Set();
  readonly resolved: Map<string, string> = new Map();
  /** Counts evaluations of values that are computed anew at each read. What depends on one must not be cached. */
  volatileReads: number = 0;
  /** Told of each scalar that is read, with its text filled in. */
  onRead: ((place: Place<ScalarNode>) => void) | undefined;

  /** The references being followed. Their results are kept until the outermost ends, so that none is followed twice. */
  readonly #active: Place[] = [];
  readonly #results: Map<unknown, unknown> = new Map();
  readonly #targets: Map<string, Place> = new Map();
  readonly #lone: Map<string, string> = new Map();

  constructor(readonly settings: ReaderSettings) {
    this.limits = settings.limits;
    this.schemes = settings.schemes;
  }

  get root(): Place<RecordNode> {
    return rootPlace(this.settings.tree.root);
  }

  /** The place at a path. References on the way are followed; one at its end is not. */
  find(keys: readonly Key[]): Place {
    return keys.reduce<Place>((place, key) => childOf(this.#follow(place, true, false), key), this.root);
  }

  /** The value that `override` put at a place, in a box. */
  overrideAt(place: Place): { readonly value: unknown } | undefined {
    const { overrides } = this.settings;
    if (overrides.size === 0) return undefined;
    const path = foldPath(keysOf(place));
    return overrides.has(path) ? { value: overrides.get(path) } : undefined;
  }

  /** What a place stands for: the target of a `$ref` (unless `references` is off) or `${ref:}`, or a computed value. */
  follow(place: Place, references: boolean = true): Place {
    return this.#follow(place, references, true);
  }

  /** A scalar with its placeholders filled. */
  scalar(place: Place<ScalarNode>): ScalarNode {
    const parts = partsOf(place, this.limits);
    let node = place.node;
    if (parts === undefined) {
      if (node.origin.hiddenAs !== undefined) this.revealed.add(String(node.value));
    } else if ((node.value as string).includes("${ref:")) {
      node = this.#tracked(place, node, () => expand(place, parts, this));
    } else {
      node = expand(place, parts, this);
    }
    this.onRead?.(holding(place, node));
    return node;
  }

  variable(name: string, place: Place): string | undefined {
    const value = onBehalfOf(place, () => this.settings.variables.get(name));
    if (value !== undefined) this.revealed.add(value);
    return value;
  }

  /** Notes a value as one to scrub from messages. */
  reveal(value: unknown): void {
    if (typeof value === "string" || typeof value === "number") this.revealed.add(String(value));
  }

  /** The value of text that is a lone `${NAME}`, if the real environment has it. That lookup cannot fail. */
  realVariableIn(text: string): string | undefined {
    let value = this.#lone.get(text);
    if (value !== undefined) return value;
    const name = soleVariable(text);
    value = name === undefined ? undefined : this.settings.variables.real(name);
    if (value === undefined || value.length > this.limits.stringLength) return undefined;
    this.revealed.add(value);
    this.#lone.set(text, value);
    return value;
  }

  referenced(target: string, place: Place, shown: boolean): ScalarNode {
    const followed = this.follow(this.#target(target, place, shown));
    const override = this.overrideAt(followed);
    const found = override
      ? holding(followed, nodeFromData(override.value, makeOrigin({ literal: true }), this.limits))
      : followed;
    if (found.node?.kind === "scalar" && found.node.value !== null) return this.scalar(found as Place<ScalarNode>);
    return failAt(place, "bad-ref", "a ${ref:} inside text must point to text, a number or a boolean");
  }

  evaluate(place: Place<ComputedNode>): Evaluation {
    const { node } = place;
    const evaluation = this.settings.kept.get(node) ?? this.#tracked(place, node, () => this.#run(place));
    if (node.once) this.settings.kept.set(node, evaluation);
    for (const input of evaluation.inputs) this.onRead?.(input);
    return evaluation;
  }

  /** Someone else's message, without the secrets that this configuration holds. */
  readonly scrub = (message: string): string => scrub(message, literalSecrets(this.root, [...this.revealed]));

  #run(place: Place<ComputedNode>): Evaluation {
    const { compute, once, origin, mark } = place.node;
    const inputs = new Map<Node, Place<ScalarNode>>();
    const outer = this.onRead;
    this.onRead = (input) => void inputs.set(input.node, input);
    if (!once) this.volatileReads++;
    try {
      const value = compute(lazyData(this, this.root));
      const final: Origin = { ...origin, literal: true, hiddenAs: COMPUTED_VALUE };
      const node = value === undefined ? undefined : nodeFromData(value, final, this.limits, mark);
      return { node, inputs: [...inputs.values()] };
    } catch (error) {
      if (error instanceof ConfigError) throw error;
      const message = `the computed value threw: ${this.scrub(messageOf(error))}`;
      throw new ConfigError([issueAt(place, "invalid", message)], { cause: error });
    } finally {
      this.onRead = outer;
    }
  }

  #follow(place: Place, references: boolean, stopAtOverride: boolean): Place {
    const { node } = place;
    if (node === undefined || (stopAtOverride && this.overrideAt(place) !== undefined)) return place;
    if (node.kind === "computed") {
      return this.#follow(holding(place, this.evaluate(place as Place<ComputedNode>).node), references, stopAtOverride);
    }
    if (references && isReference(node)) {
      return this.#tracked(place, node, () => {
        return this.#follow(this.#referenceTarget(place as Place<RecordNode>), true, stopAtOverride);
      });
    }
    const path = this.#wholeReference(place);
    if (path === undefined) return place;
    return this.#tracked(place, node, () => {
      return this.#follow(this.#target(path, place, true), references, stopAtOverride);
    });
  }

  /** The path in a value that is one `${ref:path}` and nothing else, which keeps the type of its target. */
  #wholeReference(place: Place): string | undefined {
    if (stringIn(place.node)?.startsWith("${ref:") !== true) return undefined;
    const [only, more] = partsOf(place, this.limits) ?? [];
    if (typeof only !== "object" || only.kind !== "scheme" || more !== undefined) return undefined;
    return only.parts.length === 1 && typeof only.parts[0] === "string" ? only.parts[0] : undefined;
  }

  #referenceTarget(place: Place<RecordNode>): Place {
    const others = writtenChildren(place).filter(({ key }) => key !== "$ref" && key !== "$comment");
    failOnAny(
      others.map((other) =>
        issueAt(
          other,
          "bad-ref",
          "a $ref takes no other keys",
          'Set the value on its target, or add "$replace": true.',
        ),
      ),
    );
    const link = holding(place, place.node.entries.get("$ref"));
    if (stringIn(link.node) === undefined) failAt(link, "bad-ref", "$ref takes a path as text");
    const { value, origin } = this.scalar(link as Place<ScalarNode>);
    return this.#target(value as string, link, origin.hiddenAs === undefined);
  }

  #target(path: string, from: Place, shown: boolean): Place {
    const known = this.#targets.get(path);
    if (known !== undefined) return known;
    const volatileReads = this.volatileReads;
    const keys = readReference(path);
    const name = shown ? `the reference ${quote(path)}` : "the reference";
    if (keys === undefined) failAt(from, "bad-ref", `${name} is not a path`);
    const target = this.find(keys);
    if (target.node !== undefined && volatileReads === this.volatileReads) this.#targets.set(path, target);
    if (target.node !== undefined || this.overrideAt(target) !== undefined) return target;
    return failAt(from, "bad-ref", `${name} points to nothing`, shown ? hintForMissing(target) : undefined);
  }

  #tracked<T>(place: Place, node: Node, step: () => T): T {
    if (this.#results.has(node)) {
      const known = this.#results.get(node);
      if (known instanceof ConfigError) throw known;
      return known as T;
    }
    const start = this.#active.findIndex((other) => other.node === node);
    if (start >= 0) failCycle(place, this.#active.slice(start));
    if (this.#active.length >= this.limits.depth) exceed(this.limits, "depth", detailsOf(this.#active[0]!));
    this.#active.push(place);
    try {
      const result = step();
      this.#results.set(node, result);
      return result;
    } catch (error) {
      if (error instanceof ConfigError) this.#results.set(node, error);
      throw error;
    } finally {
      this.#active.pop();
      if (this.#active.length === 0) this.#results.clear();
    }
  }
}
