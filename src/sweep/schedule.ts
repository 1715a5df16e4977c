import { fail } from "../issues/config-error.js";
import type { Warn } from "../issues/issue.js";
import { declaredRule } from "../params/declarations.js";
import { currentFrame } from "../params/scope.js";
import { Printer } from "../secrets/printer.js";
import { recordStyle } from "../secrets/record-style.js";
import { nodeFromData } from "../tree/code-data.js";
import { makeOrigin } from "../tree/node.js";
import { parsePath } from "../tree/path.js";
import { rootPlace } from "../tree/place.js";
import { type ForeignClaim, isForeign, Progress } from "./progress.js";
import type { Outcome } from "./records.js";
import type { Point, Sweep } from "./sweep.js";

/** Part `index` of `count`, counted from 0: every `count`th point, starting with point `index`. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** How many points of a sweep succeeded, failed or were skipped in one call of `runSweep`. */
export interface Counts {
  done: number;
  failed: number;
  /** The points that an earlier run had finished, or that another worker took. */
  skipped: number;
}

export interface Tally extends Counts {
  /** The points that another machine still claimed at the end. They are not among the skipped. */
  readonly unfinished: readonly number[];
}

/** How a point ended. Undefined if it was cut off, and so has not. */
export type Ending = Pick<Outcome, "status" | "result" | "error"> | undefined;

export interface Schedule {
  readonly progress: string | URL | undefined;
  readonly concurrency: number;
  readonly shard: Shard | undefined;
  readonly warn: Warn;
  /** Stops new points from starting. */
  readonly signal?: AbortSignal;
  readonly run: (point: Point, index: number, noteChild: (pid: number) => void) => Promise<Ending>;
  readonly onOutcome: (outcome: Outcome) => void;
  readonly onSkip?: (index: number) => void;
}

export function readShard(shard: string | Shard): Shard {
  const [index, count] =
    typeof shard === "string"
      ? (/^(\d+)\/(\d+)$/.exec(shard)?.slice(1).map(Number) ?? [])
      : [shard?.index, shard?.count];
  if (Number.isSafeInteger(index) && Number.isSafeInteger(count) && index! >= 0 && index! < count!) {
    return { index: index!, count: count! };
  }
  return fail("usage", "a shard must be I/N, where I counts from 0 and is less than N", {
    hint: "The shards of three are 0/3, 1/3 and 2/3.",
  });
}

export function sizeOf(sweep: Sweep, { index, count }: Shard = { index: 0, count: 1 }): number {
  return Math.max(0, Math.ceil((sweep.size - index) / count));
}

function* indexesOf(sweep: Sweep, { index, count }: Shard = { index: 0, count: 1 }): Generator<number> {
  for (let next = index; next < sweep.size; next += count) yield next;
}

/**
 * Gives a function that masks the secrets in a point, as far as key names, declared parameters and what has been read
 * tell. `onSecret` is told of each.
 */
export function pointPrinter(): (point: Point, onSecret?: (text: string) => void) => Point {
  const { state, settings } = currentFrame();
  return (point, onSecret) => {
    // A trial may declare parameters, as by importing a module.
    const outline = state.cachedOutline([declaredRule()], settings);
    const printer = new Printer(outline, recordStyle(settings.secrets, onSecret));
    const print = ([path, value]: [string, unknown]): [string, unknown] => {
      const node = nodeFromData(value, makeOrigin(), settings.limits);
      return [path, printer.print(rootPlace(node), outline.at(parsePath(path), node))];
    };
    return Object.fromEntries(Object.entries(point).map(print));
  };
}

/**
 * Runs the points that are left, some at a time. After a fault of its own it lets the running ones end, then throws.
 */
export async function runPoints(sweep: Sweep, schedule: Schedule): Promise<Tally> {
  const { concurrency, shard, signal } = schedule;
  if (!(Number.isInteger(concurrency) && concurrency >= 1)) {
    fail("usage", "the number of points to run at once must be a whole number, 1 or more");
  }
  const progress =
    schedule.progress === undefined
      ? undefined
      : new Progress(schedule.progress, sweep, Date.now(), shard !== undefined, schedule.warn);
  const printPoint = pointPrinter();
  const counts: Counts = { done: 0, failed: 0, skipped: 0 };
  const errors: unknown[] = [];
  const foreign: ForeignClaim[] = [];

  async function runOne(index: number): Promise<void> {
    const ticket = progress === undefined ? { index, attempt: 1 } : progress.claim(index);
    if (ticket === undefined) {
      counts.skipped++;
      return schedule.onSkip?.(index);
    }
    if (isForeign(ticket)) return void foreign.push(ticket);
    let ending: Ending;
    try {
      ending = await schedule.run(sweep.at(index), index, (pid) => progress?.noteChild(ticket, pid));
    } finally {
      if (ending === undefined) progress?.abandon(ticket);
    }
    if (ending === undefined) return;
    const outcome: Outcome = { index, point: printPoint(sweep.at(index)), ...ending, ended: new Date().toISOString() };
    counts[outcome.status]++;
    try {
      progress?.finish(ticket, outcome);
    } finally {
      schedule.onOutcome(outcome);
    }
  }

  async function runAll(indexes: IterableIterator<number>): Promise<void> {
    const work = async (): Promise<void> => {
      for (const index of indexes) {
        if (errors.length > 0 || signal?.aborted) return;
        await runOne(index).catch((error) => errors.push(error));
      }
    };
    await Promise.all(Array.from({ length: Math.min(concurrency, sizeOf(sweep, shard)) }, work));
  }

  await runAll(indexesOf(sweep, shard));
  // Meanwhile the other machines may have finished their points, or given them back.
  const passedOver = foreign.splice(0).map(({ index }) => index);
  await runAll(passedOver.values());
  if (errors.length > 0) throw errors[0];
  for (const claim of foreign) progress?.warnOf(claim);
  return { ...counts, unfinished: foreign.map(({ index }) => index) };
}
