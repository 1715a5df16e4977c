import { ConfigError, failOnAny, messageOf } from "../issues/config-error.js";
import type { Source, Warn } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { nodeFromData } from "./code-data.js";
import { isReference, isSpecial } from "./directives.js";
import { expand, locatedAt, partsOf, type PlaceholderContext, type Variables } from "./expansion.js";
import { exceed, type Limits } from "./limits.js";
import { childOf, droppedBy, findInKeptKeys, hintForMissing, writtenChildren } from "./lookup.js";
import {
  type ComputedNode,
  makeOrigin,
  type Node,
  type Origin,
  type RecordNode,
  type ScalarNode,
  scalarNode,
  stringIn,
} from "./node.js";
import { foldPath, type Key, readReference } from "./path.js";
import { detailsOf, failAt, failCycle, issueAt, keysOf, type Place, rootPlace, withNode } from "./place.js";
import { type Fetch, Resolutions, type Scheme, type SecretTracker } from "./resolutions.js";
import type { Tree } from "./tree.js";
import { warnOfDroppedKeys, warnOfForeignKeys, warnOfForeignText } from "./warnings.js";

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
  readonly computedOnce: Map<ComputedNode, Evaluation>;
  /** What async resolvers have been asked. */
  readonly fetches: Map<string, Fetch>;
}

function referenceName(path: string, shown: boolean): string {
  return shown ? `the reference ${quote(path)}` : "the reference";
}

/** Whether text may be another tool's placeholder. */
function isForeign(text: string): boolean {
  return text === "???" || text.includes("${oc.");
}

/** Whether a node may stand for another. */
function isIndirect(node: Node): boolean {
  // One character rules out most text, in far less time than `startsWith`.
  if (node.kind === "scalar") {
    return node.isTemplate && (node.value as string)[2] === "r" && (node.value as string).startsWith("${ref:");
  }
  return node.kind === "computed" || isSpecial(node);
}

/** Reads one state of the configuration: follows references, evaluates computed values and fills placeholders. */
export class Reader implements PlaceholderContext {
  readonly limits: Limits;
  readonly resolutions: Resolutions;
  /** Counts evaluations of values that are computed anew at each read. What depends on one must not be cached. */
  volatileReads: number = 0;
  /** Told of each scalar that is read, with its text filled in. */
  onRead: ((place: Place<ScalarNode>) => void) | undefined = undefined;

  /** The references being followed. Their results are kept until the outermost ends, so that none is followed twice. */
  private readonly active: Map<Node, Place> = new Map();
  private readonly results: Map<unknown, unknown> = new Map();
  private readonly targets: Map<string, Place> = new Map();
  /** Filled texts, since many values hold the same one. */
  private readonly filled: Map<Origin, Map<unknown, ScalarNode>> = new Map();
  private readonly overrides: ReadonlyMap<string, unknown> | undefined;

  constructor(
    readonly settings: ReaderSettings,
    readonly secretTracker: SecretTracker,
    /** Gives the arguments of a computed value's function. The second takes builders, which the tree knows nothing of. */
    private readonly computedArguments: () => [root: unknown, get: unknown],
    /** Absent for a reader that only looks. */
    private readonly warn?: Warn,
  ) {
    this.limits = settings.limits;
    this.resolutions = new Resolutions(settings.schemes, settings.fetches, secretTracker);
    this.overrides = settings.overrides.size === 0 ? undefined : settings.overrides;
  }

  get root(): Place<RecordNode> {
    return rootPlace(this.settings.tree.root);
  }

  /** The place at a path. References on the way are followed; one at its end is not. */
  find(keys: readonly Key[]): Place {
    const found = this.walk(keys);
    if (found.node === undefined && this.warn !== undefined) this.warnOfDroppedKeys(droppedBy(found) ?? found);
    return found;
  }

  /** Warns if the record at a place lost keys to a change of `type`. */
  warnOfDroppedKeys(place: Place): void {
    if (place.node?.kind !== "record" || place.node.typeChange === undefined || this.warn === undefined) return;
    warnOfDroppedKeys(place as Place<RecordNode>, this.warn);
  }

