import { fail } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { count } from "../issues/rendering.js";
import { readShard, type Shard } from "../sweep/schedule.js";
import { printWarning } from "./output.js";

export const INDEX_VARIABLES: readonly string[] = [
  "SLURM_ARRAY_TASK_ID",
  "JOB_COMPLETION_INDEX",
  "AWS_BATCH_JOB_ARRAY_INDEX",
];

export interface ShardOptions {
  readonly shard?: string;
  readonly index?: string;
}

/**
 * Where a Slurm task's number picks its part, each of the parts needs a task. No task would notice one that has none.
 */
function warnOfShortArray(part: number, parts: number, noun: string): void {
  const [id, min, max, tasks] = ["ID", "MIN", "MAX", "COUNT"].map((name) =>
    Number.parseInt(process.env[`SLURM_ARRAY_TASK_${name}`] ?? ""),
  ) as [number, number, number, number];
  if (id !== part || Number.isNaN(min + max + tasks)) return;
  if (min === 0 && max >= parts - 1 && tasks === max + 1) return;
  const array = `${count(tasks, "task")}, from ${min} to ${max}`;
  printWarning(
    makeIssue("usage", `this Slurm array (${array}) leaves out some of the ${noun}s 0 to ${parts - 1}`, {
      hint: `To run them all, use --array=0-${parts - 1}, or --shard $SLURM_ARRAY_TASK_ID/N with --array=0-(N-1).`,
    }),
  );
}

/** The points that the flags, or else a scheduler, give to this run. Undefined if it may take any. */
export function shardFor({ shard, index }: ShardOptions, size: number): Shard | undefined {
  if (shard !== undefined) {
    const part = readShard(shard);
    warnOfShortArray(part.index, Math.min(part.count, size), "shard");
    return part;
  }
  const variable = INDEX_VARIABLES.find((name) => Boolean(process.env[name]));
  const text = index ?? (variable && process.env[variable]);
  if (text === undefined) return undefined;
  warnOfShortArray(Number(text), size, "point");
  if (/^\d+$/.test(text) && Number(text) < size) return { index: Number(text), count: size };
  return fail("usage", `${index === undefined ? variable : "--index"} must be a whole number from 0 to ${size - 1}`);
}
