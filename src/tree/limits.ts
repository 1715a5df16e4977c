import { ConfigError, fail } from "../issues/config-error.js";
import { type Issue, type IssueDetails, makeIssue } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { suggest } from "../issues/suggestion.js";

/** Limits on the size of a configuration. Input that exceeds a limit fails quickly, with a `limit` issue. */
export interface Limits {
  /** The most bytes in one file. The default is 16 MiB. */
  readonly fileSize: number;
  /** The most levels of nesting, and the most links in a chain of references. The default is 200. */
  readonly depth: number;
  /** The most values, counted after aliases and references are followed. The default is 1,000,000. */
  readonly values: number;
  /** The most characters in a string after its placeholders are filled in. The default is 1,048,576. */
  readonly stringLength: number;
  /** The most characters that placeholders and aliases produce in one file or one read. The default is 33,554,432. */
  readonly totalText?: number;
}

export const DEFAULT_LIMITS: Required<Limits> = {
  fileSize: 16 * 2 ** 20,
  depth: 200,
  values: 1_000_000,
  stringLength: 2 ** 20,
  totalText: 2 ** 25,
};

/** `#` stands for the value of the limit. */
const MESSAGES: Readonly<Record<keyof Limits, string>> = {
  fileSize: "the file is larger than # bytes",
  depth: "nesting or references go more than # deep",
  values: "there are more than # values",
  stringLength: "the expanded text is longer than # characters",
  totalText: "placeholders or aliases make more than # characters of text",
};

/** Checks the option `limits`, and fills in the defaults. */
export function readLimits(given: Partial<Limits>): Limits {
  const limits: Record<keyof Limits, number> = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(given) as [keyof Limits, unknown][]) {
    if (!Object.hasOwn(limits, name)) {
      fail("usage", `no such limit ${quote(name)}`, { hint: suggest(name, Object.keys(limits), "The limits are") });
    }
    if (value === undefined) continue;
    if (typeof value !== "number" || !(value > 0)) fail("usage", `limits.${name} must be a positive number`);
    limits[name] = value;
  }
  return limits;
}

/** Throws the issue which says that a limit is exceeded. */
export function exceed(limits: Limits, name: keyof Limits, details: IssueDetails = {}): never {
  const hint = `If that is intended, raise the option limits.${name}.`;
  return fail("limit", MESSAGES[name].replace("#", String(limits[name])), { ...details, hint });
}

export function isLimit(issue: Issue): boolean {
  return issue.code === "limit";
}

/** Runs a recursive walk, and turns a stack overflow into a `limit` issue. A raised `limits.depth` can allow one. */
export function withinStack<T>(walk: () => T): T {
  try {
    return walk();
  } catch (error) {
    throw error instanceof RangeError && error.message.includes("call stack") ? stackOverflowError() : error;
  }
}

function stackOverflowError(): ConfigError {
  const hint = "Flatten the configuration: the option limits.depth cannot raise this bound.";
  return new ConfigError([makeIssue("limit", "nesting and references go deeper than the call stack", { hint })]);
}
