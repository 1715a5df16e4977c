import { type Issue, type IssueCode, type IssueDetails, makeIssue } from "./issue.js";
import { renderIssue, renderIssues } from "./rendering.js";

const BRAND: symbol = Symbol.for("config-injector.error");

/**
 * The library's error class. Its `issues` hold each fault as data. `instanceof` also recognises an error from another
 * installed copy of the library.
 *
 * @example
 * if (error instanceof ConfigError) console.error(error.issues.map((issue) => issue.path));
 */
export class ConfigError extends Error {
  /** Every fault that was found. The message lists the first hundred. */
  declare readonly issues: Issue[];

  constructor(issues: readonly Issue[], options?: { readonly cause?: unknown }) {
    super(renderIssues(listOfIssues(issues)), options);
    // Not enumerable, or Node would print each issue twice for an uncaught error.
    Object.defineProperty(this, "issues", { value: [...issues] });
  }

  toJSON(): { name: string; message: string; issues: Issue[] } {
    return { name: this.name, message: this.message, issues: this.issues };
  }

  static {
    Object.defineProperties(this.prototype, {
      name: { value: "ConfigError", writable: true, configurable: true },
      [BRAND]: { value: true },
    });
    // A bundler may rename the class, and Node prints an error under that name.
    Object.defineProperty(this, "name", { value: "ConfigError" });
    Object.defineProperty(this, Symbol.hasInstance, {
      value(this: typeof ConfigError, value: unknown): boolean {
        if (this !== ConfigError) return Function.prototype[Symbol.hasInstance].call(this, value);
        return typeof value === "object" && value !== null && BRAND in value;
      },
    });
  }
}

function listOfIssues(issues: readonly Issue[]): readonly Issue[] {
  const isList = Array.isArray(issues) && issues.every((issue) => typeof issue === "object" && issue !== null);
  return isList ? issues : fail("usage", "a ConfigError takes a list of issues");
}

export function fail(code: IssueCode, message: string, details?: IssueDetails): never {
  throw new ConfigError([makeIssue(code, message, details)]);
}

export function failOnAny(issues: readonly Issue[]): void {
  if (issues.length > 0) throw new ConfigError(issues);
}

/** The issues of a caught `ConfigError`. Anything else is thrown on. */
export function issuesOf(error: unknown): Issue[] {
  if (error instanceof ConfigError) return error.issues;
  throw error;
}

/** The result of an action, or undefined if it meets a fault that is for someone else to report. */
export function unlessFaulty<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof ConfigError) return undefined;
    throw error;
  }
}

/** The message of anything that users' code may throw. */
export function messageOf(error: unknown): string {
  if (typeof error !== "object" || error === null) return String(error);
  const { message, errors } = error as Partial<AggregateError>;
  // An AggregateError, which may be of another realm.
  if (message === "" && Array.isArray(errors)) return errors.map(messageOf).join("; ");
  return typeof message === "string" ? message : "a value that is not an Error";
}

/** The `code` of a system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** Warns as Node does, or on the console in a runtime with no `process`. */
export function emitWarning(issue: Issue): void {
  if (globalThis.process?.emitWarning === undefined) console.warn(`ConfigWarning: ${renderIssue(issue)}`);
  else process.emitWarning(renderIssue(issue), { type: "ConfigWarning", code: issue.code });
}
