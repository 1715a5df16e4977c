import { isAbsolute, resolve, sep } from "node:path";
import type { Rule } from "../builders/rule.js";
import { HOME_PREFIX } from "../builders/scalars.js";
import { issuesOf } from "../issues/config-error.js";
import type { Declared } from "../secrets/outline.js";
import { isSecretName, passwordsIn } from "../secrets/patterns.js";
import type { Style } from "../secrets/printer.js";
import { joinLiterals, mapTemplate, writeTemplate } from "../secrets/template.js";
import { Digits } from "../sources/formats/serialize.js";
import { refuseVerbatimKey } from "../tree/directives.js";
import { exactNumber, type OpaqueNode, type ScalarNode, textOf } from "../tree/node.js";
import { failAt, keysOf, pathOf, type Place, sourceOf } from "../tree/place.js";
import { countsAsSet, type Part, type Placeholder, variablePart } from "../tree/placeholders.js";
import type { Reader } from "../tree/reader.js";
import { wordsOf } from "../tree/spelling.js";

const JSON_NUMBER: RegExp = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;

/** Makes the path that parts spell absolute, if their own text is what starts it. */
function anchor(parts: readonly Part[], directory: string | undefined): Part[] {
  const [first, ...rest] = parts;
  if (first === undefined) return [];
  if (typeof first !== "string") {
    return [/[-+]/.test(first.operator) ? { ...first, parts: anchor(first.parts, directory) } : first, ...rest];
  }
  if (isAbsolute(first) || HOME_PREFIX.test(first)) return [...parts];
  return [rest.length === 0 ? resolve(directory ?? "", first) : `${resolve(directory ?? "")}${sep}${first}`, ...rest];
}

function anchorFiles(parts: readonly Part[], directory: string | undefined): Part[] {
  return parts.map((part) => {
    if (typeof part === "string") return part;
    const inner = anchorFiles(part.parts, directory);
    return { ...part, parts: part.kind === "scheme" && part.name === "file" ? anchor(inner, directory) : inner };
  });
}

function isText({ spec }: Rule): boolean {
  return spec.kind === "scalar" && ["str", "path", "regexp"].includes(spec.type.name);
}

/** Writes values so that they load back the same, from any folder. */
export class SnapshotStyle implements Style {
  constructor(
    private readonly reader: Reader,
    /** The variable names in use, which a secret's new placeholder must not take. */
    private readonly taken: Set<string>,
    /** The paths that a `path` builder reads. */
    private readonly filePaths: ReadonlySet<string>,
    /** To fill variables in: those to leave alone, which a first pass found. */
    private readonly expand: ReadonlySet<string> | undefined,
  ) {}

  /** The variables that stand for a secret anywhere. They are filled nowhere. */
  readonly hidden: Set<string> = new Set();

  mask(place: Place): Part {
    const base = wordsOf(keysOf(place).join(" "))
      .join("_")
      .toUpperCase()
      .replace(/^(?=\d|$)/, "SECRET_");
    let name = base;
    for (let count = 2; this.taken.has(name); count++) name = `${base}_${count}`;
    this.taken.add(name);
    this.hidden.add(name);
    return variablePart(name);
  }

  text(given: readonly Part[], place: Place<ScalarNode>, _changed: boolean, declared: Declared): unknown {
    const { directory } = place.node.origin;
    const parts = anchorFiles(this.filePaths.has(pathOf(place)) ? anchor(given, directory) : given, directory);
    mapTemplate(parts, declared.secrecy === "secret", (part, secret) => {
      if (secret && typeof part !== "string") this.hidden.add(part.name);
      return part;
    });
    if (!this.expand || declared.secrecy === "secret") return writeTemplate(parts);
    const filled = joinLiterals(
      mapTemplate(parts, false, (part, secret) => {
        return secret || typeof part === "string" ? part : (this.#fill(part, place) ?? part);
      }),
    );
    // A `$` straight before a placeholder that stays would escape it.
    const unsafe = filled.some((part, at) => typeof part === "string" && /[${]$/.test(part) && at < filled.length - 1);
    const spelt = this.filePaths.has(pathOf(place)) ? anchor(filled, undefined) : filled;
    return writeTemplate(unsafe || filled.some(isUnbalanced) ? parts : spelt);
  }

  readonly #isSecretVariable = (name: string): boolean =>
    this.expand!.has(name) || isSecretName(name) || /_(?:KEY|PAT)$/.test(name);

  /** The text of a variable's placeholder, unless a secret has a part in it. */
  #fill(part: Placeholder, place: Place<ScalarNode>): string | undefined {
    if (part.kind !== "variable") return undefined;
    let value: string | undefined;
    try {
      value = sourceOf(place)?.variable === part.name ? textOf(place.node) : this.reader.variable(part.name, place);
    } catch (error) {
      return void issuesOf(error);
    }
    if (this.reader.settings.variables.drawsOn(part.name, this.#isSecretVariable)) return undefined;
    const isSet = countsAsSet(value, part.operator);
    if (isSet && !part.operator.endsWith("+")) return passwordsIn(value!).length > 0 ? undefined : value;
    if (!isSet && !part.operator.endsWith("-")) return part.operator.endsWith("+") ? "" : undefined;
    return part.parts.every((each) => typeof each === "string") ? (part.parts as string[]).join("") : undefined;
  }

  value(node: ScalarNode, declared: Declared, place: Place): unknown {
    const text = textOf(node);
    if (node.value === null) return null;
    if (this.filePaths.has(pathOf(place))) return resolve(node.origin.directory ?? "", text);
    // Written out in digits, a large number from code would load back as a bigint.
    const rounded = typeof node.value === "number" && typeof exactNumber(text) === "bigint";
    if (rounded) return new Digits((node.value as number).toExponential());
    if (typeof node.value !== "boolean" && JSON_NUMBER.test(text)) return new Digits(text);
    if (text === String(node.value) && typeof node.value === "boolean") return node.value;
    // JSON cannot spell `0123` or `True`. As text, the first still converts to its number, and keeps its zero for `str`.
    if (declared.rules.length === 0 ? /^(?:\+|-?0)\d+$/.test(text) : declared.rules.some(isText)) return text;
    if (typeof node.value === "boolean") return node.value;
    if (Number.isNaN(node.value)) failAt(place, "invalid", "NaN cannot be written to a snapshot");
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
