// scripts/validators.js has ajv write this module when the package is built.
import type { ErrorObject } from "ajv";

/** Checks a value of one JSON type against the bounds in `rootData`. */
export interface Validator {
  (value: unknown, context: { readonly rootData: object }): boolean;
  readonly errors: readonly ErrorObject[] | null;
}

export const string: Validator;
export const patterned: Validator;
export const integer: Validator;
export const number: Validator;
export const boolean: Validator;
export const array: Validator;
export const object: Validator;
export const choice: Validator;
