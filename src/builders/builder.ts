import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { appendKey } from "../tree/path.js";
import { NAME } from "../tree/placeholders.js";
import { isBuiltIn, isPlainObject } from "../tree/plain-objects.js";
import {
  choicesFrom,
  type Definition,
  Fields,
  makeRule,
  modified,
  type Modifiers,
  type Refinement,
  type Rule,
  type Spec,
} from "./rule.js";
import { BIGINT, BOOL, DATE, FLOAT, REGEXP, type ScalarType, STR, URL_TYPE } from "./scalars.js";
import { readDuration } from "./times.js";
import type { Builder, StandardSchema } from "./types.js";

/** The property under which a builder or a registered factory carries its rule. Two installed copies agree on it. */
export const RULE: unique symbol = Symbol.for("config-injector.rule");

const BOUND_KEYWORDS: Readonly<Record<string, readonly [string, string]>> = {
  number: ["minimum", "maximum"],
  length: ["minLength", "maxLength"],
  list: ["minItems", "maxItems"],
  dict: ["minProperties", "maxProperties"],
};

const CONSTRUCTORS: ReadonlyMap<unknown, ScalarType> = new Map<unknown, ScalarType>([
  [String, STR],
  [Number, FLOAT],
  [Boolean, BOOL],
  [BigInt, BIGINT],
  [Date, DATE],
  [URL, URL_TYPE],
  [RegExp, REGEXP],
]);

export function typeName({ spec }: Rule): string {
  return spec.kind === "scalar" ? spec.type.name : spec.kind;
}

class RuleBuilder {
  readonly [RULE]: Rule;

  constructor(rule: Rule) {
    this[RULE] = rule;
  }

  optional(): RuleBuilder {
    return this.#with({ optional: true });
  }

  nullable(): RuleBuilder {
    return this.#with({ nullable: true });
  }

  default(value: unknown): RuleBuilder {
    if (value === undefined) fail("definition", ".default() takes a value", { hint: "For none, use .optional()." });
    return this.#with({ fallback: { value } });
  }

  describe(description: string): RuleBuilder {
    return this.#with({ description });
  }

  env(name: string): RuleBuilder {
    if (typeof name !== "string" || !NAME.test(name)) fail("definition", ".env() takes the name of a variable");
    return this.#with({ env: name });
  }

  secret(): RuleBuilder {
    return this.#with({ secrecy: "secret" });
  }

  public(): RuleBuilder {
    return this.#with({ secrecy: "public" });
  }

  min(bound: number | bigint | Date | string): RuleBuilder {
    return this.#bound("min", bound);
  }

  max(bound: number | bigint | Date | string): RuleBuilder {
    return this.#bound("max", bound);
  }

  pattern(given: RegExp | string): RuleBuilder {
    const { constraints } = this[RULE];
    const type = typeName(this[RULE]);
    if (!["str", "url", "path"].includes(type)) fail("definition", `.pattern() does not apply to ${type}`);
    if (typeof given !== "string" && !isBuiltIn(given, "RegExp")) {
      fail("definition", ".pattern() takes a RegExp or text");
    }
    // With g or y, a test would depend on the one before it.
    const pattern = new RegExp(given, typeof given === "string" ? "" : given.flags.replace(/[gy]/g, ""));
    if (pattern.flags === "" && constraints?.["pattern"] === undefined) {
      return this.#with({ constraints: { ...constraints, pattern: pattern.source } });
    }
    // A JSON Schema holds one pattern, with no flags.
    return this.refine((value: string | URL) => pattern.test(String(value)), `must match ${String(pattern)}`);
  }

  refine(test: Refinement["test"], message: string = "does not pass its check"): RuleBuilder {
    if (typeof test !== "function") fail("definition", ".refine() takes a function");
    return this.#with({ refinements: [...this[RULE].refinements, { test, message }] });
  }

  #bound(side: "min" | "max", given: number | bigint | Date | string): RuleBuilder {
    const isDuration = typeof given === "string" && typeName(this[RULE]) === "duration";
    const bound = (isDuration ? readDuration(given as string) : undefined) ?? given;
    const { spec, constraints } = this[RULE];
    const measure = spec.kind === "scalar" ? spec.type.bounds : spec.kind;
    if (typeof bound === "string" || !Number.isFinite(Number(bound))) fail("definition", `.${side}() takes a number`);
    if (measure === "value") {
      const shown = isBuiltIn(bound, "Date") ? bound.toISOString() : String(bound);
      const within = (value: bigint | Date): boolean => (side === "min" ? value >= bound : value <= bound);
      return this.refine(within, `must be at ${side === "min" ? "least" : "most"} ${shown}`);
    }
    const keyword = BOUND_KEYWORDS[measure ?? ""]?.[side === "min" ? 0 : 1];
    if (keyword === undefined) fail("definition", `.${side}() does not apply to ${typeName(this[RULE])}`);
    return this.#with({ constraints: { ...constraints, [keyword]: Number(bound) } });
  }

  #with(changes: Partial<Modifiers>): RuleBuilder {
    return new RuleBuilder(modified(this[RULE], changes));
  }
}

