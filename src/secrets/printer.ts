import type { Rule } from "../builders/rule.js";
import { issuesOf, unlessFaulty } from "../issues/config-error.js";
import { Budget } from "../tree/budget.js";
import { nodeFromData } from "../tree/code-data.js";
import { isDirective, isReference, isReserved } from "../tree/directives.js";
import { partsOf } from "../tree/expansion.js";
import { isLimit } from "../tree/limits.js";
import { joinedChildren, mixesLayers } from "../tree/lookup.js";
import {
  type ComputedNode,
  forEachChild,
  makeOrigin,
  type OpaqueNode,
  type RecordNode,
  scalarNode,
  type ScalarNode,
  textOf,
} from "../tree/node.js";
import { type Place, placeIn, rootPlace, sourceOf, walk, withNode } from "../tree/place.js";
import { type Part, variablePart } from "../tree/placeholders.js";
import { assign, isBuiltIn } from "../tree/plain-objects.js";
import { COMPUTED_VALUE, type Evaluation } from "../tree/reader.js";
import { mapSecrets, readsStructure } from "./masking.js";
import { isSecretName } from "./names.js";
import { type Declared, declaredBy, hasSecretKeys, keepsSpelling, type Outline } from "./outline.js";
import { mayHoldPassword, passwordsIn } from "./passwords.js";
import { MASK } from "./scrubber.js";
import type { Secrecy } from "./secrecy.js";
import { writeTemplate } from "./template.js";

/** How single values are written. The default is for people to read; a snapshot has its own. */
export interface Style {
  /** Set for a result that is only compared, and never shown. */
  readonly keepsSecrets?: boolean;
  /** Whether a `.public()` value is written as it is used, with its placeholders filled. */
  readonly fillsPublic?: boolean;
  /**
   * Called for a key such as `$ref` that is plain data here, but that would be a directive if read back from a file.
   */
  verbatimKey?(place: Place): void;
  /** What to write in place of a `$ref`, if it cannot stay. */
  reference?(place: Place<RecordNode>, declared: Declared): unknown;
  /** What to write in place of a secret. `text` is the secret, if it is a single piece of text. */
  mask(place: Place, text?: string): Part;
  /** Writes text whose secrets are masked already. `changed` is true if anything in it was masked. */
  text(parts: readonly Part[], place: Place<ScalarNode>, changed: boolean, declared: Declared): unknown;
  /** Writes a number, a boolean or null. */
  value(node: ScalarNode, declared: Declared, place: Place): unknown;
  instance(place: Place<OpaqueNode>): unknown;
  /** What to write for a computed value whose function threw. */
  failed(error: unknown): unknown;
}

export const DISPLAY: Style = {
  fillsPublic: true,
  mask: () => MASK,
  text(parts: readonly Part[], { node }: Place<ScalarNode>, changed: boolean): unknown {
    if (!changed) return node.value;
    return parts.every((part) => typeof part === "string") ? (parts as string[]).join("") : writeTemplate(parts);
  },
  value: (node) =>
    typeof node.value === "bigint" || (typeof node.value === "number" && !Number.isFinite(node.value))
      ? textOf(node)
      : node.value,
  instance({ node: { value } }: Place<OpaqueNode>): unknown {
    const name = typeof value === "function" ? `function ${value.name}` : (value as object).constructor?.name;
    return `[${String(name).trim()}]`;
  },
  failed: (error) => `[computed: ${issuesOf(error)[0]!.code}]`,
};

const REFERENCE_PATH: Declared = declaredBy([], "unknown");

function textOfInstance(value: unknown): string | undefined {
  if (isBuiltIn(value, "Date")) return value.toJSON() ?? undefined;
  if (isBuiltIn(value, "RegExp")) return value.flags === "" ? value.source : undefined;
  return isBuiltIn(value, "URL") ? value.href : undefined;
}

/** Turns a tree into plain data that holds no secret. Placeholders and references stay as they are written. */
export class Printer {
  readonly #budget: Budget;

