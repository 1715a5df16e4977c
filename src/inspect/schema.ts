import { ruleOfShape } from "../builders/builder.js";
import { structureOf, takesConfiguration } from "../builders/kinds.js";
import { type Definition, type Fields, resolved, type ResolvedRule, type Rule, type SpecOf } from "../builders/rule.js";
import type { JsonSchema } from "../builders/scalars.js";
import { withSections } from "../builders/sections.js";
import { inputSchemaOf } from "../builders/standard-json.js";
import type { Shape } from "../builders/types.js";
import { Injector } from "../injector/injector.js";
import { stateOf } from "../injector/state.js";
import { emitWarning } from "../issues/config-error.js";
import { readOptions } from "../issues/options.js";
import type { Outline } from "../secrets/outline.js";
import { secrecyOf, secretFieldsOf } from "../secrets/secrecy.js";
import { COMMON, DIRECTIVES, FILE_KEYS, hasAny, link, quiet, REFERENCE, referring } from "./directive-schema.js";
import { embed } from "./embedding.js";
import { annotationsOf } from "./hover.js";
import { anySpelling, literalForms, scalarForms, TEXT_FORMATS } from "./scalar-schema.js";
import { either, type Forms, schemaOf, unless, when } from "./schema-forms.js";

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

const ANYTHING: Forms = { usual: {}, others: [], takesAnyText: true };
const NULL: JsonSchema = { type: "null" };

function orIndirect(forms: Forms): Forms {
  return { ...forms, others: [...forms.others, link("indirect")] };
}

function objectForms(usual: JsonSchema): Forms {
  return { usual, others: [link("objectText")], takesAnyText: false };
}

function embeddedForms(usual: JsonSchema, others: readonly JsonSchema[]): Forms {
  return { usual, others, offers: [usual], takesAnyText: true };
}

class SchemaWriter {
  readonly definitions: Record<string, unknown> = { ...COMMON, ...TEXT_FORMATS };
  readonly #names: Map<unknown, string> = new Map();
  readonly #outline: Outline = stateOf(new Injector({}, { env: {} })).outline();

  constructor(private readonly partial: boolean) {}

  /** `secret` keeps a default out of the schema. */
  value(given: Rule, secret: boolean): JsonSchema {
    return this.#schema(given, secret, this.#allForms(given, secret));
  }

  #schema(rule: Rule, secret: boolean, forms: Forms): JsonSchema {
    return { ...annotationsOf(rule, secret, this.#outline), ...schemaOf(forms) };
  }

  #allForms(given: Rule, secret: boolean): Forms {
    const rule = resolved(given);
    const forms = this.#forms(rule, secrecyOf(rule, secret ? "secret" : "unknown") === "secret");
    if (rule.nullable) return { ...forms, others: [...forms.others, NULL], offers: [...(forms.offers ?? []), NULL] };
    // A YAML key with nothing under it counts as left out, and a schema cannot tell it from null.
    const mayBeBlank = structureOf(rule) === "record" && (this.partial || isOmittable(rule));
    return mayBeBlank ? { ...forms, others: [...forms.others, NULL] } : forms;
  }

  #forms(rule: ResolvedRule, secret: boolean): Forms {
    const { spec } = rule;
    switch (spec.kind) {
      case "scalar":
        return orIndirect(scalarForms(rule, spec));
      case "list":
        return orIndirect(this.#list(rule, spec, secret));
      case "dict":
        return objectForms({
          type: "object",
          properties: DIRECTIVES,
          additionalProperties: this.value(spec.item, secret),
        });
      case "object":
        return objectForms(this.#define(spec.fields, secret, "object", () => this.record(spec.fields, secret, {})));
      case "factory":
        return objectForms(this.#factory(spec.factory, secret));
      case "choice":
        return this.#choice(spec, secret);
      case "lazy":
      case "scoped":
        return this.#allForms(spec.inner, secret);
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
        return ANYTHING;
    }
  }

  #list(rule: Rule, { item }: SpecOf<"list" | "dict">, secret: boolean): Forms {
    const forms = this.#allForms(item, secret);
    const items = this.#schema(item, secret, forms);
    const append: JsonSchema = { properties: { $append: { type: "array", items } } };
    return {
      usual: { ...when({ type: "object", required: ["$append"] }, append), else: { ...rule.check!.schema, items } },
      // Text holds items between commas, and any other single value is a list of one.
      others: [{ type: ["string", "number", "boolean"] }],
      takesAnyText: forms.takesAnyText,
    };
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
      ...(this.partial || required.length === 0 ? {} : unless([hasAny("$ref", "$unset", "$extends")], { required })),
    };
  }

  #factory(factory: Definition, secret: boolean, name: string = factory.name): JsonSchema {
    return this.#define(factory, secret, name, () => this.record(factory.fields, secret, { type: quiet({}) }));
  }

  #choice({ choices }: SpecOf<"choice">, secret: boolean): Forms {
    const names = [...choices.keys()];
    const descriptions = [...choices.values()].map((factory) => factory.description ?? "");
    const short = literalForms(names, descriptions);
    const cases = names.map((name) => this.#factory(choices.get(name)!, secret, name));
    const branches = names.map((name, at) =>
      when({ required: ["type"], properties: { type: anySpelling([name]) } }, cases[at]!),
    );
    const untyped: JsonSchema = this.partial ? either(cases) : { required: ["type"] };
    const record: JsonSchema = {
      properties: {
        type: { description: "Which implementation to build.", ...schemaOf(orIndirect(short)) },
        $ref: REFERENCE,
      },
      allOf: [...branches, unless([hasAny("type", "$ref", "$unset", "$extends")], untyped)],
    };
    return {
      ...short,
      usual: { ...when({ type: "object" }, record), else: short.usual },
      others: [...short.others, link("objectText")],
    };
  }

  #json({ schema }: SpecOf<"json">): Forms {
    if (typeof schema === "boolean" || this.partial) return ANYTHING;
    const usual = this.#define(schema, false, "json", (name) => embed(schema, `/definitions/${name}`));
    const fromText = schema["type"] === "object" || schema["type"] === "array";
    const others = [link("unfinished"), ...(fromText ? [{ type: "string" }] : [])];
    return embeddedForms(usual, others);
  }

  #standard({ schema }: SpecOf<"standard">): Forms {
    const input = inputSchemaOf(schema);
    if (input === undefined) return ANYTHING;
    // A default may be a secret. Without `required`, more than one of the alternatives may fit.
    const without = ["default", ...(this.partial ? ["required", "oneOf", "minItems", "minProperties"] : [])];
    const usual = this.#define(schema, false, "schema", (name) => embed(input, `/definitions/${name}`, without));
    return embeddedForms(usual, [link("unfinished"), this.#define(referring, false, "referring", referring)]);
  }
}

const secretTwins: WeakMap<object, object> = new WeakMap();

/**
 * A JSON Schema (draft-07) for the config files of a shape, with which an editor completes and checks them. It allows
 * placeholders, references and directives.
 *
 * @example
 * writeFileSync("config.schema.json", JSON.stringify(toSchema({ server }), null, 2));
 */
export function toSchema(shape: Shape, options: SchemaOptions = {}): Record<string, unknown> {
  const { partial = false } = readOptions("toSchema", options, { partial: "boolean" }, emitWarning);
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
