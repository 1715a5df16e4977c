// scripts/validators.js has ajv write this module when the package is built.

/** Checks a value of one JSON type against the bounds in its schema. */
export interface Validator {
  (value: unknown, bounds: object): boolean;
  readonly errors: readonly { readonly keyword: string }[] | null;
}

export const string: Validator;
export const patterned: Validator;
export const integer: Validator;
export const number: Validator;
export const boolean: Validator;
export const array: Validator;
export const object: Validator;
export const choice: Validator;
