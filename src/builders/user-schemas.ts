import type { Ajv, ErrorObject, FuncKeywordDefinition, Options, ValidateFunction } from "ajv";
import { dependencies } from "../dependencies.cjs";
import { ConfigError, fail, messageOf } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { isPlainObject } from "../tree/plain-objects.js";
import { refuseStandardSchema } from "./builder.js";
import type { JsonSchema } from "./scalars.js";
import { allSubschemas, isPortablePattern } from "./subschemas.js";

/** A number as it is written: its digits, and the power of ten that scales them. */
function decimalOf(number: number): [bigint, number] {
  const [digits, exponent] = number.toExponential().split("e") as [string, string];
  return [BigInt(digits.replace(".", "")), Number(exponent) - (digits.split(".")[1]?.length ?? 0)];
}

/** ajv only divides, and in binary 0.07 / 0.01 is not 7. */
function isMultiple(step: number, value: number): boolean {
  if (Number.isSafeInteger(value / step)) return true;
  if (!Number.isFinite(value) || !Number.isFinite(step)) return false;
  const [[digits, power], [stepDigits, stepPower]] = [decimalOf(value), decimalOf(step)];
  const scale = (by: number): bigint => 10n ** BigInt(Math.max(by, 0));
  return (digits * scale(power - stepPower)) % (stepDigits * scale(stepPower - power)) === 0n;
}

const MULTIPLE_OF: FuncKeywordDefinition = {
  keyword: "multipleOf",
  type: "number",
  schemaType: "number",
  validate: isMultiple,
  errors: false,
  error: { message: ({ schema }) => `must be multiple of ${String(schema)}` },
};

const OPTIONS: Options = {
  allErrors: true,
  strict: false,
  validateFormats: false,
  ownProperties: true,
  logger: false,
  code: {
    regExp: Object.assign((pattern: string) => new RegExp(pattern, isPortablePattern(pattern) ? "u" : ""), {
      code: "lenientRegExp",
    }),
  },
};

/** Draft-07 only adds to draft-06. */
const DRAFT: RegExp = /^https?:\/\/json-schema\.org\/(?:draft[-/](0[67]|2019-09|2020-12)\/)?schema#?$/;

function ajvFor(draft: string, options: Options): Pick<Ajv, "removeKeyword"> {
  try {
    if (draft === "2020-12") return new (dependencies.ajv2020().Ajv2020)(options);
    return draft === "2019-09" ? new (dependencies.ajv2019().Ajv2019)(options) : new (dependencies.ajv().Ajv)(options);
  } catch (cause) {
    const hint = "If a bundler marks it as external, take it off that list.";
    throw new ConfigError([makeIssue("usage", "json(schema) needs ajv, which could not be loaded", { hint })], {
      cause,
    });
  }
}

function compile({ $schema, ...schema }: JsonSchema, options: Options): ValidateFunction {
  const named = typeof $schema === "string" ? DRAFT.exec($schema) : null;
  if ($schema !== undefined && named === null) {
    const hint = 'Its "$schema" may name draft-06, draft-07, 2019-09 or 2020-12.';
    fail("definition", "the schema given to json() is of an unknown draft", { hint });
  }
  if (schema["$async"]) {
    fail("definition", 'the schema given to json() has "$async"', {
      hint: "Remove it, since the configuration is validated synchronously.",
    });
  }
  const draft = named?.[1] ?? "07";
  const ajv = ajvFor(draft, options);
  try {
    return ajv.removeKeyword("multipleOf").addKeyword(MULTIPLE_OF).compile(schema);
  } catch (error) {
    if ((error as Error).name === "EvalError") {
      const hint = "Use builders such as object({...}), a Standard Schema, or json() with no schema.";
      fail("definition", "json(schema) has ajv generate code, which this runtime forbids", { hint });
    }
    return fail("definition", `the schema given to json() is not valid draft-${draft}: ${messageOf(error)}`);
  }
}

const byUserSchema: WeakMap<JsonSchema, ValidateFunction> = new WeakMap();

/** The validator for a schema given to `json()`. Each has its own ajv, so that two may use the same `$id`. */
export function userValidator(schema: JsonSchema): ValidateFunction {
  if (!byUserSchema.has(schema)) {
    allSubschemas(schema).forEach(refuseStandardSchema);
    byUserSchema.set(schema, compile(schema, OPTIONS));
  }
  return byUserSchema.get(schema)!;
}

const finiteByUserSchema: WeakMap<JsonSchema, ValidateFunction> = new WeakMap();

function holdsNonFinite(data: unknown): boolean {
  if (typeof data === "number") return !Number.isFinite(data);
  return (Array.isArray(data) || isPlainObject(data)) && Object.values(data).some(holdsNonFinite);
}

/**
 * What a schema given to `json()` finds wrong with data, if anything. Infinity and NaN have to pass twice: only with
 * ajv's `strictNumbers` does `"type": "number"` refuse them, and only without it does a bare `"maximum"` apply to them.
 */
export function schemaErrors(schema: JsonSchema, data: unknown): ErrorObject[] | undefined {
  const validators = [userValidator(schema)];
  if (holdsNonFinite(data)) {
    if (!finiteByUserSchema.has(schema)) {
      finiteByUserSchema.set(schema, compile(schema, { ...OPTIONS, strictNumbers: true }));
    }
    validators.unshift(finiteByUserSchema.get(schema)!);
  }
  return validators.find((validate) => !validate(data))?.errors ?? undefined;
}
