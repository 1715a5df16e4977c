import { renderValue } from "../inspect/changes.js";
import { visible } from "../issues/rendering.js";
import type { Outcome } from "../sweep/records.js";
import { paint } from "./output.js";

function renderPoint({ point }: Outcome): string {
  return Object.entries(point)
    .map(([path, value]) => `${visible(path)}=${renderValue(value)}`)
    .join(" ");
}

function renderTime(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  if (seconds < 60) return `${seconds}s`;
  return seconds < 3600
    ? `${Math.floor(seconds / 60)}m ${seconds % 60}s`
    : `${Math.floor(seconds / 3600)}h ${Math.floor((seconds % 3600) / 60)}m`;
}

/** Shows how far a sweep is, on standard error: a bar on a terminal, and otherwise a line for each point. */
export class Meter {
  readonly live: boolean = process.stderr.isTTY && process.env["TERM"] !== "dumb";
  readonly #started: number = Date.now();
  #ran: number = 0;
  #failed: number = 0;
  #skipped: number = 0;

  constructor(private readonly total: number) {}

  skip(): void {
    this.#skipped++;
  }

  add(outcome: Outcome): void {
    this.#ran++;
    const failed = outcome.status === "failed";
    if (failed) this.#failed++;
    const words = failed ? paint("red", `failed (${visible(outcome.error!)})`, process.stderr) : "done";
    if (this.live && !failed) return this.draw();
    this.write(
      `[${this.#ran + this.#skipped}/${this.total}] point ${outcome.index} ${words}: ${renderPoint(outcome)}\n`,
      process.stderr,
    );
  }

  /** Writes whole lines above the bar. */
  write(lines: string, stream: NodeJS.WriteStream): void {
    this.clear();
    stream.write(lines);
    this.draw();
  }

  clear(): void {
    if (this.live) process.stderr.write("\r\u001b[K");
  }

  draw(): void {
    if (!this.live) return;
    const seen = this.#ran + this.#skipped;
    const filled = Math.round((24 * seen) / Math.max(1, this.total));
    const left =
      this.#ran === 0 ? "" : `, ${renderTime(((Date.now() - this.#started) / this.#ran) * (this.total - seen))} left`;
    const line = `${"█".repeat(filled)}${"░".repeat(24 - filled)} ${seen}/${this.total}${this.#failed > 0 ? `, ${this.#failed} failed` : ""}${left}`;
    process.stderr.write(`\r\u001b[K${line.slice(0, (process.stderr.columns || 80) - 1)}`);
  }
}