  constructor(
    private readonly outline: Outline,
    private readonly style: Style = DISPLAY,
  ) {
    this.#budget = new Budget(outline.reader.limits);
  }

  print(place: Place, declared: Declared = this.outline.of(place)): unknown {
    const { node } = place;
    if (node === undefined) return undefined;
    if (node.kind === "computed") return this.#computed(place as Place<ComputedNode>, declared);
    if (node.kind === "scalar") return this.#scalar(place as Place<ScalarNode>, declared);
    if (node.kind === "opaque") {
      const text = textOfInstance(node.value);
      if (text === undefined) return this.style.instance(place as Place<OpaqueNode>);
      return this.#scalar(withNode(place, scalarNode(text, { ...node.origin, literal: true }, node.mark)), declared);
    }
    if (isReference(node)) {
      this.#checkChain(place as Place<RecordNode>);
      return this.style.reference?.(place as Place<RecordNode>, declared) ?? this.#collection(place, declared);
    }
    if (!hasSecretKeys(declared) || node.kind !== "record" || node.entries.size === 0) {
      return this.#collection(place, declared);
    }
    // A comparison treats a list as one value, so wrapping the dict in a list keeps its keys out of the paths of
    // changes.
    return this.style.keepsSecrets ? [this.#collection(place, declared)] : this.#maskedWhole(place, declared);
  }

  #maskedWhole(place: Place, declared: Declared): unknown {
    return this.style.text(
      [this.style.mask(place)],
      withNode(place, scalarNode("", place.node!.origin)),
      true,
      declared,
    );
  }

  #collection(place: Place, declared: Declared): unknown {
    const node = place.node!;
    const data = node.kind === "list" ? [] : {};
    if (mixesLayers(node) && !keepsSpelling(declared)) {
      for (const child of joinedChildren(place).values()) this.#add(data, child, declared);
    } else if (node.kind === "record") {
      const { entries } = node;
      for (let at = 0; at < entries.size; at++) {
        this.#add(data, placeIn(place, entries.names[at]!, entries.nodes[at]!), declared);
      }
    } else forEachChild(node, (item, at) => this.#add(data, placeIn(place, at, item), declared));
    return data;
  }

