import { exceed, type Limits } from "./limits.js";
import { detailsOf, type Place } from "./place.js";

/**
 * Counts the values and text that one read produces, and throws when they pass a limit. A small file can expand
 * enormously through references and placeholders, so limiting the size of the file is not enough.
 */
export class Budget {
  private values: number = 0;
  private text: number = 0;

  constructor(private readonly limits: Limits) {}

  /** Counts one value. If that passes the limit, the issue points at `place`. */
  addValue(place: Place): void {
    if (++this.values > this.limits.values) exceed(this.limits, "values", detailsOf(place));
  }

  /** Counts text that filling placeholders made. */
  addText(place: Place, text: unknown): void {
    if (typeof text === "string") this.text += text.length;
    if (this.text > this.limits.totalText!) exceed(this.limits, "totalText", detailsOf(place));
  }
}
