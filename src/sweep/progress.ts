import { rmSync } from "node:fs";
import { ConfigError, issuesOf, messageOf } from "../issues/config-error.js";
import { makeIssue, type Warn } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { createFile } from "../sources/writing.js";
import { type Outcome, Records } from "./records.js";
import type { Sweep } from "./sweep.js";
import { livenessOf, signalGroup, type Worker, workerFor } from "./worker.js";

/** The right to run one point. */
export interface Ticket {
  readonly index: number;
  readonly attempt: number;
}

/** What JSON would turn into `null` or `{}`, or refuse: a diverged loss, a Map, a bigint. */
function keepAll(_: string, value: unknown): unknown {
  if (value instanceof Map || value instanceof Set) return [...value];
  return typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)) ? String(value) : value;
}

/**
 * Hands out the points of a sweep to the processes that share a folder. A point is claimed by creating the file of
 * its next attempt, which only one process can do. So there are no locks, and nothing to repair after a crash.
 */
export class Progress {
  readonly #records: Records;
  readonly #me: string = `${JSON.stringify(workerFor(process.pid))}\n`;
  #reserved: boolean = false;

  constructor(
    folder: string | URL,
    sweep: Sweep,
    /** When this run began. A point that failed since then is another worker's failure, and is not tried again. */
    private readonly since: number,
    /** Whether a scheduler gave this worker its points, so that a claim from another machine must be stale. */
    private readonly assigned: boolean,
    private readonly warn: Warn,
  ) {
    this.#records = new Records(folder);
    this.#records.open(sweep);
  }

  /** Claims a point, unless it is finished or someone is running it. */
  claim(index: number, retryFailed: boolean = true): Ticket | undefined {
    const records = this.#records;
    for (let attempt = 1; ; attempt++) {
      let outcome = records.outcome(index, attempt);
      if (outcome === undefined) {
        const owner = records.worker(index, attempt, "claim");
        if (owner === undefined) return this.#take({ index, attempt });
        const last = records.worker(index, attempt + 1, "claim") === undefined;
        if (last && this.#isRunning(owner, { index, attempt })) return undefined;
        // It may have finished between the first look and its exit.
        outcome = records.outcome(index, attempt);
      }
      if (outcome?.status === "done" || Date.parse(outcome?.ended ?? "") > this.since) return undefined;
      if (outcome !== undefined && !retryFailed) return undefined;
    }
  }

  #take(ticket: Ticket): Ticket | undefined {
    if (!this.#reserved) this.#records.reserve();
    this.#reserved = true;
    return createFile(this.#records.file(ticket.index, ticket.attempt, "claim"), this.#me) ? ticket : undefined;
  }

  #isRunning(owner: Worker, { index, attempt }: Ticket): boolean {
    const liveness = livenessOf(owner);
    if (liveness === "elsewhere" && !this.assigned) {
      const file = this.#records.file(index, attempt, "claim");
      const hint = "If nothing is running it there, delete that file, or run the point by its index or shard.";
      this.warn(makeIssue("progress", `point ${index} is claimed on ${quote(owner.host)}`, { source: { file }, hint }));
    }
    if (liveness !== "dead") return liveness === "alive" || !this.assigned;
    // A command can outlive a runner that was killed. Nothing will record its result, so it is ended first.
    const child = this.#records.worker(index, attempt, "child");
    if (child === undefined || livenessOf(child) !== "alive") return false;
    if (child.start === undefined || child.pid < 2) return true;
    signalGroup(child.pid, "SIGKILL");
    return false;
  }

  /** Notes the process that runs a point's command. */
  noteChild({ index, attempt }: Ticket, pid: number): void {
    createFile(this.#records.file(index, attempt, "child"), `${JSON.stringify(workerFor(pid))}\n`);
  }

  /** Gives a point back, as if it had not been claimed. */
  abandon({ index, attempt }: Ticket): void {
    for (const kind of ["child", "claim"] as const) rmSync(this.#records.file(index, attempt, kind), { force: true });
  }

  /** Records an outcome. If the disk is full it still tries, in the reserved room, and then throws. */
  finish(ticket: Ticket, outcome: Outcome): void {
    const file = this.#records.file(ticket.index, ticket.attempt, "json");
    const text = this.#textOf(outcome);
    try {
      createFile(file, text);
    } catch (error) {
      this.#records.release();
      let hint = "This result was saved, as were all before it. Make room, and run again to go on.";
      try {
        createFile(file, text);
      } catch {
        this.abandon(ticket);
        hint = `Point ${ticket.index} will run again. All results before it are safe.`;
      }
      throw new ConfigError(
        issuesOf(error).map((issue) => ({ ...issue, hint })),
        { cause: error },
      );
    }
  }

  #textOf(outcome: Outcome): string {
    try {
      return `${JSON.stringify(outcome, keepAll)}\n`;
    } catch (error) {
      const why = messageOf(error).split("\n", 1)[0]!;
      this.warn(
        makeIssue("progress", `the result of point ${outcome.index} is not JSON, and was not recorded: ${why}`),
      );
      return `${JSON.stringify({ ...outcome, result: undefined })}\n`;
    }
  }
}
