// What a Standard Schema says of its input, if it offers Standard JSON Schema. It is only advice: `validate` decides.
import { readReference } from "../tree/path.js";
import { isPlainObject } from "../tree/plain-objects.js";
import type { JsonSchema } from "./scalars.js";
import { allSubschemas } from "./subschemas.js";
import type { StandardSchema } from "./types.js";

interface Offer {
  readonly vendor?: string;
  readonly jsonSchema?: { readonly input: (options: object) => unknown };
}

interface ZodPart {
  readonly _zod: { readonly def: { readonly type: string; readonly coerce?: boolean; readonly in?: ZodPart } };
}

/** What zod passes to the `override` option, for each part of a schema. */
interface ZodVisit {
  readonly zodSchema: ZodPart;
  readonly jsonSchema: Record<string, unknown>;
}

function isPreprocess({ _zod: { def } }: ZodPart): boolean {
  return def.in?._zod.def.type === "transform";
}

/** zod describes the input of `preprocess`, `catch` and `coerce` by what comes out of them, which is narrower. */
function widen({ zodSchema, jsonSchema }: ZodVisit): void {
  const { def } = zodSchema._zod;
  if (isPreprocess(zodSchema)) {
    for (const keyword of Object.keys(jsonSchema)) if (keyword !== "description") delete jsonSchema[keyword];
  } else if (def.type === "catch") {
    for (const keyword of Object.keys(jsonSchema)) {
      if (keyword !== "description" && keyword !== "properties") delete jsonSchema[keyword];
    }
  } else if (def.coerce && typeof jsonSchema["type"] === "string") {
    jsonSchema["type"] = [...new Set([jsonSchema["type"], "string", "number", "boolean"])];
  }
}

function convert({ vendor, jsonSchema }: Offer, override: (visit: ZodVisit) => void): JsonSchema | undefined {
  const libraryOptions = vendor === "zod" ? { unrepresentable: "any", override } : undefined;
  for (const target of ["draft-07", "draft-2020-12"]) {
    try {
      const schema = jsonSchema?.input({ target, libraryOptions });
      if (isPlainObject(schema)) return schema;
    } catch {
      // The standard has it throw for a draft that it does not write, or a type that JSON Schema cannot express.
    }
  }
  return undefined;
}

const offered: WeakMap<StandardSchema, JsonSchema | undefined> = new WeakMap();

export function inputSchemaOf(schema: StandardSchema): JsonSchema | undefined {
  if (!offered.has(schema)) offered.set(schema, convert(schema["~standard"] as Offer, widen));
  return offered.get(schema);
}

/** The keys that a Standard Schema declares. */
export interface KeyLayout {
  /** Unlike `inputSchemaOf`, this describes the schemas inside a `preprocess` or a `catch` too. */
  readonly root: JsonSchema | undefined;
  /** Whether a function of the user's sees some of the data before the schema that declares its keys does. */
  readonly preprocesses: boolean;
}

const layouts: WeakMap<StandardSchema, KeyLayout> = new WeakMap();

export function keyLayoutOf(schema: StandardSchema): KeyLayout {
  if (!layouts.has(schema)) {
    let preprocesses = false;
    const root = convert(
      schema["~standard"] as Offer,
      ({ zodSchema }) => void (preprocesses ||= isPreprocess(zodSchema)),
    );
    layouts.set(schema, { root, preprocesses });
  }
  return layouts.get(schema)!;
}

/** The schemas that may describe one value: these, and those that they refer to or combine. */
export function alternativesOf(schemas: readonly unknown[], root: JsonSchema): JsonSchema[] {
  const found = new Set(schemas.filter(isPlainObject));
  for (const { $ref, anyOf, oneOf, allOf } of found) {
    const keys =
      typeof $ref === "string" && $ref.startsWith("#") ? ($ref === "#" ? [] : readReference($ref)) : undefined;
    const target = keys?.reduce<unknown>((parent, key) => (parent as JsonSchema | undefined)?.[key], root);
    for (const other of [target, anyOf, oneOf, allOf].flat()) if (isPlainObject(other)) found.add(other);
  }
  return [...found];
}

/** The keys that these schemas declare, each with its schemas. */
export function propertiesOf(schemas: readonly JsonSchema[]): Map<string, unknown[]> {
  const properties = new Map<string, unknown[]>();
  for (const schema of schemas) {
    for (const [name, inner] of Object.entries(schema["properties"] ?? {})) {
      properties.set(name, [...(properties.get(name) ?? []), inner]);
    }
  }
  return properties;
}

/** Every key that a JSON Schema names, at any depth. */
export function namesInJsonSchema(schema: JsonSchema): Set<string> {
  const names = allSubschemas(schema).flatMap(({ properties, required }) => [
    ...Object.keys(properties ?? {}),
    ...(Array.isArray(required) ? (required as string[]) : []),
  ]);
  return new Set(names);
}

/** The same for a Standard Schema. valibot offers no JSON Schema, but its own are plain objects with `entries`. */
export function namesInStandardSchema(schema: StandardSchema): Set<string> {
  const input = keyLayoutOf(schema).root;
  if (input !== undefined) return namesInJsonSchema(input);
  const parts = allSubschemas(schema as unknown as JsonSchema);
  return new Set(parts.flatMap(({ entries }) => (isPlainObject(entries) ? Object.keys(entries) : [])));
}
