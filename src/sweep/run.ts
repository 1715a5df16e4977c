import { ConfigError, fail, messageOf } from "../issues/config-error.js";
import { makeIssue, type Warn } from "../issues/issue.js";
import { type OptionTypes, readOptions } from "../issues/options.js";
import { renderIssue } from "../issues/rendering.js";
import { withParams } from "../params/overrides.js";
import { activeState, currentFrame } from "../params/scope.js";
import type { Outcome } from "./records.js";
import { type Counts, type Ending, pointPrinter, readShard, runPoints, type Shard } from "./schedule.js";
import { asSweep, type Point, type Sweep } from "./sweep.js";

/** The options of `runSweep`. */
export interface SweepOptions {
  /** A folder that records each point, so that a later run, or another process, does only what is left. */
  readonly progress?: string | URL | undefined;
  /** How many trials run at once. 1 by default. */
  readonly concurrency?: number | undefined;
  /** Runs only one share of the points. `"0/4"`, or `{ index: 0, count: 4 }`, is the first of four shares. */
  readonly shard?: string | Shard | undefined;
  /** Called for each point that this call finishes. Without this option, a failed trial is reported as a warning. */
  readonly onOutcome?: ((outcome: Outcome) => void) | undefined;
}

const OPTIONS: OptionTypes<SweepOptions> = {
  progress: "other",
  concurrency: "other",
  shard: "other",
  onOutcome: "function",
};

export const warn: Warn = (issue) => activeState().settings.onWarning(issue);

function warnOfFailure({ index, status, error }: Outcome): void {
  if (status === "failed") warn(makeIssue("trial-failed", `point ${index} failed: ${error}`));
}

/** A trial may use its point directly, so the point's secrets need not have been read. */
function reasonFor(error: unknown, point: Point, printPoint: ReturnType<typeof pointPrinter>): string {
  const own: string[] = [];
  printPoint(point, (secret) => own.push(secret));
  const scrub = (message: string): string => currentFrame().context.secrets.scrub(message, own);
  if (!(error instanceof ConfigError)) return scrub(messageOf(error));
  // The issues may be another injector's, which knows none of these secrets.
  return error.issues.map((issue) => renderIssue({ ...issue, message: scrub(issue.message) })).join("; ");
}

/**
 * Calls `trial` for each point of a sweep, inside `withParams(point)`, and resolves to the counts of the outcomes. A
 * trial that throws counts as failed, and the other trials still run.
 *
 * @example
 * const sweep = product({ "train.epochs": [10, 20] });
 * const { done, failed } = await runSweep(sweep, () => train(), { progress: "progress" });
 */
export async function runSweep<P extends object>(
  sweep: Sweep<P>,
  trial: (point: P, index: number) => unknown,
  options: SweepOptions = {},
): Promise<Counts> {
  const {
    progress,
    concurrency = 1,
    shard,
    onOutcome = warnOfFailure,
  } = readOptions("runSweep", options, OPTIONS, warn);
  if (typeof trial !== "function") fail("usage", "runSweep() takes a sweep and a function");
  const printPoint = pointPrinter();
  const attempt = async (point: Point, index: number): Promise<Ending> => {
    try {
      return { status: "done", result: await trial(point as P, index) };
    } catch (error) {
      return { status: "failed", error: reasonFor(error, point, printPoint) };
    }
  };
  const run = (point: Point, index: number): Promise<Ending> => withParams(point, () => attempt(point, index));
  const { done, failed, skipped, unfinished } = await runPoints(asSweep(sweep), {
    progress,
    concurrency,
    shard: shard === undefined ? undefined : readShard(shard),
    warn,
    run,
    onOutcome,
  });
  return { done, failed, skipped: skipped + unfinished.length };
}