  #add(data: object, child: Place, around: Declared): void {
    const { key } = child;
    if (child.node!.origin.verbatim && isReserved(key)) this.style.verbatimKey?.(child);
    // A reference's path is no secret, whatever it points to.
    const isLink = key === "$ref" && isDirective(key, child.node);
    const value = this.print(child, isLink ? REFERENCE_PATH : this.outline.ofChild(around, child));
    if (value !== undefined || typeof key === "number") assign(data, key, value ?? null);
  }

  /** A broken reference is printed as it is written, but a chain that is too long to follow is refused. */
  #checkChain(place: Place<RecordNode>): void {
    const { reader } = this.outline;
    try {
      if (isReference(reader.targetOf(place).node)) reader.follow(place);
    } catch (error) {
      if (issuesOf(error).some(isLimit)) throw error;
    }
  }

  #scalar(place: Place<ScalarNode>, declared: Declared): unknown {
    const printed = declared.secrecy === "public" ? this.#public(place, declared) : this.#masked(place, declared);
    if (place.node.isTemplate && printed !== place.node.value) this.#budget.addText(place, printed);
    return printed;
  }

  #public(place: Place<ScalarNode>, declared: Declared): unknown {
    const isOutside = place.node.isTemplate || place.node.origin.hiddenAs !== undefined;
    const used = this.style.fillsPublic && isOutside ? this.#filled(place) : undefined;
    if (used === undefined) return this.#masked(place, declared);
    const text = typeof used.value === "string" && readsStructure(declared) ? [used.value] : [];
    const masked = mapSecrets(this.outline, text, place, declared, (_, at) => this.style.mask(at));
    if (masked !== undefined) return this.style.text(masked, place, true, declared);
    const converted = declared.rules.length === 1 ? declared.rules[0]!.check?.convert?.(used) : undefined;
    return typeof converted === "number" || typeof converted === "boolean"
      ? converted
      : this.style.value(used, declared, place);
  }

  /** The value with its placeholders filled. Undefined if that fails, or if a `${ref:}` in it reads a secret. */
  #filled(place: Place<ScalarNode>): ScalarNode | undefined {
    const { reader } = this.outline;
    let tainted = false;
    reader.onRead = (input) => void (tainted ||= this.outline.of(input).secrecy === "secret");
    try {
      const node = unlessFaulty(() => reader.scalar(place));
      return tainted ? undefined : node;
    } finally {
      reader.onRead = undefined;
    }
  }

  #masked(place: Place<ScalarNode>, declared: Declared): unknown {
    const { node } = place;
    const { secrecy } = declared;
    const variable = node.origin.hiddenAs === undefined ? undefined : sourceOf(place)?.variable;
    if (variable !== undefined && node.origin.isInsideText) {
      // This value is one part of a variable's JSON. No placeholder can stand for such a part, so it is masked.
      if (node.value === null || typeof node.value === "boolean") return this.style.value(node, declared, place);
      return this.style.text([this.style.mask(place)], place, true, declared);
    }
    if (variable !== undefined) return this.style.text([variablePart(variable)], place, true, declared);
    if (typeof node.value !== "string") {
      const secret = secrecy === "secret" && node.value !== null && typeof node.value !== "boolean";
      return secret
        ? this.style.text([this.style.mask(place, textOf(node))], place, true, declared)
        : this.style.value(node, declared, place);
    }
    const written = partsOf(place, this.outline.reader.limits) ?? (node.value === "" ? [] : [node.value]);
    if (secrecy !== "secret" && !mayHoldPassword(node.value) && !readsStructure(declared)) {
      return this.style.text(written, place, false, declared);
    }
    let changed = false;
    const parts = mapSecrets(this.outline, written, place, declared, (part, at) => {
      if (typeof part !== "string") return part;
      changed = true;
      return this.style.mask(at, part);
    });
    return this.style.text(changed ? parts! : written, place, changed, declared);
  }

  /** A computed value is as secret as the values that it read. */
  #computed(place: Place<ComputedNode>, declared: Declared): unknown {
    let evaluation: Evaluation;
    try {
      evaluation = this.outline.reader.evaluate(place);
    } catch (error) {
      return this.style.failed(error);
    }
    const tainted = declared.secrecy !== "public" && evaluation.inputs.some((input) => this.#isSecret(input));
    const node = evaluation.node;
    const result = withNode(place, node);
    if (tainted && node !== undefined && !this.style.keepsSecrets) return this.#maskedWhole(result, declared);
    const isNamed = declared.secrecy === "unknown" && isSecretName(place.key, node);
    return this.print(result, isNamed ? this.outline.of(result) : declared);
  }

  #isSecret(input: Place<ScalarNode>): boolean {
    const { hiddenAs } = input.node.origin;
    const { secrecy } = this.outline.of(input);
    if (secrecy !== "unknown") return secrecy === "secret";
    // If the input is itself computed, its own inputs are in the list too, and they decide.
    if (hiddenAs !== undefined && hiddenAs !== COMPUTED_VALUE) return true;
    return passwordsIn(textOf(input.node)).length > 0;
  }
}

/** Whether any part of a builder's default is a computed value, which cannot be printed without a configuration. */
export function hasComputedDefault({ fallback }: Rule, { reader }: Outline): boolean {
  let found = false;
  walk(rootPlace(nodeFromData(fallback?.value, makeOrigin(), reader.limits)), ({ node }) => {
    found ||= node.kind === "computed";
  });
  return found;
}

/** A builder's default in printable form, or undefined if it has none. */
export function printDefault(rule: Rule, around: Secrecy, outline: Outline): unknown {
  if (rule.fallback === undefined) return undefined;
  const place = rootPlace(nodeFromData(rule.fallback.value, makeOrigin(), outline.reader.limits));
  return new Printer(outline).print(place, declaredBy([rule], around));
}
