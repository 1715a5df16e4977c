import { ruleOfShape } from "../builders/builder.js";
import { takesConfiguration } from "../builders/kinds.js";
import { type Definition, type Fields, resolved, type ResolvedRule, type Rule, type SpecOf } from "../builders/rule.js";
import type { JsonSchema } from "../builders/scalars.js";
import { withSections } from "../builders/sections.js";
import { inputSchemaOf } from "../builders/standard-json.js";
import type { Shape } from "../builders/types.js";
import { Injector } from "../injector/injector.js";
import { stateOf } from "../injector/state.js";
import type { Outline } from "../secrets/outline.js";
import { hasComputedDefault, printDefault } from "../secrets/printer.js";
import { secrecyOf, secretFieldsOf } from "../secrets/secrecy.js";
import {
  COMMON,
  DIRECTIVES,
  FILE_KEYS,
  hasAny,
  JSON_TEXT,
  link,
  quiet,
  REFERENCE,
  referring,
} from "./directive-schema.js";
import { embed } from "./embedding.js";
import { anySpelling, literalForms, scalarForms } from "./scalar-schema.js";

export interface SchemaOptions {
  /** Require no key, for a file that is one layer of several. */
  readonly partial?: boolean | undefined;
}

/** Whether a value may be left out. `seen` stops at a factory that contains itself. */
function isOmittable(given: Rule, seen: Set<Fields> = new Set()): boolean {
  const { spec, optional, fallback, env, sharedPath } = resolved(given);
  if (optional || sharedPath !== undefined || fallback !== undefined || env !== undefined) return true;
  switch (spec.kind) {
    case "lazy":
    case "scoped":
      return isOmittable(spec.inner, seen);
    case "object":
      return areOmittable(spec.fields, seen);
    case "factory":
      return areOmittable(spec.factory.fields, seen);
    case "standard": // Only running the schema would tell whether it takes `undefined`.
    case "value":
    case "service":
    case "given":
    case "lifecycle":
    case "application":
      return true;
    case "scalar":
    case "list":
    case "dict":
    case "choice":
    case "json":
    case "converter":
      return false;
  }
}

function areOmittable(fields: Fields, seen: Set<Fields>): boolean {
  if (!omittable.has(fields) && !seen.has(fields)) {
    omittable.set(
      fields,
      fields.list.every((field) => isOmittable(field.rule, seen.add(fields))),
    );
  }
  return omittable.get(fields) ?? false;
}

const omittable: WeakMap<Fields, boolean> = new WeakMap();

class SchemaWriter {
  readonly definitions: Record<string, unknown> = { ...COMMON };
  readonly #names: Map<unknown, string> = new Map();
  readonly #outline: Outline = stateOf(new Injector({}, { env: {} })).outline();

  constructor(private readonly partial: boolean) {}

  /** `secret` keeps a default out of the schema. */
  value(given: Rule, secret: boolean): JsonSchema {
    const rule = resolved(given);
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

  #forms(rule: ResolvedRule, secret: boolean): JsonSchema[] {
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
      case "standard":
        return this.#standard(spec);
      case "converter":
      case "value":
      case "service":
      case "given":
      case "lifecycle":
      case "application":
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
    const settable = fields.list.filter(({ rule }) => takesConfiguration(rule));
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
    const own = this.#define(schema, false, "json", (name) => embed(schema, `/definitions/${name}`));
    const fromText = schema["type"] === "object" || schema["type"] === "array";
    return [own, link("unfinished"), ...(fromText ? [{ type: "string" }] : [])];
  }

  #standard({ schema }: SpecOf<"standard">): JsonSchema[] {
    const input = inputSchemaOf(schema);
    if (input === undefined) return [{}];
    // A default may be a secret. Without `required`, more than one of the alternatives may fit.
    const without = ["default", ...(this.partial ? ["required", "oneOf", "minItems", "minProperties"] : [])];
    const own = this.#define(schema, false, "schema", (name) => embed(input, `/definitions/${name}`, without));
    return [own, link("unfinished"), this.#define(referring, false, "referring", referring)];
  }
}

const secretTwins: WeakMap<object, object> = new WeakMap();

/** A JSON Schema (draft-07) for the config files of a shape. It allows placeholders, references and directives. */
export function toSchema(shape: Shape, { partial = false }: SchemaOptions = {}): Record<string, unknown> {
  const rule = withSections(resolved(ruleOfShape(shape)));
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
