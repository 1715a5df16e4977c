import { structureOf } from "../builders/kinds.js";
import { toFloat } from "../builders/numbers.js";
import { makeRule, modified, type Rule, type SpecOf } from "../builders/rule.js";
import { BOOL, FLOAT } from "../builders/scalars.js";
import type { Settings, State } from "../injector/state.js";
import { unlessFaulty } from "../issues/config-error.js";
import { checkScalar } from "../plan/checks.js";
import type { Context } from "../plan/context.js";
import { planAt } from "../plan/planner.js";
import { type Declared, Outline } from "../secrets/outline.js";
import type { Secrecy } from "../secrets/secrecy.js";
import { structureIn } from "../sources/formats/inline.js";
import { childOf } from "../tree/lookup.js";
import { exactNumber, listNode, type Node, scalarNode, type ScalarNode } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import { failAt, type Place, placeIn, withNode } from "../tree/place.js";

const BY_TYPE: Readonly<Record<string, Rule>> = {
  number: makeRule({ kind: "scalar", type: FLOAT }),
  bigint: makeRule({ kind: "scalar", type: FLOAT }),
  boolean: makeRule({ kind: "scalar", type: BOOL }),
};

/** The builders that say what a value is. A schema or a converter does not. */
function typedRules({ rules }: Declared): Rule[] {
  return rules.filter((rule) => rule.kind === "scalar" || structureOf(rule) !== undefined);
}

/** Gives the text of flags a type: the declared one, or else that of the value which the flag replaces. */
export class Conversion {
  readonly outline: Outline;
  private readonly context: Context;

  constructor(state: State, settings: Settings) {
    this.context = state.preview(settings);
    this.outline = new Outline(this.context.reader, settings.shapes);
  }

  /** What is at a path now. Nothing, if a reference on the way is broken. */
  current(keys: readonly Key[]): Place {
    const { reader } = this.outline;
    const found = unlessFaulty(() => reader.follow(reader.find(keys)));
    return found ?? withNode(keys.reduce<Place>(childOf, reader.root), undefined);
  }

  isKnown(keys: readonly Key[]): boolean {
    return this.outline.at(keys).rules.length > 0 || this.current(keys).node !== undefined;
  }

  isSwitch(keys: readonly Key[]): boolean {
    const rules = this.#rulesFor(this.outline.at(keys), this.current(keys).node);
    return rules.length > 0 && rules.every(({ spec }) => spec.kind === "scalar" && spec.type.name === "bool");
  }

  #rulesFor(declared: Declared, old: Node | undefined): Rule[] {
    const rules = typedRules(declared);
    const inferred = old?.kind === "scalar" ? BY_TYPE[typeof old.value] : undefined;
    return rules.length > 0 || inferred === undefined ? rules : [inferred];
  }

  convert(place: Place<ScalarNode>, declared: Declared, old: Node | undefined): Node {
    const { node } = place;
    if (node.value === "null") return scalarNode(null, node.origin);
    const rules = this.#rulesFor(declared, old);
    const scalars = rules.filter(({ spec }) => spec.kind === "scalar");
    if (scalars.length > 0) return this.#scalar(scalars, place, declared.secrecy);
    const kind = rules[0] === undefined ? old?.kind : structureOf(rules[0]);
    if (kind !== "list" && kind !== "record") return this.#untyped(place, declared);
    const structure = structureIn(node, kind, this.outline.reader.limits);
    if (structure === undefined) {
      failAt(place, "invalid", `the value is not a JSON ${kind === "list" ? "list" : "object"}`);
    }
    if (structure.kind !== "list" || String(node.value).trimStart().startsWith("[")) return structure;
    const sample = old?.kind === "list" ? old.items[0] : undefined;
    const items = structure.items.map((item, at) => {
      const inner = placeIn(place, at, item as ScalarNode);
      return rules.length > 0 && typedRules(this.outline.under(declared, at)).some(({ spec }) => spec.kind !== "scalar")
        ? item
        : this.convert(inner, this.outline.under(declared, at), sample);
    });
    return listNode(items, node.origin);
  }

  /** A value fits if any builder that may read it takes it. The text is kept, so `str` gets it as typed. */
  #scalar(rules: readonly Rule[], place: Place<ScalarNode>, secrecy: Secrecy): Node {
    const [rule, ...others] = rules;
    const { type } = rule!.spec as SpecOf<"scalar">;
    const text = place.node.value as string;
    try {
      const json = checkScalar(rule!.check!, place, secrecy);
      if (typeof json === "string" || (type.name === "duration" && toFloat(place.node) === undefined)) {
        return place.node;
      }
      return scalarNode(typeof json === "number" ? exactNumber(text, json) : json, place.node.origin, 0, text);
    } catch (error) {
      if (others.length === 0) throw error;
      return this.#scalar(others, place, secrecy);
    }
  }

  /** Text, unless a schema refuses it and takes the JSON that it spells. */
  #untyped(place: Place<ScalarNode>, { rules }: Declared): Node {
    const { node } = place;
    const schemas = rules.filter(({ spec }) => spec.kind === "json" || spec.kind === "standard");
    const fits = (candidate: Node): boolean =>
      schemas.some(
        (rule) =>
          planAt(this.context, modified(rule, { sharedPath: undefined }), withNode(place, candidate)).issues.length ===
          0,
      );
    if (schemas.length === 0 || (fits(node) && !/^\s*[[{]/.test(node.value as string))) return node;
    const wrapped = structureIn({ ...node, value: `[${node.value as string}]` }, "list", this.outline.reader.limits);
    const parsed = wrapped?.kind === "list" && wrapped.items.length === 1 ? wrapped.items[0] : undefined;
    return parsed !== undefined && fits(parsed) ? parsed : node;
  }
}
