import { ConfigError, messageOf } from "../issues/config-error.js";
import { makeIssue, type Warn } from "../issues/issue.js";
import { renderIssue } from "../issues/rendering.js";
import { withParams } from "../params/overrides.js";
import { activeState, currentFrame } from "../params/scope.js";
import { Progress, type Ticket } from "./progress.js";
import type { Outcome } from "./records.js";
import { type Counts, type Ending, pointPrinter, readShard, runPoints, type Shard } from "./schedule.js";
import type { Point, Sweep } from "./sweep.js";

export interface SweepOptions {
  /** A folder that records each point, so that a later run, or another process, does only what is left. */
  readonly progress?: string | URL | undefined;
  /** How many trials run at once. 1 by default. */
  readonly concurrency?: number | undefined;
  /** Run only this part of the points: `"0/4"`, or `{ index: 0, count: 4 }`. */
  readonly shard?: string | Shard | undefined;
  /** Told of each point that this call finishes. Without it, a failure is a warning. */
  readonly onOutcome?: ((outcome: Outcome) => void) | undefined;
}

const warn: Warn = (issue: Parameters<Warn>[0]): void => activeState().settings.onWarning(issue);

function warnOfFailure({ index, status, error }: Outcome): void {
  if (status === "failed") warn(makeIssue("trial-failed", `point ${index} failed: ${error}`));
}

function reasonFor(error: unknown): string {
  if (error instanceof ConfigError) return error.issues.map(renderIssue).join("; ");
  const frame: ReturnType<typeof currentFrame> = currentFrame();
  return frame.context.reader.scrub(messageOf(error));
}

/** Calls `trial` for each point, inside `withParams(point)`. A trial that throws counts as failed, and the rest go on. */
export async function runSweep(
  sweep: Sweep,
  trial: (point: Point, index: number) => unknown,
  options: SweepOptions = {},
): Promise<Counts> {
  const { progress, concurrency = 1, shard, onOutcome = warnOfFailure } = options;
  const attempt = async (point: Point, index: number): Promise<Ending> => {
    try {
      return { status: "done", result: await trial(point, index) };
    } catch (error: unknown) {
      return { status: "failed", error: reasonFor(error) };
    }
  };
  const run = (point: Point, index: number): Promise<Ending> =>
    withParams(point, (): Promise<Ending> => attempt(point, index));
  return runPoints(sweep, {
    progress,
    concurrency,
    shard: shard === undefined ? undefined : readShard(shard),
    warn,
    run,
    onOutcome,
  });
}

/** For each folder, what ends the point that this process holds. */
const held: Map<string, (code: number) => void> = new Map();

/**
 * The next point for this run of the program, or undefined when none is left.
 * The point is done when the process exits with 0, or asks for another. Any other exit code makes it failed.
 */
export function nextPoint(sweep: Sweep, folder: string | URL): Point | undefined {
  const key: string = String(folder);
  held.get(key)?.(0);
  const progress: Progress = new Progress(folder, sweep, performance.timeOrigin, false, warn);
  for (let index: number = 0; index < sweep.size; index++) {
    const ticket: Ticket | undefined = progress.claim(index);
    if (ticket === undefined) continue;
    const point: Point = pointPrinter()(sweep.at(index));
    const finish = (code: number): void => {
      process.off("exit", finish);
      held.delete(key);
      const ending: Ending = Number(code) === 0 ? { status: "done" } : { status: "failed", error: `exit code ${code}` };
      progress.finish(ticket, { index, point, ...ending, ended: new Date().toISOString() });
    };
    held.set(key, finish);
    process.on("exit", finish);
    return sweep.at(index);
  }
  return undefined;
}
