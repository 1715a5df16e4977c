import type { Options, ValidateFunction } from "ajv";
import { dependencies } from "../dependencies.js";
import { fail, messageOf } from "../issues/config-error.js";
import type { JsonSchema } from "./scalars.js";

const byUserSchema: WeakMap<JsonSchema, ValidateFunction> = new WeakMap();

/** The validator for a schema given to `json()`. Each has its own ajv, so that two may use the same `$id`. */
export function userValidator(schema: JsonSchema): ValidateFunction {
  let validate = byUserSchema.get(schema);
  if (validate !== undefined) return validate;
  const options: Options = {
    allErrors: true,
    strict: false,
    validateFormats: false,
    ownProperties: true,
    logger: false,
  };
  try {
    validate = new (dependencies.ajv().Ajv)(options).compile(schema);
  } catch (error) {
    if ((error as Error).name === "EvalError") {
      const hint = "Use builders such as object({...}), a Standard Schema, or json() with no schema.";
      fail("definition", "json(schema) has ajv generate code, which this runtime forbids", { hint });
    }
    fail("definition", `the schema given to json() is not valid draft-07: ${messageOf(error)}`);
  }
  byUserSchema.set(schema, validate);
  return validate;
}
