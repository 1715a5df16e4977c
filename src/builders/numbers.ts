import type { ScalarNode } from "../tree/node.js";

const DECIMAL: RegExp = /^([-+]?)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?$/i;
const OCTAL: RegExp = /^0o[0-7]{1,100}$/;
const LARGEST_EXPONENT: number = 1000;

/**
 * The decimal parts of text that is wholly a number, decimal or as in `0o666`. An underscore may stand between two
 * digits.
 */
function decimalIn(text: string): RegExpExecArray | undefined {
  const bare = text.trim().replace(/(?<=\d)_(?=\d)/g, "");
  const match = DECIMAL.exec(OCTAL.test(bare) ? String(BigInt(bare)) : bare);
  return match !== null && (match[2] !== "" || Boolean(match[3])) ? match : undefined;
}

export function readFloat(text: string): number | undefined {
  const value = Number(decimalIn(text)?.[0]);
  return Number.isFinite(value) ? value : undefined;
}

/** The digits of text that is exactly an integer, such as `1e3` or `2.0`, with nothing rounded. */
function readDigits(text: string): string | undefined {
  const [, sign, whole, fraction = "", exponent = "0"] = decimalIn(text) ?? [];
  if (whole === undefined || Math.abs(Number(exponent)) > LARGEST_EXPONENT) return undefined;
  const digits = whole + fraction;
  const shift = Number(exponent) - fraction.length;
  if (shift >= 0) return `${sign}${digits}${"0".repeat(shift)}`;
  return /[1-9]/.test(digits.slice(shift)) ? undefined : `${sign}0${digits.slice(0, shift)}`;
}

export function toFloat({ value }: ScalarNode): number | undefined {
  if (typeof value === "string") return readFloat(value);
  const number = typeof value === "number" || typeof value === "bigint" ? Number(value) : Number.NaN;
  return Number.isFinite(number) ? number : undefined;
}

export function toDigits({ value, text }: ScalarNode): string | undefined {
  if (typeof value === "string") return readDigits(value);
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "number") return undefined;
  if (text !== undefined && decimalIn(text) !== undefined) return readDigits(text);
  return Number.isSafeInteger(value) ? String(value) : undefined;
}

export function toInteger(node: ScalarNode): number | undefined {
  const { value, text } = node;
  const plain = typeof value === "number" ? text === undefined : String(Number(value)) === value;
  const number = Number(plain ? value : toDigits(node));
  return Number.isSafeInteger(number) ? number + 0 : undefined;
}

export function numberHint(text: string): string | undefined {
  if (/\d[,'\u2019\s]\d/.test(text)) return "Write a point for a decimal comma, and leave out thousands separators.";
  return /^\s*[\u2212\u2013\u2014]/.test(text) ? "The minus sign must be a plain hyphen." : undefined;
}
