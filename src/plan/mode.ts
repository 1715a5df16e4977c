import type { Secrecy } from "../secrets/secrecy.js";

/** What planning carries from a value down to its parts. */
export interface Mode {
  readonly secrecy: Secrecy;
  /**
   * Whether a factory here gives a singleton, because a reference points to it or to a list or object that holds it.
   */
  readonly shared: boolean;
  /**
   * Whether the value was parsed out of JSON text, such as a variable's, and so has no place of its own in the tree.
   */
  readonly inText: boolean;
  /**
   * Whether a reference leads to this very value, so that planning could meet it again. Its parts do not inherit this.
   */
  readonly referred: boolean;
}

export const DEFAULT_MODE: Mode = { secrecy: "unknown", shared: false, inText: false, referred: false };

/** The mode for a node that `bind` or `ref` names. */
export const SHARED_MODE: Mode = { ...DEFAULT_MODE, shared: true, referred: true };

export function withSecrecy(mode: Mode, secrecy: Secrecy): Mode {
  return secrecy === mode.secrecy ? mode : { ...mode, secrecy };
}

/** The mode for the parts of a value. `inText` is set if the parts were parsed out of the value's text. */
export function inside(mode: Mode, inText: boolean, shared: boolean = mode.shared): Mode {
  if (!mode.referred && shared === mode.shared && !inText) return mode;
  return { secrecy: mode.secrecy, shared, inText: mode.inText || inText, referred: false };
}