  /** The value that `override` put at a place, in a box. */
  overrideAt(place: Place): { readonly value: unknown } | undefined {
    const overrides = this.overrides;
    if (overrides === undefined) return undefined;
    const path = foldPath(keysOf(place));
    return overrides.has(path) ? { value: overrides.get(path) } : undefined;
  }

  /** What a place stands for: the target of a `$ref` (unless `references` is off) or `${ref:}`, or a computed value. */
  follow(place: Place, references: boolean = true): Place {
    const { node } = place;
    return node !== undefined && isIndirect(node) ? this.chase(place, references, true) : place;
  }

  /** Where a `$ref` points, which may be at another. */
  targetOf(place: Place<RecordNode>): Place {
    const { entries } = place.node;
    if (entries.size > 1) {
      const others = writtenChildren(place).filter(({ key }) => key !== "$ref" && key !== "$comment");
      const hint = 'Set the value on its target, or add "$replace": true.';
      failOnAny(others.map((other) => issueAt(other, "bad-ref", "a $ref takes no other keys", hint)));
    }
    const link = withNode(place, entries.get("$ref"));
    if (stringIn(link.node) === undefined) failAt(link, "bad-ref", "$ref takes a path as text");
    const { value, origin } = this.scalar(link as Place<ScalarNode>);
    return this.target(value as string, link, origin.hiddenAs === undefined);
  }

  /** Whether a value is the same wherever it stands, and nobody has to be told that it is read. */
  get isPlain(): boolean {
    return this.overrides === undefined && this.onRead === undefined;
  }

  /** What `scalar` gives, if that is at hand. Its mark may be that of an equal text. */
  cachedScalar(node: ScalarNode): ScalarNode | undefined {
    if (node.isTemplate) return this.filled.get(node.origin)?.get(node.value);
    return node.origin.hiddenAs === undefined ? node : undefined;
  }

  /** A scalar with its placeholders filled. */
  scalar(place: Place<ScalarNode>): ScalarNode {
    let { node } = place;
    if (node.isTemplate) node = this.fill(place);
    else if (node.origin.hiddenAs !== undefined) this.secretTracker.remember(String(node.value));
    this.onRead?.(withNode(place, node));
    return node;
  }

  variable(name: string, place: Place): string | undefined {
    const value = locatedAt(place, () => this.settings.variables.get(name));
    if (value !== undefined) this.secretTracker.remember(value);
    return value;
  }

  sourceOfVariable(name: string): Source {
    return this.settings.variables.sourceOf(name);
  }

  referenced(target: string, place: Place, shown: boolean): ScalarNode {
    const followed = this.follow(this.target(target, place, shown));
    const override = this.overrideAt(followed);
    const found = override
      ? withNode(followed, nodeFromData(override.value, makeOrigin({ literal: true }), this.limits))
      : followed;
    if (found.node?.kind === "scalar" && found.node.value !== null) return this.scalar(found as Place<ScalarNode>);
    return failAt(place, "bad-ref", "a ${ref:} inside text must point to text, a number or a boolean");
  }

  evaluate(place: Place<ComputedNode>): Evaluation {
    const { node } = place;
    const evaluation = this.settings.computedOnce.get(node) ?? this.tracked(place, node, () => this.run(place));
    if (node.once) this.settings.computedOnce.set(node, evaluation);
    for (const input of evaluation.inputs) this.onRead?.(input);
    return evaluation;
  }

  private walk(keys: readonly Key[]): Place {
    return keys.reduce<Place>((place, key) => childOf(this.chase(place, true, false), key), this.root);
  }

  private fill(place: Place<ScalarNode>): ScalarNode {
    const { origin, value, mark } = place.node;
    let texts = this.filled.get(origin);
    const known = texts?.get(value);
    if (known !== undefined) return scalarNode(known.value, known.origin, mark);
    // What a reference leads to may be computed anew, and `onRead` is to be told of it.
    if (isForeign(value as string) || (value as string).includes("${ref:")) return this.fillAnew(place);
    const node = expand(place, partsOf(place, this.limits)!, this);
    if (texts === undefined) this.filled.set(origin, (texts = new Map()));
    texts.set(value, node);
    return node;
  }

