// Combines the ways to write a value into a schema that editors explain well.
//
// A plain `anyOf` would accept the same files. But an editor then has to guess which alternative was meant when it
// words an error, and yaml-language-server shows three or more alternatives as `||` in place of the hover text.
import type { JsonSchema } from "../builders/scalars.js";
import { link } from "./directive-schema.js";

/** The ways to write one value. */
export interface Forms {
  /** The usual way. A value that fits no form is marked with this schema's message. */
  readonly usual: JsonSchema;
  /** The other ways, such as a placeholder or a number in quotes. */
  readonly others: readonly JsonSchema[];
  /** What completion offers. */
  readonly offers?: readonly JsonSchema[];
  /** Whether text with `${` in it may be a valid value. If it may not, an unclosed placeholder is marked. */
  readonly takesAnyText: boolean;
}

/** Applies `schema` to a value that fits none of the exceptions. Editors take no hover text from inside a `not`. */
export function unless(exceptions: readonly JsonSchema[], schema: JsonSchema): JsonSchema {
  return when({ not: exceptions.length === 1 ? exceptions[0] : { anyOf: exceptions } }, schema);
}

export function when(condition: JsonSchema, schema: JsonSchema): JsonSchema {
  // oxlint-disable-next-line unicorn/no-thenable -- a JSON Schema keyword
  return { if: condition, then: schema };
}

/**
 * Accepts what any of the schemas does, and completes from all of them. They are paired, to keep `||` out of a hover.
 */
export function either(schemas: readonly JsonSchema[]): JsonSchema {
  if (schemas.length === 1) return schemas[0]!;
  const half = Math.ceil(schemas.length / 2);
  return { anyOf: [either(schemas.slice(0, half)), either(schemas.slice(half))] };
}

export function schemaOf({ usual, others, offers = [], takesAnyText }: Forms): JsonSchema {
  // An unclosed placeholder gets its own message, and not the usual form's as well.
  const exceptions = takesAnyText ? others : [...others, { not: link("closed") }];
  return {
    ...(exceptions.length === 0 ? usual : unless(exceptions, usual)),
    ...(!takesAnyText && { allOf: [link("closed")] }),
    // Completion does not look for values under `then`. The empty schema keeps this from refusing anything.
    ...(offers.length > 0 && either([...offers, {}])),
  };
}