export function builderOf<T>(rule: Rule): Builder<T> {
  return new RuleBuilder(rule) as unknown as Builder<T>;
}

export function makeBuilder<T>(spec: Spec): Builder<T> {
  return builderOf(makeRule(spec));
}

/** Tells a class from a function without reading its source: only a class's `prototype` is read-only. */
export function isClass(value: object): boolean {
  return Object.getOwnPropertyDescriptor(value, "prototype")?.writable === false;
}

/** The rule of a builder or a registered factory. A subclass does not inherit its parent's registration. */
export function ownRule(value: unknown): Rule | undefined {
  return Object.hasOwn(Object(value) as object, RULE) ? (value as RuleBuilder)[RULE] : undefined;
}

/** The rule for anything that may stand as a builder. `path` names the argument in an issue. */
export function ruleOf(value: unknown, path: string = ""): Rule {
  return ownRule(value) ?? impliedRule(value, path);
}

/** The rule that a constructor, an array of factories, a Standard Schema or a converter stands for. */
function impliedRule(value: unknown, path: string): Rule {
  // Fake timers put another Date in its place.
  const type = value === Date ? DATE : CONSTRUCTORS.get(value);
  if (type !== undefined) return makeRule({ kind: "scalar", type });
  if (Array.isArray(value)) return choiceRule(value, path);
  if ("~standard" in Object(value)) return makeRule({ kind: "standard", schema: value as StandardSchema });
  if (typeof value !== "function") {
    const hint =
      value === undefined
        ? "If it is defined later, or comes from a circular import, use recursive(() => factory)."
        : "Use a builder such as str, int.default(5), list(str) or object({...}), or a registered factory.";
    return fail("definition", `${value === undefined ? "undefined" : "this"} is not a builder`, { path, hint });
  }
  if (isClass(value)) {
    fail("definition", `the class ${quote(value.name)} is not registered: missing config()?`, { path });
  }
  const maker = UNCALLED.get(value);
  if (maker !== undefined) fail("definition", `${maker} must be called, as in ${maker}(...)`, { path });
  return makeRule({ kind: "converter", convert: value as (value: unknown) => unknown });
}

/** ajv would take one for a JSON Schema that asks little. What `z.toJSONSchema` gives is both, and hides the mark. */
export function refuseStandardSchema(schema: unknown): void {
  if (!("~standard" in Object(schema)) || (isPlainObject(schema) && !Object.keys(schema).includes("~standard"))) return;
  const hint = "A Standard Schema is a builder by itself: leave json() out.";
  fail("definition", "json() takes a JSON Schema, and was given a Standard Schema", { hint });
}

/** The rule for a choice among factories: by their keys in a record, or by their names in an array. */
export function choiceRule(choices: object, path: string = ""): Rule {
  const entries = Object.entries(choices).map(([key, choice]): [string, Definition] => {
    const spec = ownRule(choice)?.spec;
    if (spec?.kind !== "factory") {
      const hint =
        Array.isArray(choices) && choices.length === 1 ? "For an array of values, write list(builder)." : undefined;
      fail("definition", "this choice is not registered: missing config()?", { path: path || key, hint });
    }
    return [Array.isArray(choices) ? spec.factory.name : key, spec.factory];
  });
  return makeRule({ kind: "choice", choices: choicesFrom(entries) });
}

/** The library's functions that make builders, with their names. Left uncalled, one would pass for a converter. */
export const UNCALLED: Map<object, string> = new Map();

export function fieldsOf(declaration: unknown): Fields {
  if (!isPlainObject(declaration)) {
    const hint = "Write config({ name: builder })(fn), config()(fn) or @config().";
    fail("definition", "expected an object of builders", { hint });
  }
  return new Fields(
    Object.entries(declaration).map(([name, value]): [string, Rule] => {
      return [name, ownRule(value) ?? impliedRule(value, appendKey("", name))];
    }),
  );
}

/** The fields of an object of builders, or of positional parameters such as `[{ a: int }, { b: str }]`. */
export function argumentsOf(declaration: unknown): Fields {
  return Array.isArray(declaration) ? positionalFields(declaration) : fieldsOf(declaration);
}

function positionalFields(declaration: readonly unknown[]): Fields {
  const names = new Set<string>();
  const rules = Array.from(declaration, (item: unknown, index): [string, Rule] => {
    const [field, more] = isPlainObject(item) ? fieldsOf(item).list : [];
    if (field === undefined || more !== undefined) {
      const hint = "Write one object for each parameter: [{ host: str }, { port: int }].";
      fail("definition", "a positional parameter is an object with one key", { path: `[${index}]`, hint });
    }
    if (names.has(field.name)) fail("definition", `two parameters are named ${quote(field.name)}`);
    names.add(field.name);
    return [field.name, field.rule];
  });
  return new Fields(rules, true);
}

/** The rule for a whole tree. */
export function ruleOfShape(shape: unknown): Rule {
  if (!isPlainObject(shape) || "~standard" in shape) return ruleOf(shape);
  return makeRule({ kind: "object", fields: fieldsOf(shape), open: true });
}
