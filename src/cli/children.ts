import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as pause } from "node:timers/promises";
import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { SignalRepeats } from "../signal-repeats.js";
import { fileFault } from "../sources/decoding.js";
import { INTERRUPTS } from "../sweep/interrupts.js";
import type { Ending } from "../sweep/schedule.js";
import { isGroupRunning, signalGroup } from "../sweep/worker.js";
import type { Meter } from "./meter.js";

/** Signals that are the commands' own business. The sweep goes on. */
const RELAYED: readonly NodeJS.Signals[] = ["SIGUSR1", "SIGUSR2", "SIGCONT"];

/** Runs commands without a shell, each in a process group of its own, and leaves none running after an interrupt. */
export class Children {
  readonly #running: Set<number> = new Set();
  readonly #abort: AbortController = new AbortController();
  readonly signal: AbortSignal = this.#abort.signal;
  readonly #repeats: SignalRepeats = new SignalRepeats();
  #killed: boolean = false;

  constructor(
    private readonly meter: Meter,
    /** Where the commands' standard output goes. */
    private readonly output: NodeJS.WriteStream,
    /** How many milliseconds a command has to end after an interrupt, before it is killed. */
    private readonly grace: number,
  ) {
    for (const name of INTERRUPTS) process.on(name, () => this.#interrupt(name));
    for (const name of RELAYED) process.on(name, () => this.#signalAll(name));
    process.on("SIGTSTP", () => this.#suspend());
    process.on("exit", () => this.#kill());
  }

  #signalAll(signal: NodeJS.Signals): void {
    for (const pid of this.#running) signalGroup(pid, signal);
  }

  #kill(): void {
    this.#killed = true;
    this.#signalAll("SIGKILL");
  }

  #interrupt(signal: NodeJS.Signals): void {
    // Node undoes what nohup sets up, but nohup also takes the output off the terminal.
    if (signal === "SIGHUP" && !process.stdout.isTTY && !process.stderr.isTTY) return;
    if (this.#repeats.isRepeat) return;
    if (this.signal.aborted) return this.#kill();
    this.#repeats.note();
    this.#signalAll(signal);
    this.#abort.abort(signal);
    setTimeout(() => this.#kill(), this.grace).unref();
  }

  #suspend(): void {
    this.meter.clear();
    // The system drops a SIGTSTP to a group in a session of its own, as each command's is.
    this.#signalAll("SIGSTOP");
    process.kill(process.pid, "SIGSTOP");
  }

  /** A signal ends a wrapper such as a shell at once, while the program under it may still be saving its work. */
  async #endGroup(pid: number): Promise<void> {
    const deadline = performance.now() + this.grace;
    while (!this.#killed && performance.now() < deadline && isGroupRunning(pid)) await pause(50);
    signalGroup(pid, "SIGKILL");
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
    if (cutOff || signal !== null) await this.#endGroup(pid);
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
