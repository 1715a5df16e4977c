import { emitWarning } from "../issues/config-error.js";
import { readOptions } from "../issues/options.js";
import { type Computed, computedValue } from "../tree/code-data.js";
import type { Path } from "../tree/path.js";
import type { Buildable, Infer } from "./types.js";

/** Reads one value for a computed one. A declared variable or default comes before the builder's own. */
interface Get {
  /** The value at a path, through its declared builder if it has one, and else as plain data. */
  (path: Path): unknown;
  /** The value at a path, converted by a builder that runs no factory. */
  <B extends Buildable>(path: Path, builder: B): Infer<B>;
}

/**
 * A value for a code or module layer, or a default, that is worked out from the final tree. `get` converts and takes
 * defaults, and `root` is the tree as plain data. It is evaluated at each read, or with `once: true` at the first only.
 *
 * @example
 * injector.set("workers", computed((_, get) => get("cores", int) * 2));
 */
// oxlint-disable-next-line typescript/no-explicit-any -- the tree is untyped unless the caller annotates it
export function computed<T, Root = any>(
  compute: (root: Root, get: Get) => T,
  options: { readonly once?: boolean } = {},
): Computed<T> {
  const { once } = readOptions("computed", options, { once: "boolean" }, emitWarning);
  return computedValue(compute, once === true);
}
