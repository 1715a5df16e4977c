import { structureOf } from "../builders/kinds.js";
import type { Rule } from "../builders/rule.js";
import { HOME_PREFIX } from "../builders/scalars.js";
import { builtin } from "../builtins.js";
import { unlessFaulty } from "../issues/config-error.js";
import type { Context } from "../plan/context.js";
import type { Observer } from "../plan/plan-run.js";
import { planAt } from "../plan/planner.js";
import { mapSecrets, mapValuesInText, readsStructure } from "../secrets/masking.js";
import type { Declared, Outline } from "../secrets/outline.js";
import { writeTemplate } from "../secrets/template.js";
import { structureIn } from "../sources/formats/inline.js";
import { partsOf } from "../tree/expansion.js";
import { exceed } from "../tree/limits.js";
import { type RecordNode, type ScalarNode, textOf } from "../tree/node.js";
import { foldPath, formatPath, readReference } from "../tree/path.js";
import { detailsOf, keysOf, pathOf, type Place, withNode } from "../tree/place.js";
import type { Part } from "../tree/placeholders.js";
import { keysOfTarget } from "../tree/relative-paths.js";
import { dryPlan } from "./dry-run.js";

const nodePath = builtin("path");

function isPathRule({ spec }: Rule): boolean {
  return spec.kind === "scalar" && spec.type.name === "path";
}

/** For each path that planning reads, inside text too, whether a `path` builder does. Only the choices made count. */
export function pathsRead(context: Context, shapes: readonly Rule[]): Map<string, boolean> {
  const { reader } = context;
  const read = new Map<string, boolean>();
  const observer: Observer = {
    value(rule: Rule, place: Place): void {
      const folded = foldPath(keysOf(place));
      read.set(folded, isPathRule(rule) || read.get(folded) === true);
      const structure = structureOf(rule);
      if (place.node?.kind !== "scalar" || structure === undefined) return;
      const text = unlessFaulty(() => reader.scalar(place as Place<ScalarNode>));
      const node = text && structureIn(text, structure, reader.limits);
      if (node === undefined) return;
      // Its keys are to be followed as they are, though they came from a variable.
      const inner = withNode(place, { ...node, origin: { ...node.origin, hiddenAs: undefined } });
      planAt(context, rule, inner, { nested: true, observer });
    },
  };
  for (const shape of shapes) dryPlan(context, shape, observer);
  return read;
}

/** Makes the path that parts spell absolute, if their own text is what starts it. */
function anchor(parts: readonly Part[], directory: string | undefined): Part[] {
  const [first, ...rest] = parts;
  if (first === undefined) return [];
  if (typeof first !== "string") {
    return [
      /[-+]/.test(first.operator) ? { ...first, parts: anchorStart(first.parts, directory, rest) } : first,
      ...rest,
    ];
  }
  return anchorStart(parts, directory, []);
}

function anchorStart(parts: readonly Part[], directory: string | undefined, after: readonly Part[]): Part[] {
  const [first, ...rest] = parts;
  if (typeof first !== "string") return anchor(parts, directory);
  if (nodePath.isAbsolute(first) || HOME_PREFIX.test(first)) return [...parts];
  // Resolving would drop a last slash, which matters if more text follows.
  const isWhole = rest.length + after.length === 0;
  return [
    isWhole ? nodePath.resolve(directory ?? "", first) : `${nodePath.resolve(directory ?? "")}${nodePath.sep}${first}`,
    ...rest,
  ];
}

function anchorFiles(parts: readonly Part[], directory: string | undefined): Part[] {
  return parts.map((part) => {
    if (typeof part === "string") return part;
    const inner = anchorFiles(part.parts, directory);
    return { ...part, parts: part.kind === "scheme" && part.name === "file" ? anchor(inner, directory) : inner };
  });
}

/**
 * Gives each relative `${ref:}` of the text at a place its path from the root, so that the text means the same wherever
 * it is put. A path with a brace or a `$` in a key would not read back, so that reference stays relative.
 */
function anchorReferences(parts: readonly Part[], place: Place): Part[] {
  return parts.map((part) => {
    if (typeof part === "string") return part;
    const [path, more] = part.parts;
    const isRelative =
      part.kind === "scheme" && part.name === "ref" && typeof path === "string" && path.startsWith(".");
    const keys = isRelative && more === undefined ? keysOfTarget(path, place) : undefined;
    const full = keys && formatPath(keys);
    return { ...part, parts: full === undefined || /[{}$]/.test(full) ? anchorReferences(part.parts, place) : [full] };
  });
}

