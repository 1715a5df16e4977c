import { mkdtempSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { type Command, Option } from "commander";
import { readDuration } from "../builders/times.js";
import { renderValue } from "../inspect/changes.js";
import { fail } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { LONGEST_TIMER } from "../issues/promises.js";
import { visible } from "../issues/rendering.js";
import { serialize } from "../sources/formats/formats.js";
import { replaceFile } from "../sources/writing.js";
import { dataOf, storable } from "../sweep/lines.js";
import { loadSweep } from "../sweep/load.js";
import { type Outcome, readProgress } from "../sweep/records.js";
import { type Ending, runPoints, sizeOf, type Tally } from "../sweep/schedule.js";
import type { Point } from "../sweep/sweep.js";
import { assignmentsOf, layerOf } from "../tree/layer.js";
import { DEFAULT_LIMITS } from "../tree/limits.js";
import { parsePath } from "../tree/path.js";
import { Children } from "./children.js";
import { Meter } from "./meter.js";
import { print, printJson, printWarning, table } from "./output.js";
import { INDEX_VARIABLES, shardFor, type ShardOptions } from "./scheduler.js";

interface Options extends ShardOptions {
  readonly jobs: string;
  readonly grace: string;
  readonly progress?: string;
  readonly json?: boolean;
}

/** A bare number counts seconds, as it does in the schedulers' settings that this one is matched to. */
function readGrace(text: string): number {
  const grace = readDuration(`${text}${/[a-z]/i.test(text) ? "" : "s"}`);
  if (grace !== undefined && grace >= 0) return Math.min(grace, LONGEST_TIMER);
  return fail("usage", "--grace must be a duration, such as 30s or 2m");
}

/** A point as a config file: its paths become nested keys. */
function fileTextOf(point: Point): string {
  for (const path of Object.keys(point)) {
    if (!parsePath(path).some((key) => typeof key === "number")) continue;
    fail("invalid", "a config file cannot set one item of a list", { path, hint: "Sweep over whole lists instead." });
  }
  return serialize(storable(dataOf(layerOf(assignmentsOf(point, DEFAULT_LIMITS), DEFAULT_LIMITS))), "json");
}

function summary(outcomes: readonly Outcome[], { done, failed, skipped, unfinished }: Tally): string[] {
  const paths = [...new Set(outcomes.flatMap(({ point }) => Object.keys(point)))];
  const rows = outcomes.map(({ index, point, status, error }) => [
    String(index),
    ...paths.map((path) => (Object.hasOwn(point, path) ? renderValue(point[path]) : "")),
    error === undefined ? status : `${status} (${visible(error)})`,
  ]);
  const lines = rows.length === 0 ? [] : table([["point", ...paths.map(visible), "outcome"], ...rows]);
  const counts = `${done} done, ${failed} failed, ${skipped} skipped`;
  if (unfinished.length === 0) return [...lines, counts];
  const [points, them, flag] =
    unfinished.length === 1 ? ["point", "it", `--index ${unfinished[0]}`] : ["points", "them", "--shard 0/1"];
  return [
    ...lines,
    `${counts}, ${unfinished.length} unfinished`,
    `If no other machine is running ${points} ${unfinished.join(", ")}, add ${flag} to take ${them} over.`,
  ];
}

/** Commands that would not hand the added `--config` to the program, which would then run its defaults. */
function warnOfLostConfig(command: readonly string[]): void {
  const isNpm = /^npm(?:\.cmd)?$/.test(basename(command[0]!));
  if (isNpm === command.includes("--")) return;
  const message = isNpm ? "npm keeps --config for itself" : "--config is added after the command's own --";
  printWarning(
    makeIssue("usage", `${message}, so the program may not get its point`, {
      hint: isNpm ? "End the command with --." : undefined,
    }),
  );
}

function reportInterrupt(signal: NodeJS.Signals, { json, progress }: Options): void {
  const advice =
    progress === undefined
      ? "With --progress, a sweep can go on where it stopped."
      : "Run the same command again to go on.";
  if (!json) print([`The sweep was interrupted by ${signal}. ${advice}`]);
  process.exitCode = 128 + constants.signals[signal];
}

async function sweepCommand(file: string, command: string[], options: Options): Promise<void> {
  const sweep = loadSweep(file);
  const shard = shardFor(options, sweep.size);
  warnOfLostConfig(command);
  const meter = new Meter(sizeOf(sweep, shard));
  const children = new Children(meter, options.json ? process.stderr : process.stdout, readGrace(options.grace));
  // Only its owner can read this folder, and a point may hold a secret.
  const scratch = mkdtempSync(join(tmpdir(), "config-injector-"));
  let outcomes: Outcome[] = [];
  let tally: Tally;

  async function run(point: Point, index: number, noteChild: (pid: number) => void): Promise<Ending> {
    const config = join(scratch, `${index}.point.json`);
    replaceFile(config, [fileTextOf(point)]);
    meter.draw();
    const ending = await children.run([...command, "--config", config], index, noteChild);
    rmSync(config, { force: true });
    return ending;
  }

  try {
    tally = await runPoints(sweep, {
      progress: options.progress,
      concurrency: Number(options.jobs),
      shard,
      signal: children.signal,
      warn: printWarning,
      run,
      onSkip: () => meter.skip(),
      onOutcome(outcome: Outcome): void {
        outcomes.push(outcome);
        meter.add(outcome);
      },
    });
  } finally {
    meter.clear();
    // Anything else in there is a command's own work.
    for (const name of readdirSync(scratch)) if (name.endsWith(".point.json")) rmSync(join(scratch, name));
    if (readdirSync(scratch).length === 0) rmdirSync(scratch);
  }
  const mine = ({ index }: Outcome): boolean => shard === undefined || index % shard.count === shard.index;
  if (options.progress !== undefined && tally.skipped > 0) outcomes = readProgress(options.progress).filter(mine);
  outcomes.sort((a, b) => a.index - b.index);
  if (options.json) printJson({ ...tally, unfinished: tally.unfinished.length, outcomes });
  else print(summary(outcomes, tally));
  if (children.signal.aborted) reportInterrupt(children.signal.reason as NodeJS.Signals, options);
  else if (tally.unfinished.length > 0 || outcomes.some(({ status }) => status === "failed")) process.exitCode = 1;
}

export function addSweepCommand(program: Command): void {
  program
    .command("sweep")
    .description("run a command once for each point, adding --config POINT.json")
    .usage("<file> [options] -- <command...>")
    .argument("<file>", "a sweep: a JSON or YAML description, or points as JSON Lines")
    .argument("<command...>", "what to run, without a shell")
    .option("-j, --jobs <n>", "how many points to run at once", "1")
    .option("-p, --progress <folder>", "record each point there, and run only what is left")
    .addOption(new Option("--shard <i/n>", "run every nth point, from point i (counted from 0)").conflicts("index"))
    .option("--index <i>", `run one point (default: ${INDEX_VARIABLES.join(", ")})`)
    .option("--grace <duration>", "how long a command has to end after an interrupt", "5s")
    .option("--json", "print the outcomes as JSON, for scripts")
    .action(sweepCommand);
}