  private fillAnew(place: Place<ScalarNode>): ScalarNode {
    if (isForeign(place.node.value as string) && this.warn !== undefined) {
      warnOfForeignText(place, this.warn);
    }
    return this.tracked(place, place.node, () => expand(place, partsOf(place, this.limits)!, this));
  }

  private run(place: Place<ComputedNode>): Evaluation {
    const { once, origin, mark } = place.node;
    const compute: (root: unknown, get: unknown) => unknown = place.node.compute;
    const inputs = new Map<Node, Place<ScalarNode>>();
    const outer = this.onRead;
    this.onRead = (input) => void inputs.set(input.node, input);
    if (!once) this.volatileReads++;
    try {
      const value = compute(...this.computedArguments());
      const final: Origin = { ...origin, literal: true, hiddenAs: COMPUTED_VALUE };
      const node = value === undefined ? undefined : nodeFromData(value, final, this.limits, mark);
      return { node, inputs: [...inputs.values()] };
    } catch (error) {
      if (error instanceof ConfigError) throw error;
      const message = `the computed value threw: ${this.secretTracker.scrub(messageOf(error))}`;
      throw new ConfigError([issueAt(place, "invalid", message)], { cause: error });
    } finally {
      this.onRead = outer;
    }
  }

  private chase(place: Place, references: boolean, stopAtOverride: boolean): Place {
    const { node } = place;
    if (node === undefined || (stopAtOverride && this.overrideAt(place) !== undefined)) return place;
    if (node.kind === "computed") {
      return this.chase(withNode(place, this.evaluate(place as Place<ComputedNode>).node), references, stopAtOverride);
    }
    if (references && isReference(node)) {
      return this.tracked(place, node, () =>
        this.chase(this.targetOf(place as Place<RecordNode>), true, stopAtOverride),
      );
    }
    if (isSpecial(node) && this.warn !== undefined) warnOfForeignKeys(place as Place<RecordNode>, this.warn);
    const path = this.wholeReference(place);
    if (path === undefined) return place;
    return this.tracked(place, node, () => {
      return this.chase(this.target(path, place, true), references, stopAtOverride);
    });
  }

  /** The path in a value that is one `${ref:path}` and nothing else, which keeps the type of its target. */
  private wholeReference(place: Place): string | undefined {
    if (stringIn(place.node)?.startsWith("${ref:") !== true) return undefined;
    const [only, more] = partsOf(place, this.limits) ?? [];
    if (typeof only !== "object" || only.kind !== "scheme" || more !== undefined) return undefined;
    return only.parts.length === 1 && typeof only.parts[0] === "string" ? only.parts[0] : undefined;
  }

  private target(path: string, from: Place, shown: boolean): Place {
    const known = this.targets.get(path);
    if (known !== undefined) return known;
    const volatileReads = this.volatileReads;
    const keys = readReference(path);
    if (keys === undefined) failAt(from, "bad-ref", `${referenceName(path, shown)} is not a path`);
    const target = this.walk(keys);
    if (target.node !== undefined && volatileReads === this.volatileReads) this.targets.set(path, target);
    if (target.node !== undefined || this.overrideAt(target) !== undefined) return target;
    const kept = droppedBy(target) && findInKeptKeys(from, keys);
    return (
      kept ??
      failAt(
        from,
        "bad-ref",
        `${referenceName(path, shown)} points to nothing`,
        shown ? hintForMissing(target) : undefined,
      )
    );
  }

  private tracked<T>(place: Place, node: Node, step: () => T): T {
    if (this.results.has(node)) {
      const known = this.results.get(node);
      if (known instanceof ConfigError) throw known;
      return known as T;
    }
    if (this.active.has(node)) {
      failCycle(place, [...this.active.values()].slice([...this.active.keys()].indexOf(node)));
    }
    if (this.active.size >= this.limits.depth) exceed(this.limits, "depth", detailsOf([...this.active.values()][0]!));
    this.active.set(node, place);
    try {
      const result = step();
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
}
