import { overhearInterrupts } from "./interrupts.js";
import { Progress } from "./progress.js";
import { warn } from "./run.js";
import { type Ending, pointPrinter } from "./schedule.js";
import { asSweep, type Sweep } from "./sweep.js";

/** For each folder, what ends the point that this process holds. */
const held: Map<string, (code: number) => void> = new Map();

/** Undefined until the first call, so that importing this listens to nothing. */
let interrupted: boolean | undefined;

/**
 * Claims the next point of a sweep, for a program that runs one point each time that it starts. It returns the first of
 * the points that were tried least often, or `undefined` if none is left. `folder` records the progress.
 *
 * The point counts as done when the process exits with 0 or asks for another point, and as failed on any other exit
 * code. After an interrupt such as SIGTERM, the point is released to run again, and this process gets no more points.
 *
 * @example
 * const point = nextPoint(sweep, "progress");
 * if (point !== undefined) withParams(point, () => train());
 */
export function nextPoint<P extends object>(given: Sweep<P>, folder: string | URL): P | undefined {
  const sweep = asSweep(given);
  const key = String(folder);
  held.get(key)?.(0);
  if (interrupted) return undefined;
  if (interrupted === undefined) overhearInterrupts(() => (interrupted = true));
  interrupted = false;
  const progress = new Progress(folder, sweep, performance.timeOrigin, false, warn);
  const ticket = progress.claimLeastTried(sweep.size);
  if (ticket === undefined) return undefined;
  const { index } = ticket;
  const point = pointPrinter()(sweep.at(index));
  const finish = (code: number): void => {
    process.off("exit", finish);
    held.delete(key);
    if (interrupted) return progress.abandon(ticket);
    const ending: Ending = Number(code) === 0 ? { status: "done" } : { status: "failed", error: `exit code ${code}` };
    progress.finish(ticket, { index, point, ...ending, ended: new Date().toISOString() });
  };
  held.set(key, finish);
  process.on("exit", finish);
  return sweep.at(index) as P;
}
