const secret: number = 1;
const shared: number = 2;
const inText: number = 4;
const referred: number = 8;
const deferred: number = 16;

/** What planning carries from a value down to its parts, as bits. */
export const Mode = {
  /** A builder or a key above says that this is secret. */
  secret,
  /** A `$ref` points here, or to a list or object around this. It ends at the first factory. */
  shared,
  /** This lies inside JSON text, such as a variable's. */
  inText,
  /** A reference leads here, so it may be met again. It holds for one value, not for its parts. */
  referred,
  /** The `given()` arguments will be passed later. It holds for one value, not for its parts. */
  deferred,
  /** How a node that `bind` named is entered. */
  bound: shared | referred,
  /** The bits that pass from a list or object to its parts. */
  inherited: secret | shared | inText,
} as const;
