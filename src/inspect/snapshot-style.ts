import type { Rule } from "../builders/rule.js";
import { issuesOf, unlessFaulty } from "../issues/config-error.js";
import type { Declared, Outline } from "../secrets/outline.js";
import type { Style } from "../secrets/printer.js";
import { joinLiterals, mapTemplate, writeTemplate } from "../secrets/template.js";
import { SecretVariables, variableAt } from "../secrets/variables.js";
import { Digits } from "../sources/formats/serialize.js";
import { Budget } from "../tree/budget.js";
import { refuseVerbatimKey } from "../tree/directives.js";
import { exactNumber, type Node, type OpaqueNode, type RecordNode, type ScalarNode, textOf } from "../tree/node.js";
import { readReference } from "../tree/path.js";
import { failAt, keysOf, type Place, withNode } from "../tree/place.js";
import { countsAsSet, type Part, type Placeholder, variablePart } from "../tree/placeholders.js";
import { wordsOf } from "../tree/spelling.js";
import type { Anchors } from "./anchors.js";

const JSON_NUMBER: RegExp = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;

function isText({ spec }: Rule): boolean {
  return spec.kind === "scalar" && ["str", "path", "regexp"].includes(spec.type.name);
}

/** Writes values so that they load back the same, from any folder. */
export class SnapshotStyle implements Style {
  /** Filling is counted piece by piece, since one text can use a long variable many times. */
  readonly #budget: Budget;
  /** The last number that each placeholder's name was given. */
  readonly #counts: Map<string, number> = new Map();
  /** The values that a `${ref:}` puts into other text. Complete once the whole tree has been printed. */
  readonly #interpolated: Set<Node | undefined> = new Set();

  constructor(
    private readonly outline: Outline,
    /** The variable names in use, which a secret's new placeholder must not take. */
    private readonly taken: Set<string>,
    private readonly anchors: Anchors,
    private readonly secretVariables: SecretVariables,
    /** Whether to fill variables in. A pass without this must come first, to show `secretVariables` every text. */
    private readonly expand: boolean,
  ) {
    this.#budget = new Budget(outline.reader.limits);
  }

  mask(place: Place): Part {
    const base = wordsOf(keysOf(place).join(" "))
      .join("_")
      .toUpperCase()
      .replace(/^(?=\d|$)/, "SECRET_");
    let name = base;
    let count = this.#counts.get(base) ?? 1;
    while (this.taken.has(name)) name = `${base}_${++count}`;
    this.#counts.set(base, count);
    this.taken.add(name);
    this.secretVariables.add(name);
    return variablePart(name);
  }

  text(given: readonly Part[], place: Place<ScalarNode>, _changed: boolean, declared: Declared): unknown {
    const parts = this.anchors.text(given, place, declared, place.node.origin.directory);
    this.#noteInterpolated(parts);
    if (!this.expand) this.secretVariables.note(parts, place, declared);
    if (!this.expand || declared.secrecy === "secret") return writeTemplate(parts);
    const filled = joinLiterals(
      mapTemplate(parts, false, (part, secret) => {
        const text = secret || typeof part === "string" ? undefined : this.#fill(part, place);
        this.#budget.addText(place, text);
        return text ?? part;
      }),
    );
    // A `$` straight before a placeholder that stays would escape it.
    const unsafe = filled.some((part, at) => typeof part === "string" && /[${]$/.test(part) && at < filled.length - 1);
    if (unsafe || filled.some(isUnbalanced)) return writeTemplate(parts);
    // What is still relative came from a variable.
    const isOwn = typeof parts[0] === "string";
    return writeTemplate(this.anchors.text(filled, place, declared, isOwn ? place.node.origin.directory : undefined));
  }

  reference(place: Place<RecordNode>, declared: Declared): unknown {
    const parts = this.anchors.reference(place, declared);
    return parts && writeTemplate(parts);
  }

  #noteInterpolated(parts: readonly Part[], isAlone: boolean = parts.length === 1): void {
    const { reader } = this.outline;
    for (const part of parts) {
      if (typeof part === "string") continue;
      this.#noteInterpolated(part.parts, false);
      const [path] = part.parts;
      if (isAlone || part.kind !== "scheme" || part.name !== "ref" || typeof path !== "string") continue;
      const keys = readReference(path);
      const target = keys && unlessFaulty(() => reader.find(keys));
      if (target) this.#interpolated.add(unlessFaulty(() => reader.follow(target))?.node);
    }
  }

  /** The text of a variable's placeholder, unless a secret has a part in it. */
  #fill(part: Placeholder, place: Place<ScalarNode>): string | undefined {
    if (part.kind !== "variable") return undefined;
    let value: string | undefined;
    try {
      value = variableAt(this.outline.reader, part.name, place);
    } catch (error) {
      return void issuesOf(error);
    }
    if (this.secretVariables.isSecret(part.name, value)) return undefined;
    const isSet = countsAsSet(value, part.operator);
    if (isSet && !part.operator.endsWith("+")) return value;
    if (!isSet && !part.operator.endsWith("-")) return part.operator.endsWith("+") ? "" : undefined;
    return part.parts.every((each) => typeof each === "string") ? (part.parts as string[]).join("") : undefined;
  }

  value(node: ScalarNode, declared: Declared, place: Place): unknown {
    const text = textOf(node);
    if (node.value === null) return null;
    if (this.anchors.isPath(place, declared)) return this.text([text], withNode(place, node), false, declared);
    // Written out in digits, a large number from code would load back as a bigint.
    const rounded = typeof node.value === "number" && typeof exactNumber(text) === "bigint";
    if (rounded) return new Digits((node.value as number).toExponential());
    if (typeof node.value !== "boolean" && JSON_NUMBER.test(text)) {
      // YAML respells an exponent, which would change what `str` reads from a commit hash such as `1234e56`.
      if (/e/i.test(text) && declared.rules.some(isText)) return text;
      return new Digits(text, () => this.#interpolated.has(node));
    }
    if (text === String(node.value) && typeof node.value === "boolean") return node.value;
    // JSON cannot spell `0123` or `True`. As text, the first still converts to its number, and keeps its zero for
    // `str`.
    if (declared.rules.length === 0 ? /^(?:\+|-?0)\d+$/.test(text) : declared.rules.some(isText)) return text;
    if (typeof node.value === "boolean") return node.value;
    if (Number.isNaN(node.value)) {
      failAt(
        place,
        "invalid",
        "NaN cannot be written to a snapshot",
        "Snapshot a fork in which this key is changed or deleted.",
      );
    }
    return new Digits(String(node.value).replace("Infinity", "1e999"));
  }

  verbatimKey(place: Place): never {
    return refuseVerbatimKey(place);
  }

  instance(place: Place<OpaqueNode>): never {
    const hint = "Pass it as an explicit argument or a service, or snapshot a fork with this key deleted.";
    return failAt(place, "invalid", "a function or an instance cannot be written to a snapshot", hint);
  }

  failed(error: unknown): never {
    throw error;
  }
}

/** Whether a filled value has put a brace inside a placeholder that stays, which could end it early. */
function isUnbalanced(part: Part): boolean {
  return (
    typeof part !== "string" &&
    part.parts.some((each) => (typeof each === "string" ? /[{}$]/.test(each) : isUnbalanced(each)))
  );
}
