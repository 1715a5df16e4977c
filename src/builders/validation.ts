import type { Ajv, ErrorObject, Options, ValidateFunction } from "ajv";
import dependencies from "../dependencies.cjs";
import { fail, messageOf } from "../issues/config-error.js";
import { count } from "../issues/rendering.js";
import type { JsonSchema, Rule } from "./rule.js";

/** Our own schemas need no meta-schema, and skipping it saves most of the first compile. */
const OWN_OPTIONS: Options = {
  meta: false,
  validateSchema: false,
  strict: false,
  messages: false,
  unicodeRegExp: false,
  code: { optimize: false },
};

let ownAjv: Ajv | undefined;
const bySchema: Map<string, ValidateFunction> = new Map();
const byRule: WeakMap<Rule, ValidateFunction> = new WeakMap();
const byUserSchema: WeakMap<JsonSchema, ValidateFunction> = new WeakMap();

/** The JSON Schema of a scalar, list or dict once it is converted. Editors get the same keywords. */
export function valueSchema({ spec, constraints }: Rule): JsonSchema {
  const base = spec.kind === "scalar" ? spec.type.schema : { type: spec.kind === "list" ? "array" : "object" };
  return { ...base, ...constraints };
}

/** Compiled at first use, and once for all builders with the same schema. */
export function validatorOf(rule: Rule): ValidateFunction {
  let validate = byRule.get(rule);
  if (validate !== undefined) return validate;
  const schema = valueSchema(rule);
  const key = JSON.stringify(schema);
  ownAjv ??= new (dependencies.ajvCore())(OWN_OPTIONS).addVocabulary(dependencies.ajvValidation());
  validate = bySchema.get(key) ?? ownAjv.compile(schema);
  bySchema.set(key, validate);
  byRule.set(rule, validate);
  return validate;
}

/** The validator for a schema given to `json()`. Each has its own ajv, so that two may use the same `$id`. */
export function userValidator(schema: JsonSchema): ValidateFunction {
  let validate = byUserSchema.get(schema);
  if (validate !== undefined) return validate;
  const options: Options = { allErrors: true, strict: false, validateFormats: false, ownProperties: true };
  try {
    validate = new (dependencies.ajv().Ajv)(options).compile(schema);
  } catch (error) {
    fail("definition", `the schema given to json() is not valid draft-07: ${messageOf(error)}`);
  }
  byUserSchema.set(schema, validate);
  return validate;
}

/** Words for a failed `.min()`, `.max()` or `.pattern()`. Undefined if the value's type is what is wrong. */
export function constraintMessage({ keyword, params }: ErrorObject): string | undefined {
  if (keyword === "pattern") return `must match /${String(params["pattern"])}/`;
  const [, side, measure] = /^(min|max)(imum|Length|Items|Properties)$/.exec(keyword) ?? [];
  if (side === undefined) return undefined;
  const bound = side === "min" ? "at least" : "at most";
  const limit = params["limit"] as number;
  if (measure === "imum") return `must be ${bound} ${limit}`;
  return `must have ${bound} ${count(limit, measure === "Length" ? "character" : measure === "Items" ? "item" : "key")}`;
}
