import { ConfigError, failOnAny } from "./config-error.js";
import type { Issue, Warn } from "./issue.js";
import { renderIssue } from "./rendering.js";

/** Delivers an injector's warnings, and under `strict` turns those about the configuration into issues. */
export class Warnings {
  private readonly delivered: Set<string> = new Set();
  /** Set during `gather`. The keys are the issues as text. */
  private gathered: Map<string, Issue> | undefined = undefined;

  constructor(
    private readonly onWarning: Warn,
    private readonly isStrict: () => boolean,
  ) {}

  /** Gives a warning that `strict` leaves alone, such as one about an instance. Each is given once. */
  readonly notify: Warn = (issue: Issue): void => {
    const text = renderIssue(issue);
    if (this.delivered.has(text)) return;
    this.delivered.add(text);
    this.onWarning(issue);
  };

  /** Gives a warning about the configuration. Under `strict` it is an issue, which is thrown unless it is gathered. */
  readonly warn: Warn = (issue: Issue): void => {
    if (!this.isStrict()) this.notify(issue);
    else if (this.gathered === undefined) throw new ConfigError([issue]);
    else this.gathered.set(renderIssue(issue), issue);
  };

  /**
   * Runs a synchronous action to its end, and gives its result with the warnings that `strict` made issues. If the
   * action throws a `ConfigError`, those issues are added to the error.
   */
  gather<T>(action: () => T): [result: T, issues: Issue[]] {
    if (!this.isStrict()) return [action(), []];
    const outer = this.gathered;
    const found = (this.gathered = new Map<string, Issue>());
    try {
      return [action(), [...found.values()]];
    } catch (error) {
      throw withIssues([...found.values()], error);
    } finally {
      this.gathered = outer;
    }
  }

  /** Like `gather`, but throws the issues together. */
  enforce<T>(action: () => T): T {
    const [result, issues] = this.gather(action);
    failOnAny(issues);
    return result;
  }
}

/** A caught `ConfigError` with the issues that were found before it. Any other error is returned as it is. */
export function withIssues(earlier: readonly Issue[], error: unknown): unknown {
  if (earlier.length === 0 || !(error instanceof ConfigError)) return error;
  return new ConfigError([...earlier, ...error.issues], "cause" in error ? { cause: error.cause } : undefined);
}
