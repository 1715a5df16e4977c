// The parts of an editor's schema that are the same for every shape: placeholders, references and directives.
import type { JsonSchema } from "../builders/scalars.js";

export const link = (name: string): JsonSchema => ({ $ref: `#/definitions/${name}` });
export const hasAny = (...keys: string[]): JsonSchema => ({
  anyOf: keys.map((key) => ({ required: [key] })),
});
/** `doNotSuggest` is VS Code's, and keeps these from crowding out the real keys. */
export const quiet = (schema: JsonSchema): JsonSchema => ({ ...schema, doNotSuggest: true });

/** Text with a whole placeholder in it: `${NAME}` with or without an operator, `$<NAME>`, or `$NAME` by itself. */
const PLACEHOLDER: string = String.raw`\$\{[A-Za-z_]\w*([-+?:][^}]*)?\}|\$<[A-Z_][A-Z\d_]*>|^\$+[A-Z_][A-Z\d_]*$`;
export const REFERENCE: JsonSchema = {
  type: "string",
  description: "Stands for the node at this path, which is then shared.",
};
const NOTES: JsonSchema = { $schema: quiet({}), $comment: quiet({}), $defs: quiet({}) };
export const DIRECTIVES: JsonSchema = {
  ...NOTES,
  $ref: REFERENCE,
  $replace: quiet({ const: true }),
  $unset: quiet({ const: true }),
};

export const COMMON: Readonly<Record<string, JsonSchema>> = {
  // Anything but text that ends inside a placeholder.
  closed: {
    pattern: String.raw`^(?![\s\S]*\$\{[^}]*$)`,
    patternErrorMessage: "This placeholder is not closed. End it with }.",
  },
  // Text that stands for an object.
  objectText: { type: "string", pattern: String.raw`^\s*\{|${PLACEHOLDER}` },
  indirect: {
    anyOf: [
      { type: "string", pattern: PLACEHOLDER },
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

/** Data with a reference or a note somewhere in it. A Standard Schema gets neither as it is written. */
export function referring(name: string): JsonSchema {
  const inside = { not: { additionalProperties: { not: link(name) } } };
  return {
    anyOf: [
      { type: "array", contains: link(name) },
      { type: "object", anyOf: [hasAny("$ref", "$comment", "$defs"), inside] },
    ],
  };
}

export const FILE_KEYS: JsonSchema = {
  $extends: { description: "Data files to load below this one.", type: ["string", "array"], items: { type: "string" } },
  $section: { description: "The path under which this file's content applies.", type: "string" },
};
