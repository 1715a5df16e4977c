import { ConfigError, failOnAny, messageOf } from "../issues/config-error.js";
import type { Source, Warn } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { nodeFromData } from "./code-data.js";
import { CycleGuard } from "./cycle-guard.js";
import { hasReferenceOrForeignKey, isReference } from "./directives.js";
import { expand, locatedAt, partsOf, type PlaceholderContext, type Variables } from "./expansion.js";
import type { Limits } from "./limits.js";
import {
  childOf,
  findAmongDroppedKeys,
  hintForMissing,
  typeChangeThatDropped,
  withCoveredKeys,
  writtenChildren,
} from "./lookup.js";
import {
  type ComputedNode,
  makeOrigin,
  type Node,
  type Origin,
  type RecordNode,
  type ScalarNode,
  scalarNode,
  stringIn,
  textOf,
} from "./node.js";
import { foldPath, type Key, readReference } from "./path.js";
import { failAt, issueAt, keysOf, type Place, placeIn, rootPlace, withNode } from "./place.js";
import { type FilledTexts, ReadRecord } from "./read-record.js";
import { mayBeRelative, readRelative } from "./relative-paths.js";
import { type Fetch, Resolutions, type Scheme, type SecretTracker } from "./resolutions.js";
import type { Tree } from "./tree.js";
import {
  isDoubtfulText,
  looksOctal,
  warnOfBlankBetween,
  warnOfDoubtfulText,
  warnOfDroppedKeys,
  warnOfForeignKeys,
  warnOfOctal,
} from "./warnings.js";

/** What messages show in place of a computed value, which may have been made from a secret. */
export const COMPUTED_VALUE: string = "the computed value";

/** The result of a computed value's function, and the scalars that the function read. */
export interface Evaluation {
  readonly node: Node | undefined;
  readonly inputs: readonly Place<ScalarNode>[];
}

/** A value that was given to `override`, and its path. */
export interface Override {
  readonly keys: readonly Key[];
  readonly value: unknown;
}

export interface ReaderSettings {
  readonly tree: Tree;
  readonly variables: Variables;
  readonly schemes: ReadonlyMap<string, Scheme>;
  readonly limits: Limits;
  /** The values given to `override`, by the `foldPath` of their paths. */
  readonly overrides: ReadonlyMap<string, Override>;
  /** The results of the computed values that run only once. They are kept across loads, and so outlive a reader. */
  readonly computedOnce: Map<ComputedNode, Evaluation>;
  /** The calls of async resolvers, by `keyOfCall`. They are kept across loads too. */
  readonly fetches: Map<string, Fetch>;
  /** What placeholders have been filled with since the sources were last read. This is kept across loads as well. */
  readonly filled: FilledTexts;
}

function referenceName(path: string, canShowPath: boolean): string {
  return canShowPath ? `the reference ${quote(path)}` : "the reference";
}

function refuseMissingTarget(path: string, from: Place, target: Place, canShowPath: boolean): never {
  const hint = canShowPath ? hintForMissing(target) : undefined;
  return failAt(from, "bad-ref", `${referenceName(path, canShowPath)} points to nothing`, hint);
}

/** Whether `follow` has anything to do for a node: a reference to follow, a value to compute or a key to warn of. */
function mayPointElsewhere(node: Node): boolean {
  if (node.kind === "scalar") return node.isTemplate && (node.value as string).startsWith("${ref:");
  return node.kind === "computed" || hasReferenceOrForeignKey(node);
}

/** Reads one state of the configuration: follows references, evaluates computed values and fills placeholders. */
export class Reader implements PlaceholderContext {
  readonly limits: Limits;
  readonly resolutions: Resolutions;
  readonly record: ReadRecord;
  /**
   * Counts the evaluations of computed values that run at each read. A caller compares the count before and after a
   * read: if it rose, the result must not be cached.
   */
  volatileReads: number = 0;
  /** If set, this is called with each scalar that is read, after its placeholders are filled. */
  onRead: ((place: Place<ScalarNode>) => void) | undefined = undefined;

