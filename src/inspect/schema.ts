import { ruleOfShape } from "../builders/builder.js";
import { withSections } from "../builders/homes.js";
import { type Definition, type Fields, type Rule, settle, type SpecOf } from "../builders/rule.js";
import type { JsonSchema } from "../builders/scalars.js";
import type { Shape } from "../builders/types.js";
import { Injector } from "../injector/injector.js";
import { stateOf } from "../injector/state.js";
import type { Outline } from "../secrets/outline.js";
import { hasComputedDefault, printDefault } from "../secrets/printed-default.js";
import { secrecyOf, secretFieldsOf } from "../secrets/subject.js";
import { isPlainObject } from "../tree/plain-objects.js";
import { anySpelling, literalForms, scalarForms } from "./scalar-schema.js";

export interface SchemaOptions {
  /** Require no key, for a file that is one layer of several. */
  readonly partial?: boolean | undefined;
}

const link = (name: string): JsonSchema => ({ $ref: `#/definitions/${name}` });
const hasAny = (...keys: string[]): JsonSchema => ({
  anyOf: keys.map((key) => ({ required: [key] })),
});
/** `doNotSuggest` is VS Code's, and keeps these from crowding out the real keys. */
const quiet = (schema: JsonSchema): JsonSchema => ({ ...schema, doNotSuggest: true });

const PLACEHOLDER: string = "\\$[{<]|^\\$+[A-Z_]";
const JSON_TEXT: JsonSchema = { type: "string", pattern: `^\\s*\\{|${PLACEHOLDER}` };
const REFERENCE: JsonSchema = {
  type: "string",
  description: "Stands for the node at this path, which is then shared.",
};
const NOTES: JsonSchema = { $schema: quiet({}), $comment: quiet({}), $defs: quiet({}) };
const DIRECTIVES: JsonSchema = {
  ...NOTES,
  $ref: REFERENCE,
  $replace: quiet({ const: true }),
  $unset: quiet({ const: true }),
};

const COMMON: Readonly<Record<string, JsonSchema>> = {
  indirect: {
    anyOf: [
      {
        type: "string",
        pattern: PLACEHOLDER,
        patternErrorMessage: "Expected a value of the declared type, or a placeholder.",
      },
      { type: "object", properties: DIRECTIVES, additionalProperties: false, ...hasAny("$ref", "$unset") },
    ],
  },
  // Data that cannot be judged until its placeholders are filled and its directives applied.
  unfinished: {
    anyOf: [
      { type: "string", pattern: PLACEHOLDER },
      { type: "array", contains: link("unfinished") },
      {
        type: "object",
        anyOf: [
          hasAny("$replace", "$unset", "$append"),
          { not: { additionalProperties: { not: link("unfinished") } } },
        ],
      },
    ],
  },
};

/** Whether a value may be left out. `seen` stops at a factory that contains itself. */
function isOmittable(given: Rule, seen: Set<Fields> = new Set()): boolean {
  const { spec, optional, fallback, env, home } = settle(given);
  if (optional || home !== undefined || fallback !== undefined || env !== undefined) return true;
  if (spec.kind === "lazy" || spec.kind === "scoped") return isOmittable(spec.inner, seen);
  if (spec.kind !== "factory" && spec.kind !== "object") return ["standard", "service", "given"].includes(spec.kind);
  const fields = spec.kind === "factory" ? spec.factory.fields : spec.fields;
  if (!omittable.has(fields) && !seen.has(fields)) {
    omittable.set(
      fields,
      fields.list.every((field) => isOmittable(field.rule, seen.add(fields))),
    );
  }
  return omittable.get(fields) ?? false;
}

const omittable: WeakMap<Fields, boolean> = new WeakMap();

/** A user's schema, with its own references pointing to where it now stands. */
function relocate(schema: unknown, base: string): unknown {
  if (Array.isArray(schema)) return schema.map((item: unknown) => relocate(item, base));
  if (!isPlainObject(schema)) return schema;
  return Object.fromEntries(
    Object.entries(schema).flatMap(([key, value]) => {
      if (typeof value !== "string") return [[key, key === "const" || key === "enum" ? value : relocate(value, base)]];
      if (key === "$id" || key === "$schema") return [];
      return [[key, key === "$ref" && value.startsWith("#") ? base + value.slice(1) : value]];
    }),
  );
}

class SchemaWriter {
  readonly definitions: Record<string, unknown> = { ...COMMON };
  readonly #names: Map<unknown, string> = new Map();
  readonly #outline: Outline = stateOf(new Injector({}, { env: {} })).outline();

  constructor(private readonly partial: boolean) {}