/** Rewrites what is relative to a file or to the working directory, so that it means the same from any folder. */
export class Anchors {
  /** The text of a target, as it is and as an absolute path. */
  readonly #inlined: Map<string, readonly [Part[], Part[]]> = new Map();

  constructor(
    private readonly outline: Outline,
    private readonly read: ReadonlyMap<string, boolean>,
  ) {}

  /** Whether the value at a place is written as an absolute path. */
  isPath(place: Place, { rules, directRules }: Declared): boolean {
    const said = directRules.length > 0 ? directRules : rules;
    if (this.read.size === 0 || (said.length > 0 && !said.some(isPathRule))) return false;
    const isRead = (at: Place): boolean | undefined => this.read.get(foldPath(keysOf(at)));
    if (said.length === 0) return isRead(place) === true;
    // Planning tells only of a reference's target, and nothing of what lies past a variable that is not set.
    return (
      isRead(place) ?? isRead(unlessFaulty(() => this.outline.reader.follow(place)) ?? place) ?? said.every(isPathRule)
    );
  }

  /** A value's text, in which a relative path starts at `directory`. */
  text(given: readonly Part[], place: Place, declared: Declared, directory: string | undefined): readonly Part[] {
    const parts = anchorFiles(anchorReferences(given, place), place.node!.origin.directory);
    if (this.read.size === 0) return parts;
    if (!readsStructure(declared)) return this.#value(parts, this.isPath(place, declared), directory);
    // All of a text is relative to what gave its first character.
    const start = typeof parts[0] === "object" && parts.length > 1 ? undefined : directory;
    const inner = mapValuesInText(this.outline, parts, place, declared, (value, at, own) => {
      if (!readsStructure(own) && !this.isPath(at, own)) return undefined;
      const anchored = this.text(value, at, own, start);
      return JSON.stringify(anchored) === JSON.stringify(value) ? undefined : anchored;
    });
    return inner ?? parts;
  }

  /** The text to write for a `$ref` to a relative path, if only one of its two ends reads that as a path. */
  reference(place: Place<RecordNode>, declared: Declared): readonly Part[] | undefined {
    const target = this.read.size === 0 ? undefined : unlessFaulty(() => this.outline.reader.targetOf(place));
    return target && this.#inline(target, this.isPath(place, declared), true);
  }

  #value(parts: readonly Part[], asPath: boolean, directory: string | undefined): Part[] {
    const inlined = parts.flatMap((part, at) => {
      const path = typeof part !== "string" && part.kind === "scheme" && part.name === "ref" && part.parts.length === 1;
      const keys = path && typeof part.parts[0] === "string" ? readReference(part.parts[0]) : undefined;
      const target = keys && unlessFaulty(() => this.outline.reader.find(keys));
      return (target && this.#inline(target, asPath && at === 0, parts.length === 1)) ?? [part];
    });
    return asPath ? anchor(inlined, directory) : inlined;
  }

  /** The text at `target` for one who reads it `asPath` or not, if the target is not written as that reader needs. */
  #inline(target: Place, asPath: boolean, isWhole: boolean): Part[] | undefined {
    const { reader } = this.outline;
    if (this.isPath(target, this.outline.of(target)) === asPath) return undefined;
    const end = unlessFaulty(() => reader.follow(target));
    if (end?.node?.kind !== "scalar" || end.node.value === null) return undefined;
    const { directory, hiddenAs } = end.node.origin;
    const written = anchorFiles(anchorReferences(partsOf(end, reader.limits) ?? [textOf(end.node)], end), directory);
    const isSecret = mapSecrets(this.outline, written, end, this.outline.of(end), (part) => part) !== undefined;
    if (isSecret || hiddenAs !== undefined) return undefined;
    const key = `${isWhole} ${pathOf(end)}`;
    if (!this.#inlined.has(key)) {
      // A loop of references finds this, and ends.
      this.#inlined.set(key, [[], []]);
      const anchored = this.#value(isWhole ? written : [...written, ""], true, directory);
      this.#inlined.set(key, [this.#value(written, false, directory), anchored]);
    }
    const [raw, anchored] = this.#inlined.get(key)!;
    const size = Math.max(writeTemplate(raw).length, writeTemplate(anchored).length);
    if (size > reader.limits.stringLength) exceed(reader.limits, "stringLength", detailsOf(end));
    return writeTemplate(raw) === writeTemplate(anchored) ? undefined : asPath ? anchored : raw;
  }
}
