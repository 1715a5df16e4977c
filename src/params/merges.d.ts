// scripts/merges.js writes this module when the package is built, and says why.

/** A copy of `constant`, with the defined values of `explicit` on top. */
export type Merge = (constant: object, explicit: object | undefined) => Record<string, unknown>;

/** Copies of one function. */
export const merges: readonly Merge[];
