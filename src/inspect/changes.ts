import { builtin } from "../builtins.js";
import { visible } from "../issues/rendering.js";
import { hasSecretKeys, keepsSpelling, type Outline } from "../secrets/outline.js";
import { DISPLAY, Printer, type Style } from "../secrets/printer.js";
import { isReference } from "../tree/directives.js";
import { forEachChange, hasSameKeys, isWrittenAlike } from "../tree/likeness.js";
import { joinedChildren, writtenChildren } from "../tree/lookup.js";
import type { ListNode, Node, ScalarNode } from "../tree/node.js";
import { appendKey, type Key } from "../tree/path.js";
import { keysOf, pathOf, type Place, placeIn } from "../tree/place.js";
import { isPlainObject } from "../tree/plain-objects.js";

/** A value that differs between two configurations. Secrets in it are masked. */
export interface Change {
  readonly path: string;
  /** The old value, or `undefined` if the value was added. */
  readonly before: unknown;
  /** The new value, or `undefined` if the value was removed. */
  readonly after: unknown;
}

/** For comparing only: two secrets differ though they print alike. */
const UNMASKED: Style = {
  ...DISPLAY,
  keepsSecrets: true,
  text: (_, { node }) => node.value,
  instance: ({ node }) => node.value,
};

function addFlat(values: Map<string, unknown>, path: string, value: unknown): Map<string, unknown> {
  if (!isPlainObject(value) || (path !== "" && Object.keys(value).length === 0)) {
    return value === undefined ? values : values.set(path, value);
  }
  for (const [key, child] of Object.entries(value)) if (!isAboutFile(key)) addFlat(values, appendKey(path, key), child);
  return values;
}

function isAboutFile(key: Key): boolean {
  return key === "$schema" || key === "$comment";
}

/** The printable form by path. A list is one value. */
export function flatValues(outline: Outline): Map<string, unknown> {
  return addFlat(new Map(), "", new Printer(outline).print(outline.reader.root));
}

/** Compares two texts with placeholders that are written alike, but may be filled with different values. */
export interface PlaceholderComparison {
  /** True if the value is known to be unchanged, without filling its placeholders. */
  readonly isSettled: (a: ScalarNode, b: ScalarNode) => boolean;
  readonly hasChanged: (a: Place<ScalarNode>, b: Place<ScalarNode>) => boolean;
}

/** Walks two trees together, and prints only the parts that differ. */
class Comparison {
  readonly changes: Change[] = [];

  constructor(
    private readonly a: Outline,
    private readonly b: Outline,
    private readonly placeholders: PlaceholderComparison,
  ) {}

  compare(a: Place, b: Place): void {
    if (isWrittenAlike(a.node, b.node, this.placeholders.isSettled)) return;
    const [left, right] = [this.#children(this.a, a), this.#children(this.b, b)];
    if (left === undefined || right === undefined) return this.#compareWhole(a, b);
    for (const [key, child] of left) this.compare(child, right.get(key) ?? placeIn(b, key, undefined));
    for (const [key, child] of right) if (!left.has(key)) this.compare(placeIn(a, key, undefined), child);
  }

  /**
   * The children of an object, each of which is compared under its own path. Undefined for what is printed as one
   * value.
   */
  #children(outline: Outline, place: Place): Map<Key, Place> | undefined {
    if (place.node?.kind !== "record" || (place.node.entries.size === 0 && place.parent !== undefined)) {
      return undefined;
    }
    const children = keepsSpelling(outline.at(keysOf(place))) ? writtenChildren(place) : joinedChildren(place);
    if (isReference(place.node) || hasSecretKeys(outline.of(place))) return undefined;
    return new Map(children.flatMap((child) => (isAboutFile(child.key) ? [] : [[child.key, child]])));
  }

