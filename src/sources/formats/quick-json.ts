import type { Limits } from "../../tree/limits.js";
import type { Node } from "../../tree/node.js";
import { parsedNode } from "../../tree/parsed.js";
import type { Document } from "./document.js";

/** A number that `JSON.parse` may round or respell: long, `-0`, with an exponent, with a trailing zero, or tiny. */
const INEXACT_NUMBER: RegExp = /[:,[]\s*(?=[-\d])(?:[-\d.]{16}|-0(?!\.)|[-\d.]+[eE]|-?\d+\.\d*0(?!\d)|-?0\.0{6})/;

function occurrences(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

/** One pass over parsed data, to learn what `JSON.parse` does not tell. */
class Survey {
  /** The colons that the data accounts for: one for each key, and those inside text. */
  colons: number = 0;
  tooDeep: boolean = false;
  readonly special: Set<unknown> = new Set();

  constructor(private readonly limits: Limits) {}

  /** Returns whether there is a `$` key in or below the value. */
  visit(value: unknown, depth: number): boolean {
    if (typeof value === "string") this.colons += occurrences(value, ":");
    if (typeof value !== "object" || value === null) return false;
    this.tooDeep ||= depth >= this.limits.depth;
    if (this.tooDeep) return false;
    let special = false;
    if (Array.isArray(value)) {
      for (const item of value) special = this.visit(item, depth + 1) || special;
      return special;
    }
    for (const key in value) {
      this.colons += 1 + occurrences(key, ":");
      special = this.visit((value as Record<string, unknown>)[key], depth + 1) || special || key[0] === "$";
    }
    if (special) this.special.add(value);
    return special;
  }
}

/**
 * The common case, at the speed of `JSON.parse`, with no positions. Undefined where that would not do: for comments, a
 * repeated key, a number that it would change, or a size that only the careful parser may refuse.
 */
export function parseQuickly({ text, limits, origin }: Document): Node | undefined {
  const isLarge = (): boolean =>
    occurrences(text, ",") + occurrences(text, "[") + occurrences(text, "{") >= limits.values;
  // An escaped colon would be counted in the data and not in the text.
  if (INEXACT_NUMBER.test(text) || text.includes("\\u003") || (text.length > limits.values && isLarge())) {
    return undefined;
  }
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch {
    return undefined;
  }
  const survey = new Survey(limits);
  survey.visit(data, 0);
  // A colon that the data does not account for belongs to a key that was given twice.
  if (survey.tooDeep || survey.colons !== occurrences(text, ":")) return undefined;
  return parsedNode(data, origin, { parent: undefined, key: "" }, survey.special);
}
