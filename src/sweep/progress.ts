import { builtin } from "../builtins.js";
import { ConfigError, issuesOf, messageOf } from "../issues/config-error.js";
import { makeIssue, type Warn } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { createFile } from "../sources/writing.js";
import { isBuiltIn } from "../tree/plain-objects.js";
import { type Outcome, Records } from "./records.js";
import type { Sweep } from "./sweep.js";
import { livenessOf, signalGroup, workerFor } from "./worker.js";

const { rmSync } = builtin("fs");

/** The right to run one point. */
export interface Ticket {
  readonly index: number;
  readonly attempt: number;
}

/** A claim by a process that cannot be seen from here, and so may be running or long dead. */
export interface ForeignClaim extends Ticket {
  readonly host: string;
}

export function isForeign(claim: Ticket): claim is ForeignClaim {
  return "host" in claim;
}

/** What JSON would turn into `null` or `{}`, or refuse: a diverged loss, a Map, a bigint. */
function keepAll(_: string, value: unknown): unknown {
  if (isBuiltIn(value, "Map") || isBuiltIn(value, "Set")) return [...value];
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

  /** Claims a point. Gives undefined if it has ended or is running, and another machine's claim if that holds it. */
  claim(index: number): Ticket | ForeignClaim | undefined {
    const next = this.#nextAttempt(index);
    return next === undefined || isForeign(next) || this.#take(next) ? next : undefined;
  }

  /** Claims the first of the points tried least often, so that one that always fails or crashes holds up no other. */
  claimLeastTried(size: number): Ticket | undefined {
    const retries: Ticket[] = [];
    const foreign: ForeignClaim[] = [];
    for (let index = 0; index < size; index++) {
      const next = this.#nextAttempt(index);
      if (next === undefined) continue;
      if (isForeign(next)) foreign.push(next);
      else if (next.attempt > 1) retries.push(next);
      else if (this.#take(next)) return next;
    }
    const ticket = retries.sort((a, b) => a.attempt - b.attempt).find((retry) => this.#take(retry));
    if (ticket === undefined) for (const claim of foreign) this.warnOf(claim);
    return ticket;
  }

  /** Says that a point is left unfinished, and how to take it over. */
  warnOf({ index, attempt, host }: ForeignClaim): void {
    const file = this.#records.file(index, attempt, "claim");
    const hint = "If nothing is running it there, delete that file, or run the point by its index or shard.";
    this.warn(makeIssue("progress", `point ${index} is claimed on ${quote(host)}`, { source: { file }, hint }));
  }

  /** What `claim` would give, before anything is written. */
  #nextAttempt(index: number): Ticket | ForeignClaim | undefined {
    const records = this.#records;
    for (let attempt = 1; ; attempt++) {
      let outcome = records.outcome(index, attempt);
      if (outcome === undefined) {
        const owner = records.worker(index, attempt, "claim");
        if (owner === undefined) return { index, attempt };
        if (records.worker(index, attempt + 1, "claim") === undefined) {
          const liveness = livenessOf(owner);
          if (liveness === "elsewhere" && !this.assigned) return { index, attempt, host: owner.host };
          if (liveness === "alive" || (liveness === "dead" && !this.#endChild({ index, attempt }))) return undefined;
        }
        // It may have finished between the first look and its exit.
        outcome = records.outcome(index, attempt);
      }
      if (outcome?.status === "done" || Date.parse(outcome?.ended ?? "") > this.since) return undefined;
    }
  }

  #take({ index, attempt }: Ticket): boolean {
    if (!this.#reserved) this.#records.reserve();
    this.#reserved = true;
    return createFile(this.#records.file(index, attempt, "claim"), this.#me);
  }

  /**
   * Ends a command that outlived its runner, since nothing will record its result. False if it is left running,
   * because its number may by now be another process's.
   */
  #endChild({ index, attempt }: Ticket): boolean {
    const child = this.#records.worker(index, attempt, "child");
    if (child === undefined || livenessOf(child) !== "alive") return true;
    if (child.start === undefined || child.pid < 2) return false;
    signalGroup(child.pid, "SIGKILL");
    return true;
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
