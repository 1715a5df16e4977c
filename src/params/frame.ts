import type { Settings, State } from "../injector/state.js";
import type { Context } from "../plan/context.js";

/** The configuration as one scope sees it. It never changes, so what was read from it stays valid. */
export interface Frame {
  readonly state: State;
  readonly settings: Settings;
  /** The settings, with the parameters that are declared by now as one more shape. */
  readonly shaped: Settings;
  readonly context: Context;
  /** What each parameter or configurable has worked out, by its number. */
  readonly cells: unknown[];
  /** The same for `getParam`, by path and type. */
  readonly named: Map<string, unknown>;
}

/** What `auditParams` and warnings go by, since the last `activate`. Paths that were read are kept folded. */
export const usage: Readonly<Record<"read" | "overridden" | "given" | "doubted", Set<string>>> = {
  read: new Set(),
  overridden: new Set(),
  given: new Set(),
  doubted: new Set(),
};
