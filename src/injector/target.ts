import { ownRule } from "../builders/builder.js";
import { fail } from "../issues/config-error.js";
import type { Target } from "../plan/targets.js";
import { parsePath, type Path } from "../tree/path.js";
import { keysOf } from "../tree/place.js";
import type { State } from "./state.js";

/** Reads the argument of `override` or `decorate` that says which nodes are meant: a path, a `ref()` or a factory. */
export function targetOf(state: State, given: unknown, caller: string): Target {
  const { spec, sharedPath } = ownRule(given) ?? {};
  if (sharedPath !== undefined || (spec === undefined && typeof given !== "function")) {
    // A path through a reference names a value inside the reference's target.
    return { keys: keysOf(state.reader.find(sharedPath ?? parsePath(given as Path))) };
  }
  if (spec?.kind !== "factory") {
    const hint = 'To replace a constant, declare it as ref("name", config()(() => constant)), and pass that ref.';
    fail("usage", `${caller}() takes a path, a ref() or a registered factory`, {
      hint: spec?.kind === "value" ? hint : undefined,
    });
  }
  return { factory: spec.factory };
}
