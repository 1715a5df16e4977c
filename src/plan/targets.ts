import type { Definition } from "../builders/rule.js";
import type { Key } from "../tree/path.js";

/** The nodes that `override` or `decorate` is meant for: the one at a path, or all that a factory builds. */
export type Target =
  | { readonly keys: readonly Key[]; readonly factory?: undefined }
  | { readonly keys?: undefined; readonly factory: Definition };

/** One call of `decorate`. */
export interface Decorator {
  readonly target: Target;
  readonly wrap: (instance: never) => unknown;
}
