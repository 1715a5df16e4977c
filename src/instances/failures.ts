// What can go wrong while instances drain and close, as issues.
import { ConfigError, messageOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { issueAt, type Place } from "../tree/place.js";
import type { Resource } from "./resource.js";

export interface Failure {
  readonly issue: Issue;
  /** What users' code threw, if it did. */
  readonly cause?: unknown;
}

export function failureIn(
  step: "drain" | "close",
  { call, scrub }: Pick<Resource, "call" | "scrub">,
  cause: unknown,
): Failure {
  const message = `${step === "drain" ? "draining" : "closing"} failed: ${scrub(messageOf(cause))}`;
  return { issue: issueAt(call.place, "dispose-failed", message), cause };
}

/** For something that was given up on after `timeout`, or else because a shutdown ran out of time. */
export function unfinished(place: Place, what: string, timeout: number | undefined): Failure {
  const when = timeout === undefined ? "as stopTimeout ran out" : `after ${timeout} ms`;
  return { issue: issueAt(place, "dispose-failed", `${what} ${when}, and was given up on`) };
}

export function issuesOfFailures(failures: readonly Failure[]): Issue[] {
  return failures.map(({ issue }) => issue);
}

export function failOnFailures(failures: readonly Failure[]): void {
  if (failures.length === 0) return;
  const causes = failures.filter((failure) => "cause" in failure).map(({ cause }) => cause);
  const cause = causes.length === 1 ? causes[0] : new AggregateError(causes);
  throw new ConfigError(issuesOfFailures(failures), causes.length === 0 ? undefined : { cause });
}