  private readonly cycleGuard: CycleGuard;
  /** Caches the place that each reference's path leads to. */
  private readonly targets: Map<string, Place> = new Map();
  /** Caches the result of filling each text, by origin, since many values of a file often hold the same placeholder. */
  private readonly filledTexts: Map<Origin, Map<unknown, ScalarNode>> = new Map();
  /** Undefined if there are none, which saves building the path of each place that is read. */
  private readonly overrides: ReadonlyMap<string, Override> | undefined;

  constructor(
    readonly settings: ReaderSettings,
    readonly secretTracker: SecretTracker,
    /** Gives the arguments for a computed value's function. They come from outside because `get` takes builders. */
    private readonly computedArguments: () => [root: unknown, get: unknown],
    /** Receives the warnings. Left out for a reader that inspects the configuration and should raise none. */
    private readonly warn?: Warn,
  ) {
    this.limits = settings.limits;
    this.record = new ReadRecord(settings.filled);
    this.cycleGuard = new CycleGuard(settings.limits);
    this.resolutions = new Resolutions(settings.schemes, settings.fetches, secretTracker);
    this.overrides = settings.overrides.size === 0 ? undefined : settings.overrides;
  }

  get root(): Place<RecordNode> {
    return rootPlace(this.settings.tree.root);
  }

  /**
   * The place at a path. References on the way are followed; one at its end is not. `enter` may choose another version
   * of each place on the way, and is given the number of keys that lead there.
   */
  find(keys: readonly Key[], enter?: (place: Place, depth: number) => Place): Place {
    const found = this.descend(this.root, keys, enter);
    if (found.node === undefined && this.warn !== undefined) {
      this.warnOfDroppedKeys(typeChangeThatDropped(found) ?? found);
    }
    return found;
  }

  /**
   * Like `find`, for a value that a builder will read: a YAML key with nothing under it hides no section on the way.
   */
  findForBuilder(keys: readonly Key[]): Place {
    return this.find(keys, withCoveredKeys);
  }

  /** Warns if the record at a place lost keys to a change of `type`, or to a YAML key with nothing under it. */
  warnOfDroppedKeys(place: Place): void {
    if (place.node?.kind !== "record" || this.warn === undefined) return;
    if (place.node.typeChange !== undefined) warnOfDroppedKeys(place as Place<RecordNode>, this.warn);
    this.warnOfBlank(place);
  }

  /** Warns if a YAML key with nothing under it lies between the record at a place and one in a lower layer. */
  warnOfBlank(place: Place): void {
    if (place.node?.kind !== "record" || place.node.overBlank === undefined || this.warn === undefined) return;
    warnOfBlankBetween(place as Place<RecordNode>, this.warn);
  }

  /**
   * Warns if a scalar that is read as a number looks like an octal file mode. `isSecret` keeps it out of the message.
   */
  warnOfOctal(place: Place, node: ScalarNode, isSecret: boolean = false): void {
    if (this.warn === undefined || !looksOctal(place.key, node)) return;
    const text = textOf(node);
    const canShow = !isSecret && node.origin.hiddenAs === undefined && this.secretTracker.scrub(text) === text;
    warnOfOctal(withNode(place, node), canShow, this.warn);
  }

  /** What `override` put at a place, if anything. */
  overrideAt(place: Place): Override | undefined {
    return this.overrides?.get(foldPath(keysOf(place)));
  }

  /**
   * Follows a place to the value that it stands for: the target of a `$ref` or of a whole-value `${ref:}`, or the
   * result of a computed value. Any other place is returned as it is. With `followRefs` off, `$ref` is an ordinary key.
   */
  follow(place: Place, followRefs: boolean = true): Place {
    const { node } = place;
    return node !== undefined && mayPointElsewhere(node) ? this.followToEnd(place, followRefs, true) : place;
  }

