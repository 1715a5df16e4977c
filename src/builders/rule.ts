import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import type { Key } from "../tree/path.js";
import { fold } from "../tree/spelling.js";
import type { JsonSchema, ScalarType } from "./scalars.js";
import type { StandardSchema } from "./types.js";
import { ValueCheck } from "./value-check.js";

export interface Field {
  readonly name: string;
  readonly rule: Rule;
  readonly index: number;
}

/** The declared arguments of a factory or an object. */
export class Fields {
  readonly list: readonly Field[];
  readonly names: readonly string[];
  /** As many as there are fields. */
  readonly emptySlots: readonly undefined[];
  private readonly byName: Map<string, Field>;
  /** Holds undefined for a spelling that two fields share. */
  private readonly byFolded: Map<string, Field | undefined> = new Map();

  /** `positional` is set if they are passed one by one, in their order. */
  constructor(
    rules: Iterable<readonly [string, Rule]>,
    readonly positional: boolean = false,
  ) {
    this.list = Array.from(rules, ([name, rule], index) => ({ name, rule, index }));
    this.names = this.list.map((field) => field.name);
    this.emptySlots = this.list.map(() => undefined);
    this.byName = new Map(this.list.map((field): [string, Field] => [field.name, field]));
    for (const field of this.list) {
      this.byFolded.set(fold(field.name), this.byFolded.has(fold(field.name)) ? undefined : field);
    }
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** The field that a key stands for, in any spelling. */
  find(key: string): Field | undefined {
    return this.byName.get(key) ?? this.byFolded.get(key === "type" ? key : fold(key));
  }
}

/** The path of a `ref()`. With `inside`, that is a list or object, and the factory's nodes lie within it. */
export interface SharedPath {
  readonly keys: readonly Key[];
  readonly inside: boolean;
}

/** What `config` knows of a function or class. */
export interface Definition {
  readonly name: string;
  readonly description: string | undefined;
  readonly fields: Fields;
  /** Takes the object of arguments, or for positional ones their array. */
  readonly create: (args: object) => unknown;
  readonly start: ((instance: never) => unknown) | undefined;
  readonly perScope: boolean;
  readonly exclusive: boolean;
  /** Whether it has several parameters, though it was declared to take one object. */
  readonly looksPositional: boolean;
  /** The paths at which `ref()` has declared it shared, by their folded form. */
  readonly sharedPaths: Map<string, SharedPath>;
  /** `false` says that the result is borrowed, and is never closed. */
  readonly dispose: ((instance: never) => unknown) | false | undefined;
  /** The milliseconds that each of its steps may take. */
  readonly timeout: number | undefined;
}

/**
 * What a builder takes, by its kind. Add a kind here, and the compiler names each place that must handle it.
 * A kind that wraps another builder calls it `inner`, and a collection calls the builder of its values `item`.
 */
export type Spec =
  | { readonly kind: "scalar"; readonly type: ScalarType }
  | { readonly kind: "list" | "dict"; readonly item: Rule }
  /** An `open` object leaves other keys alone: it is a `{ section: factory }` shape. */
  | { readonly kind: "object"; readonly fields: Fields; readonly open?: boolean }
  | { readonly kind: "factory"; readonly factory: Definition }
  | { readonly kind: "choice"; readonly choices: ReadonlyMap<string, Definition> }
  | { readonly kind: "lazy"; readonly inner: Rule }
  /** `givens` are the `given()` builders that the scope lists, if it has a list. */
  | { readonly kind: "scoped"; readonly inner: Rule; readonly givens: Fields | undefined }
  | { readonly kind: "recursive"; readonly resolve: () => Rule }
  | { readonly kind: "json"; readonly schema: JsonSchema | boolean }
  | { readonly kind: "standard"; readonly schema: StandardSchema }
  | { readonly kind: "converter"; readonly convert: (value: unknown) => unknown }
  | { readonly kind: "value"; readonly value: unknown }
  | { readonly kind: "service"; readonly id: unknown }
  | { readonly kind: "given" }
  | { readonly kind: "lifecycle" }
  | { readonly kind: "application" };

export type SpecOf<K extends Spec["kind"]> = Spec & { readonly kind: K };

export interface Refinement {
  readonly test: (value: never) => unknown;
  readonly message: string;
}

export interface Modifiers {
  readonly optional: boolean;
  readonly nullable: boolean;
  readonly secrecy: "secret" | "public" | "unknown";
  readonly fallback: { readonly value: unknown } | undefined;
  readonly description: string | undefined;
  readonly env: string | undefined;
  /** A path to read when the value's own has nothing, before `env` and `fallback`: `global.name` for a configurable. */
  readonly alternative: readonly Key[] | undefined;
  /** The path of a `ref()`: where the value is, and is shared, when its own place has nothing. */
  readonly sharedPath: readonly Key[] | undefined;
  /** JSON Schema keywords from `.min()`, `.max()` and `.pattern()`. */
  readonly constraints: JsonSchema | undefined;
  readonly refinements: readonly Refinement[];
}

/** A builder as data: what it takes, its modifiers, and what planning would otherwise work out for each value. */
export interface Rule extends Modifiers {
  readonly spec: Spec;
  readonly kind: Spec["kind"];
  readonly check: ValueCheck | undefined;
  /** Whether its value is a scalar as it is converted, with no more to be done. */
  readonly isPlain: boolean;
}

function checkFor(spec: Spec, constraints: JsonSchema | undefined): ValueCheck | undefined {
  if (spec.kind === "scalar") {
    return new ValueCheck(constraints ? { ...spec.type.schema, ...constraints } : spec.type.schema, spec.type);
  }
  if (spec.kind !== "list" && spec.kind !== "dict") return undefined;
  return new ValueCheck({ type: spec.kind === "list" ? "array" : "object", ...constraints });
}

/** Every rule is made here, and so has one layout. */
export function makeRule(spec: Spec, modifiers: Partial<Modifiers> = {}): Rule {
  const { optional = false, nullable = false, secrecy = "unknown", refinements = [] } = modifiers;
  const { fallback, description, env, alternative, sharedPath, constraints } = modifiers;
  const check = checkFor(spec, constraints);
  const isPlain = spec.kind === "scalar" && !spec.type.finish && secrecy === "unknown" && refinements.length === 0;
  return {
    spec,
    kind: spec.kind,
    check,
    isPlain,
    optional,
    nullable,
    secrecy,
    fallback,
    description,
    env,
    alternative,
    sharedPath,
    constraints,
    refinements,
  };
}

export function modified(rule: Rule, changes: Partial<Modifiers>): Rule {
  return makeRule(rule.spec, { ...rule, ...changes });
}

/** The rule inside `lazy()` or `scoped()`. */
export function innerOf({ spec }: Rule): Rule | undefined {
  return "inner" in spec ? spec.inner : undefined;
}

/** Takes any value as plain data, with its references followed and its placeholders filled. */
export const ANY_VALUE: Rule = makeRule({ kind: "converter", convert: (value) => value });

/** A rule that is not `recursive()`, so a switch over its kinds needs no case for that. */
export type ResolvedRule = Omit<Rule, "spec"> & { readonly spec: Exclude<Spec, { readonly kind: "recursive" }> };

const settled: WeakMap<Rule, Rule> = new WeakMap();

/** The rule behind `recursive()`, with the modifiers of both. Any other rule is itself. */
export function resolved(rule: Rule): ResolvedRule {
  return (rule.kind === "recursive" ? behind(rule) : rule) as ResolvedRule;
}

function behind(rule: Rule): Rule {
  let result = settled.get(rule);
  if (result === undefined) {
    const inner = resolved((rule.spec as SpecOf<"recursive">).resolve());
    result = modified(inner, {
      optional: rule.optional || inner.optional,
      nullable: rule.nullable || inner.nullable,
      secrecy: rule.secrecy === "unknown" ? inner.secrecy : rule.secrecy,
      fallback: rule.fallback ?? inner.fallback,
      description: rule.description ?? inner.description,
      env: rule.env ?? inner.env,
      alternative: rule.alternative,
      sharedPath: rule.sharedPath ?? inner.sharedPath,
      refinements: [...inner.refinements, ...rule.refinements],
    });
    settled.set(rule, result);
  }
  return result;
}

export function choicesFrom(entries: readonly (readonly [string, Definition])[]): Map<string, Definition> {
  if (entries.length === 0) fail("definition", "oneOf() needs at least one choice");
  const seen = new Set<string>();
  for (const [name] of entries) {
    const hint = "Name the choices with oneOf({ a, b }), or with the name option of config().";
    if (name === "") fail("definition", "a choice in oneOf([...]) has no name", { hint });
    if (seen.has(fold(name))) fail("definition", `two choices are named ${quote(name)}`, { hint });
    seen.add(fold(name));
  }
  return new Map(entries);
}

/** The arguments that a rule may take: one set, or one for each choice. */
export function fieldSetsOf(rule: Rule): Fields[] {
  const { spec } = resolved(rule);
  switch (spec.kind) {
    case "object":
      return [spec.fields];
    case "factory":
      return [spec.factory.fields];
    case "choice":
      return [...spec.choices.values()].map((each) => each.fields);
    case "lazy":
    case "scoped":
      return fieldSetsOf(spec.inner);
    case "scalar":
    case "list":
    case "dict":
    case "json":
    case "standard":
    case "converter":
    case "value":
    case "service":
    case "given":
    case "lifecycle":
    case "application":
      return [];
  }
}
