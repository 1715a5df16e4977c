import { readFloat } from "../builders/numbers.js";
import type { Rule, SpecOf } from "../builders/rule.js";
import { BOOLEAN_WORDS, type JsonSchema, type Literal } from "../builders/scalars.js";
import { isPortablePattern } from "../builders/subschemas.js";
import { fold } from "../tree/spelling.js";

const NUMBER_TEXT: JsonSchema = { type: "string", pattern: "^\\s*[-+]?[\\d_.]+([eE][-+]?[\\d_]+)?\\s*$" };
const NOT_TEXT: JsonSchema = { type: ["number", "boolean"] };

/** A pattern for the names in any case, and with `-` or `_` anywhere. JSON Schema has no flag for either. */
export function anySpelling(names: readonly string[]): JsonSchema {
  const letters = (name: string): string =>
    Array.from(fold(name), (letter) => {
      if (letter !== letter.toUpperCase()) return `[${letter}${letter.toUpperCase()}][-_]*`;
      return `${letter.replace(/[\\^$.*+?()[\]{}|/]/, "\\$&")}[-_]*`;
    }).join("");
  return { type: "string", pattern: `^\\s*[-_]*(${names.map(letters).join("|")})\\s*$` };
}

const BOOLEAN_FORMS: readonly JsonSchema[] = [
  { type: "integer", minimum: 0, maximum: 1 },
  anySpelling([...BOOLEAN_WORDS.keys()]),
];

/** The values themselves, which editors offer, and then the other ways to write them. */
export function literalForms(values: readonly Literal[]): JsonSchema[] {
  const texts = values.filter((value): value is string => typeof value === "string");
  const has = (type: string): boolean => values.some((value) => typeof value === type);
  const bare = texts.some((text) => readFloat(text) !== undefined || /^(?:true|false)$/i.test(text));
  return [
    { enum: values },
    ...(texts.length > 0 ? [anySpelling(texts)] : []),
    ...(has("number") ? [NUMBER_TEXT] : []),
    ...(has("boolean") ? BOOLEAN_FORMS : []),
    ...(bare ? [NOT_TEXT] : []),
  ];
}

function withPortablePattern({ pattern, ...rest }: JsonSchema): JsonSchema {
  return typeof pattern === "string" && isPortablePattern(pattern) ? { ...rest, pattern } : rest;
}

/** Every way to write a single value, but for placeholders and references. */
export function scalarForms(rule: Rule, { type }: SpecOf<"scalar">): JsonSchema[] {
  const own = withPortablePattern(rule.check!.schema);
  switch (type.name) {
    case "int":
    case "float":
      return [own, NUMBER_TEXT];
    case "bigint":
      return [{ type: "integer" }, NUMBER_TEXT];
    case "bool":
      return [own, ...BOOLEAN_FORMS];
    case "duration":
      return [own, { type: "string", pattern: "^\\s*[-+\\d.]" }];
    case "date":
      return [{ ...own, pattern: "^\\s*\\d{4}-\\d\\d-\\d\\d" }];
    case "url":
      return [own];
    case "literal":
      return literalForms(type.schema["enum"] as Literal[]);
    case "path":
      // Its pattern is for the absolute path, not for what is written.
      return [type.schema, NOT_TEXT];
    default:
      return [own, NOT_TEXT];
  }
}
