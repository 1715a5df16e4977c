import { readFloat } from "../builders/numbers.js";
import type { Rule, SpecOf } from "../builders/rule.js";
import { BOOLEAN_WORDS, type JsonSchema, type Literal } from "../builders/scalars.js";
import { isPortablePattern } from "../builders/subschemas.js";
import { fold } from "../tree/spelling.js";
import { link } from "./directive-schema.js";
import type { Forms } from "./schema-forms.js";

const DIGITS: string = String.raw`\d+(_\d+)*`;
const AMOUNT: string = String.raw`(${DIGITS}(\.(${DIGITS})?)?|\.${DIGITS})`;
/** The units that `readDuration` takes. All but `m` may be in any case. */
const UNIT: string = `(m|${anyCase("ms|msecs?|millis(econds?)?|s|secs?|seconds?|min(ute)?s?|h|hrs?|hours?|d|days?|w|weeks?")})`;

/** Text formats, as the shared definitions of a schema. */
export const TEXT_FORMATS: Readonly<Record<string, JsonSchema>> = {
  numberText: { type: "string", pattern: String.raw`^\s*[-+]?${AMOUNT}([eE][-+]?${DIGITS})?\s*$` },
  durationText: { type: "string", pattern: String.raw`^\s*(${AMOUNT}\s*${UNIT}\s*)+$` },
};

const DATE_PATTERN: string = String.raw`^\s*\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])([Tt ]\d\d:\d\d[-+:.,\d Zz]*)?\s*$`;
/** Text that starts with a scheme, and is not just a host and a port. */
const URL_PATTERN: string = String.raw`^(?!\s*[\w.-]+:\d{1,5}(/|\s*$))[^:$/]+:`;
const NUMBER_TEXT: JsonSchema = link("numberText");
const NOT_TEXT: JsonSchema = { type: ["number", "boolean"] };

function anyCase(pattern: string): string {
  return pattern.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
}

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

/** A fixed set of values, in any of their spellings. `descriptions` go with the values, in their order. */
export function literalForms(values: readonly Literal[], descriptions: readonly string[] = []): Forms {
  const texts = values.filter((value): value is string => typeof value === "string");
  const has = (type: string): boolean => values.some((value) => typeof value === type);
  const bare = texts.some((text) => readFloat(text) !== undefined || /^(?:true|false)$/i.test(text));
  return {
    usual: { enum: values },
    others: [
      ...(texts.length > 0 ? [anySpelling(texts)] : []),
      ...(has("number") ? [NUMBER_TEXT] : []),
      ...(has("boolean") ? BOOLEAN_FORMS : []),
      ...(bare ? [NOT_TEXT] : []),
    ],
    offers: [{ enum: values, ...(descriptions.some(Boolean) && { enumDescriptions: descriptions }) }],
    takesAnyText: texts.some((text) => text.includes("${")),
  };
}

function withPortablePattern({ pattern, ...rest }: JsonSchema): JsonSchema {
  return typeof pattern === "string" && isPortablePattern(pattern) ? { ...rest, pattern } : rest;
}

/** Every way to write a single value, but for placeholders and references. */
export function scalarForms(rule: Rule, { type }: SpecOf<"scalar">): Forms {
  const own = withPortablePattern(rule.check!.schema);
  const errorMessage = [`Expected ${type.expected}.`, type.hint?.("", false)].filter(Boolean).join(" ");
  const converted = (usual: JsonSchema, ...others: JsonSchema[]): Forms => {
    return { usual: { ...usual, errorMessage }, others, takesAnyText: false };
  };
  switch (type.name) {
    case "int":
    case "float":
      return converted(own, NUMBER_TEXT);
    case "bigint":
      return converted({ type: "integer" }, NUMBER_TEXT);
    case "bool":
      return { ...converted(own, ...BOOLEAN_FORMS), offers: [own] };
    case "duration":
      return converted(own, NUMBER_TEXT, link("durationText"));
    case "date":
      return converted({ ...own, pattern: DATE_PATTERN });
    case "url":
      return { usual: { ...own, allOf: [{ pattern: URL_PATTERN, errorMessage }] }, others: [], takesAnyText: true };
    case "literal":
      return literalForms(type.schema["enum"] as Literal[]);
    case "path":
      // Its pattern is for the absolute path, not for what is written.
      return { usual: { ...type.schema, minLength: 1 }, others: [NOT_TEXT], takesAnyText: true };
    default:
      return { usual: own, others: [NOT_TEXT], takesAnyText: true };
  }
}
