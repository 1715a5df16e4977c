import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { fileFault } from "../sources/decoding.js";
import type { Ending } from "../sweep/schedule.js";
import { signalGroup } from "../sweep/worker.js";
import type { Meter } from "./meter.js";

/** How long a command has to end after an interrupt, before it is killed. */
const GRACE_MILLISECONDS: number = 5000;
const INTERRUPTS: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP"];

/** Runs commands without a shell, each in a process group of its own, and leaves none running after an interrupt. */
export class Children {
  readonly #running: Set<number> = new Set();
  readonly #abort: AbortController = new AbortController();
  readonly signal: AbortSignal = this.#abort.signal;

  constructor(
    private readonly meter: Meter,
    /** Where the commands' standard output goes. */
    private readonly output: NodeJS.WriteStream,
  ) {
    for (const name of INTERRUPTS) process.on(name, () => this.#interrupt(name));
    process.on("exit", () => this.#signalAll("SIGKILL"));
  }

  #signalAll(signal: NodeJS.Signals): void {
    for (const pid of this.#running) signalGroup(pid, signal);
  }

  #interrupt(signal: NodeJS.Signals): void {
    // Node undoes what nohup sets up, but nohup also takes the output off the terminal.
    if (signal === "SIGHUP" && !process.stdout.isTTY && !process.stderr.isTTY) return;
    this.#signalAll(this.signal.aborted ? "SIGKILL" : signal);
    this.#abort.abort(signal);
    setTimeout(() => this.#signalAll("SIGKILL"), GRACE_MILLISECONDS).unref();
  }

  async run([program, ...args]: readonly string[], index: number, onStart: (pid: number) => void): Promise<Ending> {
    const { meter, output } = this;
    const child = spawn(program!, args, {
      detached: process.platform !== "win32",
      stdio: meter.live ? ["ignore", "pipe", "pipe"] : ["ignore", output, process.stderr],
      env: { ...process.env, SWEEP_INDEX: String(index) },
    });
    const { pid } = child;
    if (pid === undefined) {
      const [error] = (await once(child, "error")) as [unknown];
      fail("usage", `cannot run ${quote(program!)}: ${fileFault(error)}`);
    }
    for (const [input, stream] of [
      [child.stdout, output],
      [child.stderr, process.stderr],
    ] as const) {
      if (input !== null) {
        createInterface({ input }).on("line", (line) => meter.write(`${line}\n`, stream));
      }
    }
    this.#running.add(pid);
    const closed: Promise<unknown> = once(child, "close");
    onStart(pid);
    const [code, signal] = (await once(child, "exit")) as [number | null, string | null];
    // Whatever it said with its exit code, a command that was interrupted has not finished its point.
    const cutOff = this.signal.aborted;
    if (cutOff) signalGroup(pid, "SIGKILL");
    this.#running.delete(pid);
    // Something that it started in the background may hold its output open.
    await Promise.race([closed, once(AbortSignal.timeout(500), "abort")]);
    for (const input of [child.stdout, child.stderr]) input?.destroy();
    if (cutOff) return undefined;
    return code === 0
      ? { status: "done" }
      : { status: "failed", error: code === null ? `killed by ${signal}` : `exit code ${code}` };
  }
}
