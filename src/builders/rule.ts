import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { isSecretName } from "../secrets/patterns.js";
import type { Key } from "../tree/path.js";
import { fold } from "../tree/spelling.js";
import type { ScalarType } from "./scalars.js";
import type { StandardSchema } from "./types.js";

export type JsonSchema = Readonly<Record<string, unknown>>;

export interface Field {
  readonly name: string;
  readonly rule: Rule;
  readonly index: number;
  readonly secretName: boolean;
}

/** The declared arguments of a factory or an object. */
export class Fields {
  readonly list: readonly Field[];
  readonly names: readonly string[];
  readonly #byName: Map<string, Field>;
  /** Holds undefined for a spelling that two fields share. */
  readonly #byFolded: Map<string, Field | undefined> = new Map();

  constructor(rules: Iterable<readonly [string, Rule]>) {
    this.list = Array.from(rules, ([name, rule], index) => {
      return { name, rule, index, secretName: isSecretName(name) };
    });
    this.names = this.list.map((field) => field.name);
    this.#byName = new Map(this.list.map((field): [string, Field] => [field.name, field]));
    for (const field of this.list) {
      this.#byFolded.set(fold(field.name), this.#byFolded.has(fold(field.name)) ? undefined : field);
    }
  }

  has(name: string): boolean {
    return this.#byName.has(name);
  }

  /** The field that a key stands for, in any spelling. */
  find(key: string): Field | undefined {
    return this.#byName.get(key) ?? this.#byFolded.get(fold(key));
  }
}

/** What `config` knows of a function or class. */
export interface Definition {
  readonly name: string;
  readonly description: string | undefined;
  readonly fields: Fields;
  readonly create: (args: object) => unknown;
  readonly dispose: ((instance: never) => unknown) | undefined;
}

export type Spec =
  | { readonly kind: "scalar"; readonly type: ScalarType }
  | { readonly kind: "list" | "dict"; readonly item: Rule }
  /** An `open` object leaves other keys alone: it is a `{ section: factory }` shape. */
  | { readonly kind: "object"; readonly fields: Fields; readonly open?: boolean }
  | { readonly kind: "factory"; readonly factory: Definition }
  | { readonly kind: "choice"; readonly choices: ReadonlyMap<string, Definition> }
  | { readonly kind: "lazy"; readonly inner: Rule }
  | { readonly kind: "recursive"; readonly resolve: () => Rule }
  | { readonly kind: "json"; readonly schema: JsonSchema | boolean }
  | { readonly kind: "standard"; readonly schema: StandardSchema }
  | { readonly kind: "converter"; readonly convert: (value: unknown) => unknown }
  | { readonly kind: "service"; readonly id: unknown }
  | { readonly kind: "given" };

export type SpecOf<K extends Spec["kind"]> = Spec & { readonly kind: K };

export interface Refinement {
  readonly test: (value: never) => unknown;
  readonly message: string;
}

/** A builder as data: what it takes, and its modifiers. */
export interface Rule {
  readonly spec: Spec;
  readonly optional: boolean;
  readonly nullable: boolean;
  readonly secret: boolean;
  readonly fallback: { readonly value: unknown } | undefined;
  readonly description: string | undefined;
  readonly env: string | undefined;
  /** A path to read when the value's own has nothing, before `env` and `fallback`: `global.name` for a configurable. */
  readonly alternative: readonly Key[] | undefined;
  /** JSON Schema keywords from `.min()`, `.max()` and `.pattern()`. */
  readonly constraints: JsonSchema | undefined;
  readonly refinements: readonly Refinement[];
}

export function makeRule(spec: Spec): Rule {
  return {
    spec,
    optional: false,
    nullable: false,
    secret: false,
    fallback: undefined,
    description: undefined,
    env: undefined,
    alternative: undefined,
    constraints: undefined,
    refinements: [],
  };
}

/** Takes any value as plain data, with its references followed and its placeholders filled. */
export const ANY_VALUE: Rule = makeRule({ kind: "converter", convert: (value) => value });

const settled: WeakMap<Rule, Rule> = new WeakMap();

/** The rule behind `recursive()`, with the modifiers of both. Any other rule is itself. */
export function settle(rule: Rule): Rule {
  if (rule.spec.kind !== "recursive") return rule;
  let result = settled.get(rule);
  if (result === undefined) {
    const inner = settle(rule.spec.resolve());
    result = {
      ...inner,
      optional: rule.optional || inner.optional,
      nullable: rule.nullable || inner.nullable,
      secret: rule.secret || inner.secret,
      fallback: rule.fallback ?? inner.fallback,
      description: rule.description ?? inner.description,
      env: rule.env ?? inner.env,
      alternative: rule.alternative,
      refinements: [...inner.refinements, ...rule.refinements],
    };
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
  const { spec } = settle(rule);
  if (spec.kind === "lazy") return fieldSetsOf(spec.inner);
  if (spec.kind === "choice") return [...spec.choices.values()].map((each) => each.fields);
  return spec.kind === "factory" ? [spec.factory.fields] : spec.kind === "object" ? [spec.fields] : [];
}
