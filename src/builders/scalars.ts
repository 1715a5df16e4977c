import { builtin } from "../builtins.js";
import { visible } from "../issues/rendering.js";
import { didYouMean, listNames } from "../issues/suggestion.js";
import { BACKSLASH_HINT } from "../sources/formats/document.js";
import { type ScalarNode, textOf } from "../tree/node.js";
import { isBuiltIn } from "../tree/plain-objects.js";
import { matchName } from "../tree/spelling.js";
import { numberHint, toDigits, toFloat, toInteger } from "./numbers.js";
import { dateHint, readDate, readDuration } from "./times.js";

export type JsonSchema = Readonly<Record<string, unknown>>;

export type Literal = string | number | boolean | null;

/** One type of single value. A value is converted to its JSON form, validated by ajv, and then finished. */
export interface ScalarType {
  readonly name: string;
  /** Ends the sentence "... is not". */
  readonly expected: string;
  /** The schema of the JSON form. */
  readonly schema: JsonSchema;
  /** What `.min()` and `.max()` compare: the JSON number, the text's length, or the finished value. */
  readonly bounds?: "number" | "length" | "value";
  /** The JSON form. Undefined, which no schema allows, for a value that has none. */
  readonly convert: (node: ScalarNode) => Literal | undefined;
  /** The JSON form of an instance from code, such as a Date. */
  adopt?(instance: unknown): Literal | undefined;
  readonly finish?: (json: string) => unknown;
  /** Advice on text that was refused. It may name a near match only if the text is `shown`. */
  hint?(text: string, shown: boolean): string | undefined;
}

const TEXT: JsonSchema = { type: "string" };

export const BOOLEAN_WORDS: ReadonlyMap<string, boolean> = new Map([
  ...["true", "yes", "on", "1"].map((word): [string, boolean] => [word, true]),
  ...["false", "no", "off", "0"].map((word): [string, boolean] => [word, false]),
]);

function toText(node: ScalarNode): string | undefined {
  return node.value === null ? undefined : textOf(node);
}

/** Whether a scalar is the text `null`, which is all that a variable can hold in place of that value. */
export function spellsNull({ value }: ScalarNode): boolean {
  return typeof value === "string" && /^\s*null\s*$/i.test(value);
}

function toBoolean(node: ScalarNode): boolean | undefined {
  return typeof node.value === "boolean" ? node.value : BOOLEAN_WORDS.get(textOf(node).trim().toLowerCase());
}

function fromString(read: (text: string) => string | undefined): ScalarType["convert"] {
  return ({ value }) => (typeof value === "string" ? read(value) : undefined);
}

export const STR: ScalarType = { name: "str", expected: "text", schema: TEXT, bounds: "length", convert: toText };

export const INT: ScalarType = {
  name: "int",
  expected: "an integer",
  schema: { type: "integer" },
  bounds: "number",
  convert: toInteger,
  hint: (text) =>
    /^\s*[-+]?\d{16,}\s*$/.test(text) ? "It is too large to be exact: declare it bigint or str." : numberHint(text),
};

export const FLOAT: ScalarType = {
  name: "float",
  expected: "a number",
  schema: { type: "number" },
  bounds: "number",
  convert: toFloat,
  hint: numberHint,
};

export const BIGINT: ScalarType = {
  name: "bigint",
  expected: "an integer",
  schema: TEXT,
  bounds: "value",
  convert: toDigits,
  finish: BigInt,
  hint: numberHint,
};

export const BOOL: ScalarType = {
  name: "bool",
  expected: "a boolean",
  schema: { type: "boolean" },
  convert: toBoolean,
  hint: () => "Write true or false, yes or no, on or off, 1 or 0.",
};

export const DURATION: ScalarType = {
  name: "duration",
  expected: "a duration",
  schema: { type: "number", minimum: 0 },
  bounds: "number",
  convert: (node) => (typeof node.value === "string" ? readDuration(node.value) : toFloat(node)),
  hint: (text) => numberHint(text) ?? "Write 250ms, 30s, 1h30m or 2d.",
};

export const DATE: ScalarType = {
  name: "date",
  expected: "an ISO 8601 date",
  schema: TEXT,
  bounds: "value",
  convert: fromString(readDate),
  adopt: (date) => (isBuiltIn(date, "Date") ? (date.toJSON() ?? undefined) : undefined),
  finish: (json) => new Date(json),
  hint: dateHint,
};

export const URL_TYPE: ScalarType = {
  name: "url",
  expected: "an absolute URL",
  schema: TEXT,
  // The URL parser would take `localhost:5432` and `C:\dir` for URLs with odd schemes.
  convert: fromString((text) =>
    URL.canParse(text) && !/^\s*(?:[a-z]:|[\w.-]+:\d{1,5}(?:\/|\s*$))/i.test(text) ? text.trim() : undefined,
  ),
  adopt: (url) => (isBuiltIn(url, "URL") ? url.href : undefined),
  finish: (json) => new URL(json),
  hint: () => "Start it with a scheme such as https://, and percent-encode a password.",
};

export const REGEXP: ScalarType = {
  name: "regexp",
  expected: "a regular expression",
  schema: TEXT,
  // The JSON form is `flags/source`.
  convert(node: ScalarNode): string | undefined {
    try {
      return node.value === null ? undefined : `/${new RegExp(textOf(node)).source}`;
    } catch {
      return undefined;
    }
  },
  adopt: (pattern) => (isBuiltIn(pattern, "RegExp") ? `${pattern.flags}/${pattern.source}` : undefined),
  finish: (json) => new RegExp(json.slice(json.indexOf("/") + 1), json.slice(0, json.indexOf("/"))),
};

export const HOME_PREFIX: RegExp = /^~(?=$|[\\/])/;

export const PATH: ScalarType = {
  name: "path",
  expected: "a path",
  schema: TEXT,
  convert(node: ScalarNode): string | undefined {
    const text = toText(node);
    if (text === undefined || text === "" || visible(text) !== text) return undefined;
    const full = text.replace(HOME_PREFIX, () => builtin("os").homedir());
    return builtin("path").resolve(node.origin.directory ?? "", full);
  },
  hint: (text) =>
    visible(text) !== text ? `It holds a control character, as from a lone backslash. ${BACKSLASH_HINT}` : undefined,
};

export function literalType(values: readonly Literal[]): ScalarType {
  const texts = values.filter((value): value is string => typeof value === "string");
  const names = texts.length === values.length ? listNames(texts) : JSON.stringify(values).slice(1, -1);
  return {
    name: "literal",
    expected: `one of ${names}`,
    schema: { enum: [...new Set(values)] },
    convert(node: ScalarNode): Literal | undefined {
      if (node.value === null) return null;
      const readings: unknown[] = [node.value, matchName(textOf(node), texts), toFloat(node), toBoolean(node)];
      if (spellsNull(node)) readings.push(null);
      return readings.find((reading) => values.includes(reading as Literal)) as Literal | undefined;
    },
    hint: (text, shown) => (shown ? didYouMean(text, texts) : undefined),
  };
}
