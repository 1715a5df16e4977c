// The types of validators.cjs, which ajv writes. Run `npm run validators` after a change to scripts/validators.js.

/** Checks a value of one JSON type against the bounds in its schema. */
export interface Validator {
  (value: unknown, bounds: { readonly rootData: object }): boolean;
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