  /** `secret` keeps a default out of the schema. */
  value(given: Rule, secret: boolean): JsonSchema {
    const rule = settle(given);
    const hidden = secrecyOf(rule, secret ? "secret" : "unknown") === "secret";
    const fallback =
      hidden || hasComputedDefault(rule, this.#outline) ? undefined : printDefault(rule, "unknown", this.#outline);
    const description = rule.description ?? (rule.spec.kind === "factory" ? rule.spec.factory.description : undefined);
    const forms = [...this.#forms(rule, hidden), ...(rule.nullable ? [{ type: "null" }] : [])];
    return {
      ...(description === undefined ? {} : { description }),
      ...(fallback === undefined ? {} : { default: fallback }),
      ...(forms.length === 1 && !("$ref" in forms[0]!) ? forms[0] : { anyOf: forms }),
    };
  }

  #forms(rule: Rule, secret: boolean): JsonSchema[] {
    const { spec } = rule;
    switch (spec.kind) {
      case "scalar":
        return [...scalarForms(rule, spec), link("indirect")];
      case "list": {
        const items = this.value(spec.item, secret);
        const append: JsonSchema = {
          type: "object",
          required: ["$append"],
          properties: { $append: { type: "array", items } },
        };
        return [{ ...rule.check!.schema, items }, { type: ["string", "number", "boolean"] }, append, link("indirect")];
      }
      case "dict":
        return [
          { type: "object", properties: DIRECTIVES, additionalProperties: this.value(spec.item, secret) },
          JSON_TEXT,
        ];
      case "object":
        return [this.#define(spec.fields, secret, "object", () => this.record(spec.fields, secret, {})), JSON_TEXT];
      case "factory":
        return [this.#factory(spec.factory, secret), JSON_TEXT];
      case "choice":
        return this.#choice(spec, secret);
      case "lazy":
      case "scoped":
        return [this.value(spec.inner, secret)];
      case "json":
        return this.#json(spec);
      default:
        return [{}];
    }
  }

  #define(identity: object, secret: boolean, wanted: string, make: (name: string) => unknown): JsonSchema {
    const key = secret ? (secretTwins.get(identity) ?? secretTwins.set(identity, {}).get(identity)) : identity;
    if (!this.#names.has(key)) {
      const base = wanted.replace(/[^A-Za-z\d]/g, "") || "factory";
      let name = base;
      for (let count = 2; name in this.definitions; count++) name = `${base}${count}`;
      this.#names.set(key, name);
      this.definitions[name] = {};
      this.definitions[name] = make(name);
    }
    return link(this.#names.get(key)!);
  }

  record(fields: Fields, secret: boolean, extra: JsonSchema): JsonSchema {
    const settable = fields.list.filter(({ rule }) => !/^(?:service|given)$/.test(rule.spec.kind));
    const own = settable.map((field): [string, Readonly<Record<string, unknown>>] => [
      field.name,
      this.value(field.rule, secret || secretFieldsOf(fields)[field.index]!),
    ]);
    const required = settable.filter((field) => !isOmittable(field.rule)).map((field) => field.name);
    return {
      type: "object",
      properties: { ...extra, ...Object.fromEntries(own), ...DIRECTIVES },
      additionalProperties: false,
      ...(this.partial || required.length === 0
        ? {}
        : { if: hasAny("$ref", "$unset", "$extends"), else: { required } }),
    };
  }

  #factory(factory: Definition, secret: boolean, name: string = factory.name): JsonSchema {
    return this.#define(factory, secret, name, () => this.record(factory.fields, secret, { type: quiet({}) }));
  }

  #choice({ choices }: SpecOf<"choice">, secret: boolean): JsonSchema[] {
    const names = [...choices.keys()];
    const [values, ...spellings] = literalForms(names);
    const enumDescriptions = [...choices.values()].map((factory) => factory.description ?? "");
    const typeForms = [{ ...values, ...(enumDescriptions.some(Boolean) && { enumDescriptions }) }, ...spellings];
    const cases = names.map((name) => this.#factory(choices.get(name)!, secret, name));
    const branches = names.map((name, at) => {
      // oxlint-disable-next-line unicorn/no-thenable -- a JSON Schema keyword
      return { if: { required: ["type"], properties: { type: anySpelling([name]) } }, then: cases[at] };
    });
    const untyped: JsonSchema = this.partial ? { anyOf: cases } : { required: ["type"] };
    const record: JsonSchema = {
      type: "object",
      properties: {
        type: { description: "Which implementation to build.", anyOf: [...typeForms, link("indirect")] },
        $ref: REFERENCE,
      },
      allOf: [...branches, { if: hasAny("type", "$ref", "$unset", "$extends"), else: untyped }],
    };
    return [record, ...typeForms, JSON_TEXT];
  }

  #json({ schema }: SpecOf<"json">): JsonSchema[] {
    if (typeof schema === "boolean" || this.partial) return [{}];
    const own = this.#define(schema, false, "json", (name) => relocate(schema, `#/definitions/${name}`));
    const fromText = schema["type"] === "object" || schema["type"] === "array";
    return [own, link("unfinished"), ...(fromText ? [{ type: "string" }] : [])];
  }
}

const secretTwins: WeakMap<object, object> = new WeakMap();

const FILE_KEYS: JsonSchema = {
  $extends: { description: "Data files to load below this one.", type: ["string", "array"], items: { type: "string" } },
  $section: { description: "The path under which this file's content applies.", type: "string" },
};

/** A JSON Schema (draft-07) for the config files of a shape. It allows placeholders, references and directives. */
export function toSchema(shape: Shape, { partial = false }: SchemaOptions = {}): Record<string, unknown> {
  const rule = withSections(settle(ruleOfShape(shape)));
  const { spec } = rule;
  const writer = new SchemaWriter(partial);
  const fields = spec.kind === "factory" ? spec.factory.fields : spec.kind === "object" ? spec.fields : undefined;
  const content =
    fields === undefined
      ? writer.value(rule, false)
      : writer.record(fields, rule.secrecy === "secret", { ...FILE_KEYS, type: quiet({}) });
  return structuredClone({
    $schema: "http://json-schema.org/draft-07/schema#",
    type: "object",
    // Under a `$section`, the keys belong somewhere else in the tree.
    if: { required: ["$section"] },
    else: spec.kind === "object" && spec.open === true ? { ...content, additionalProperties: true } : content,
    definitions: writer.definitions,
  });
}