  /** Compares two values that the walk did not enter. Only printing can tell for the likes of a computed value. */
  #likeness(a: Place, b: Place): "same" | "differs" | "unknown" {
    const [left, right] = [a.node, b.node];
    if (left?.kind !== "scalar" || right?.kind !== "scalar") return "unknown";
    if (!Object.is(left.value, right.value)) return typeof left.value === typeof right.value ? "differs" : "unknown";
    const areTemplates = left.isTemplate && right.isTemplate;
    return areTemplates && this.placeholders.hasChanged(a as Place<ScalarNode>, b as Place<ScalarNode>)
      ? "differs"
      : "same";
  }

  /** Compares what is printed as one value on at least one side. */
  #compareWhole(a: Place, b: Place): void {
    if (a.node === undefined) return this.#addPrinted(a, b, false);
    const changed: Place[] = [];
    let differs = false;
    forEachChange(a as Place<Node>, b, {
      skips: (node, counterpart) => isWrittenAlike(node, counterpart, this.placeholders.isSettled),
      enters: hasSameKeys,
      visit: (left, right) => {
        const likeness = this.#likeness(left, right);
        if (likeness !== "same") changed.push(left);
        differs ||= likeness === "differs";
      },
    });
    if (changed.length === 0) return;
    if (!differs || a.node.kind !== "list") return this.#addPrinted(a, b, differs && a.node.kind !== "record");
    const depth = keysOf(a).length;
    this.#addList(a as Place<ListNode>, b, new Set(changed.map((place) => keysOf(place)[depth] as number)));
  }

  /** The items that are alike are printed once, for both sides. */
  #addList(a: Place<ListNode>, b: Place, changedItems: ReadonlySet<number>): void {
    const after = new Printer(this.b).print(b) as unknown[];
    const printer = new Printer(this.a);
    const before = [...after];
    for (const at of changedItems) before[at] = printer.print(placeIn(a, at, a.node.items[at])) ?? null;
    this.changes.push({ path: pathOf(a), before, after });
  }

  #addPrinted(a: Place, b: Place, differs: boolean): void {
    const path = pathOf(a.node === undefined ? b : a);
    const flat = (outline: Outline, place: Place, style?: Style): Map<string, unknown> =>
      addFlat(new Map(), path, new Printer(outline, style).print(place));
    const [before, after] = [flat(this.a, a), flat(this.b, b)];
    const [rawA, rawB] = differs ? [] : [flat(this.a, a, UNMASKED), flat(this.b, b, UNMASKED)];
    for (const each of new Set([...before.keys(), ...after.keys()])) {
      // What is masked as one value may be several underneath.
      const isWhole = !differs && (rawA!.has(each) || rawB!.has(each));
      if (
        !differs &&
        (isWhole
          ? builtin("util").isDeepStrictEqual(rawA!.get(each), rawB!.get(each))
          : builtin("util").isDeepStrictEqual(rawA, rawB))
      ) {
        continue;
      }
      this.changes.push({ path: each, before: before.get(each), after: after.get(each) });
    }
  }
}

/** A `.public()` value is printed as it is used, and so is compared that way. */
function comparePublicValues(a: Outline, b: Outline): PlaceholderComparison {
  return {
    isSettled: () => false,
    hasChanged: (left, right) =>
      a.of(left).secrecy === "public" && new Printer(a).print(left) !== new Printer(b).print(right),
  };
}

export function changesBetween(
  a: Outline,
  b: Outline,
  placeholders: PlaceholderComparison = comparePublicValues(a, b),
): Change[] {
  // What one side's references make a secret is masked on the other side too.
  const comparison = new Comparison(a.withSecretsOf(b), b.withSecretsOf(a), placeholders);
  comparison.compare(a.reader.root, b.reader.root);
  const { changes } = comparison;
  return [
    ...changes.filter(({ before }) => before !== undefined),
    ...changes.filter(({ before }) => before === undefined),
  ];
}

export function renderValue(value: unknown): string {
  return value === undefined ? "(not set)" : visible(JSON.stringify(value));
}

export function renderChange({ path, before, after }: Change): string {
  return `${visible(path)}: ${renderValue(before)} → ${renderValue(after)}`;
}