  /** The place that a `$ref` points to. This takes one step only, so the target may be another `$ref`. */
  targetOf(place: Place<RecordNode>): Place {
    const { entries } = place.node;
    if (entries.size > 1) {
      const others = writtenChildren(place).filter(({ key }) => key !== "$ref" && key !== "$comment");
      const hint = 'Set the value on its target, or add "$replace": true.';
      failOnAny(others.map((other) => issueAt(other, "bad-ref", "a $ref takes no other keys", hint)));
    }
    const link = withNode(place, entries.get("$ref"));
    if (stringIn(link.node) === undefined) failAt(link, "bad-ref", "$ref takes a path as text");
    // Issues name the `$ref` object, but a relative `${ref:}` has to start from where its text stands.
    const text = mayBeRelative(link.node) ? placeIn(place, "$ref", link.node) : link;
    const { value, origin } = this.scalar(text as Place<ScalarNode>);
    return this.findTarget(value as string, link, origin.hiddenAs === undefined);
  }

  /**
   * Whether there are no overrides and no `onRead` listener. Only then may a caller use `cachedScalar` for `scalar`.
   */
  get canUseCachedScalars(): boolean {
    return this.overrides === undefined && this.onRead === undefined;
  }

  /**
   * What `scalar` would give, if that is known without any work, and otherwise undefined. The result may come from an
   * equal text elsewhere in the same source, so do not use its `mark`.
   */
  cachedScalar(node: ScalarNode): ScalarNode | undefined {
    if (node.isTemplate) return this.filledTexts.get(node.origin)?.get(node.value);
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

  /** The value of an environment variable, which is remembered as a possible secret. Issues are reported at `place`. */
  variable(name: string, place: Place): string | undefined {
    const value = locatedAt(place, () => this.settings.variables.get(name));
    if (value !== undefined) this.secretTracker.remember(value);
    return value;
  }

  sourceOfVariable(name: string): Source {
    return this.settings.variables.sourceOf(name);
  }

  referenced(target: string, place: Place, canShowPath: boolean): ScalarNode {
    const followed = this.follow(this.findPlaceholderTarget(target, place, canShowPath));
    const override = this.overrideAt(followed);
    const found = override
      ? withNode(followed, nodeFromData(override.value, makeOrigin({ literal: true }), this.limits))
      : followed;
    if (found.node?.kind === "scalar" && found.node.value !== null) return this.scalar(found as Place<ScalarNode>);
    return failAt(place, "bad-ref", "a ${ref:} inside text must point to text, a number or a boolean");
  }

  /** Runs a computed value's function, unless it runs only once and has run already. */
  evaluate(place: Place<ComputedNode>): Evaluation {
    const { node } = place;
    const evaluation =
      this.settings.computedOnce.get(node) ?? this.cycleGuard.run(place, node, () => this.compute(place));
    if (node.once) this.settings.computedOnce.set(node, evaluation);
    for (const input of evaluation.inputs) this.onRead?.(input);
    return evaluation;
  }

  private descend(start: Place, keys: readonly Key[], enter?: (place: Place, depth: number) => Place): Place {
    return keys.reduce<Place>((place, key, depth) => {
      const parent = this.followToEnd(place, true, false);
      this.warnOfBlank(parent);
      return childOf(enter?.(parent, depth) ?? parent, key);
    }, start);
  }

  private fill(place: Place<ScalarNode>): ScalarNode {
    const { origin, value, mark } = place.node;
    const known = this.cachedScalar(place.node);
    if (known !== undefined) return scalarNode(known.value, known.origin, mark);
    const text = value as string;
    const isDoubtful = isDoubtfulText(text);
    if (isDoubtful && this.warn !== undefined) warnOfDoubtfulText(place, this.root, this.warn);
    const expandText = (): ScalarNode => {
      const filled = expand(place, partsOf(place, this.limits)!, this);
      this.record.add(place, filled);
      return filled;
    };
    // Neither kind of text is cached. Each place with doubtful text gets its own warning. The target of a reference may
    // be computed at each read, and `onRead` has to be called for it.
    if (isDoubtful || text.includes("${ref:")) return this.cycleGuard.run(place, place.node, expandText);
    const filled = expandText();
    if (!this.filledTexts.has(origin)) this.filledTexts.set(origin, new Map());
    this.filledTexts.get(origin)!.set(text, filled);
    return filled;
  }

  private compute(place: Place<ComputedNode>): Evaluation {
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

  /** Follows references and computed values until it reaches a plain value, or with `stopAtOverride` an override. */
  private followToEnd(place: Place, followRefs: boolean, stopAtOverride: boolean): Place {
    const { node } = place;
    if (node === undefined || (stopAtOverride && this.overrideAt(place) !== undefined)) return place;
    if (node.kind === "computed") {
      return this.followToEnd(
        withNode(place, this.evaluate(place as Place<ComputedNode>).node),
        followRefs,
        stopAtOverride,
      );
    }
    if (followRefs && isReference(node)) {
      return this.cycleGuard.run(place, node, () =>
        this.followToEnd(this.targetOf(place as Place<RecordNode>), true, stopAtOverride),
      );
    }
    if (hasReferenceOrForeignKey(node) && this.warn !== undefined) {
      warnOfForeignKeys(place as Place<RecordNode>, this.warn);
    }
    const path = this.wholeValueReference(place);
    if (path === undefined) return place;
    return this.cycleGuard.run(place, node, () => {
      return this.followToEnd(this.findPlaceholderTarget(path, place, true), followRefs, stopAtOverride);
    });
  }

  /** The path in a value that is one `${ref:path}` and nothing else, which keeps the type of its target. */
  private wholeValueReference(place: Place): string | undefined {
    if (stringIn(place.node)?.startsWith("${ref:") !== true) return undefined;
    const [only, more] = partsOf(place, this.limits) ?? [];
    if (typeof only !== "object" || only.kind !== "scheme" || more !== undefined) return undefined;
    return only.parts.length === 1 && typeof only.parts[0] === "string" ? only.parts[0] : undefined;
  }

  /** The place at a reference's path. Throws, at the reference's own place `from`, if nothing is there. */
  private findTarget(path: string, from: Place, canShowPath: boolean): Place {
    const known = this.targets.get(path);
    if (known !== undefined) return known;
    const volatileReads = this.volatileReads;
    const keys = readReference(path);
    if (keys === undefined) failAt(from, "bad-ref", `${referenceName(path, canShowPath)} is not a path`);
    const target = this.descend(this.root, keys, withCoveredKeys);
    if (target.node !== undefined && volatileReads === this.volatileReads) this.targets.set(path, target);
    if (target.node !== undefined || this.overrideAt(target) !== undefined) return target;
    const kept = typeChangeThatDropped(target) && findAmongDroppedKeys(from, keys);
    return kept ?? refuseMissingTarget(path, from, target, canShowPath);
  }

  /** Like `findTarget`, but the path of a `${ref:}` may also be relative. Such a target is not cached, as it varies. */
  findPlaceholderTarget(path: string, from: Place, canShowPath: boolean): Place {
    const relative = readRelative(path, from);
    if (relative === undefined) return this.findTarget(path, from, canShowPath);
    if (relative.start === undefined) {
      const hint = "One dot is the object that holds the text, and each further dot is one level up.";
      failAt(from, "bad-ref", `${referenceName(path, canShowPath)} leads above the top of the configuration`, hint);
    }
    const target = this.descend(relative.start, relative.keys, withCoveredKeys);
    if (target.node !== undefined || this.overrideAt(target) !== undefined) return target;
    return refuseMissingTarget(path, from, target, canShowPath);
  }
}
