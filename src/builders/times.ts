import { fail } from "../issues/config-error.js";
import { readFloat } from "./numbers.js";

const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(?:ms|msecs?|millis(?:econds?)?|millisecond)$/i, 1],
  [/^(?:s|secs?|seconds?)$/i, 1000],
  // A capital M alone could mean months.
  [/^(?:m|[mM][iI][nN](?:[uU][tT][eE])?[sS]?)$/, 60_000],
  [/^(?:h|hrs?|hours?)$/i, 3_600_000],
  [/^(?:d|days?)$/i, 86_400_000],
  [/^(?:w|weeks?)$/i, 604_800_000],
];

const AMOUNT: RegExp = /([\d_.]+)\s*([a-z]+)\s*/iy;

const ISO_DATE: RegExp =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(?:[.,](\d+))?)? ?(?:Z|([-+]\d\d)(?::?(\d\d))?)?)?$/i;

/** Milliseconds for `250ms`, `1h30m` or a bare number. */
export function readDuration(written: string): number | undefined {
  const text = written.trim();
  const bare = readFloat(text);
  if (bare !== undefined || text === "") return bare;
  let total = 0;
  for (AMOUNT.lastIndex = 0; AMOUNT.lastIndex < text.length;) {
    const [, amount = "", unit = ""] = AMOUNT.exec(text) ?? [];
    const factor = UNITS.find(([names]) => names.test(unit))?.[1];
    total += (readFloat(amount) ?? Number.NaN) * (factor ?? Number.NaN);
    if (!Number.isFinite(total)) return undefined;
  }
  // Rounds away binary error: 1.1s is 1100, not 1100.0000000000002.
  return Number(total.toPrecision(15));
}

/** The UTC form of an ISO 8601 date. One with no zone is taken as UTC, whatever the machine's zone. */
export function readDate(text: string): string | undefined {
  const [, day, time = "00:00", seconds = ":00", fraction = "", hours = "+00", minutes = "00"] =
    ISO_DATE.exec(text.trim()) ?? [];
  const midnight = new Date(`${day}T00:00:00Z`);
  // Date would roll the 30th of February over into March.
  if (Number.isNaN(midnight.getTime()) || !midnight.toISOString().startsWith(day!)) return undefined;
  const date = new Date(`${day}T${time}${seconds}.${fraction.padEnd(3, "0").slice(0, 3)}${hours}:${minutes}`);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString();
}

export function dateHint(text: string): string {
  const dayFirst = /^\s*\d\d?[./-]\d\d?[./-]\d{2,4}\b/.test(text);
  return `${dayFirst ? "A day-first or month-first date is ambiguous. " : ""}Write YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ.`;
}

/** The milliseconds in an option that takes a number of them, or text such as `"5s"`. */
export function durationOption(name: string, value: unknown): number | undefined {
  if (value === undefined) return undefined;
  const time = typeof value === "string" ? readDuration(value) : value;
  if (typeof time === "number" && time >= 0) return time;
  return fail("usage", `the option ${name} takes a duration`, { hint: 'Write milliseconds, or text such as "5s".' });
}
