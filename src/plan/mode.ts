import type { Secrecy } from "../secrets/secrecy.js";

/** What planning carries from a value down to its parts. */
export interface Mode {
  readonly secrecy: Secrecy;
  /** A reference points here, or to a list or object around this. It ends at the first factory. */
  readonly shared: boolean;
  /** This lies inside JSON text, such as a variable's. */
  readonly inText: boolean;
  /** A reference leads here, so it may be met again. It holds for one value, not for its parts. */
  readonly referred: boolean;
}

export const DEFAULT_MODE: Mode = { secrecy: "unknown", shared: false, inText: false, referred: false };

/** How a node is entered that `bind` or `ref` names. */
export const SHARED_MODE: Mode = { ...DEFAULT_MODE, shared: true, referred: true };

export function withSecrecy(mode: Mode, secrecy: Secrecy): Mode {
  return secrecy === mode.secrecy ? mode : { ...mode, secrecy };
}

/** The mode for the parts of a value. `inText` is set if they were read out of its text. */
export function inside(mode: Mode, inText: boolean, shared: boolean = mode.shared): Mode {
  if (!mode.referred && shared === mode.shared && !inText) return mode;
  return { secrecy: mode.secrecy, shared, inText: mode.inText || inText, referred: false };
}
