import { exceed, type Limits } from "./limits.js";
import { detailsOf, type Place } from "./place.js";

/** What one read has used of the limits. References and placeholders can make much out of little. */
export class Budget {
  private values: number = 0;
  private text: number = 0;

  constructor(private readonly limits: Limits) {}

  /** `place` is where the value is, or what holds it. */
  addValue(place: Place): void {
    if (++this.values > this.limits.values) exceed(this.limits, "values", detailsOf(place));
  }

  /** Counts text that filling placeholders made. */
  addText(place: Place, text: unknown): void {
    if (typeof text === "string") this.text += text.length;
    if (this.text > this.limits.totalText!) exceed(this.limits, "totalText", detailsOf(place));
  }
}
