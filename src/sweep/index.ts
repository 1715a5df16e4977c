export { loadSweep } from "./load.js";
export { nextPoint } from "./next-point.js";
export { readProgress } from "./records.js";
export { runSweep } from "./run.js";
export { chain, fixed, product, zip } from "./sweep.js";

export type { Outcome } from "./records.js";
export type { SweepOptions } from "./run.js";
export type { Counts } from "./schedule.js";
export type { Point, Sweep } from "./sweep.js";
