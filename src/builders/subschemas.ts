import { isPlainObject } from "../tree/plain-objects.js";
import type { JsonSchema } from "./scalars.js";

/** Keywords that hold values, in which `$ref` or `$id` is a key like any other. */
const HOLDS_DATA: RegExp = /^(?:const|enum|default|examples)$/;
/** Keywords that hold schemas by name. */
const HOLDS_NAMES: RegExp = /^(?:properties|patternProperties|definitions|\$defs|dependencies|dependentSchemas)$/;

/**
 * A copy of a schema, with each schema directly inside it replaced. An unknown keyword is taken to hold schemas, since
 * a `$ref` may point there.
 */
export function mapSubschemas(
  schema: JsonSchema,
  replace: (inner: JsonSchema, keys: readonly string[]) => unknown,
): Record<string, unknown> {
  const each = (value: unknown, keys: readonly string[]): unknown => {
    if (Array.isArray(value)) return value.map((item, at) => each(item, [...keys, String(at)]));
    return typeof value === "object" && value !== null ? replace(value as JsonSchema, keys) : value;
  };
  return Object.fromEntries(
    Object.entries(schema).map(([keyword, value]) => {
      if (HOLDS_DATA.test(keyword)) return [keyword, value];
      if (!HOLDS_NAMES.test(keyword) || !isPlainObject(value)) return [keyword, each(value, [keyword])];
      const named = Object.entries(value).map(([name, inner]) => [name, each(inner, [keyword, name])]);
      return [keyword, Object.fromEntries(named)];
    }),
  );
}

/** A schema and every object in it that stands where a schema does. Only plain objects are looked into. */
export function allSubschemas(top: JsonSchema): JsonSchema[] {
  const schemas = new Set([top]);
  for (const schema of schemas) if (isPlainObject(schema)) mapSubschemas(schema, (inner) => schemas.add(inner));
  return [...schemas];
}

/** Whether a pattern compiles with the `u` flag, as validators read it. That refuses some that JavaScript allows. */
export function isPortablePattern(pattern: string): boolean {
  try {
    return new RegExp(pattern, "u").unicode;
  } catch {
    return false;
  }
}
