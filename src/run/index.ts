export { reload } from "./reload.js";
export { run } from "./run.js";

export type { Change } from "../inspect/changes.js";
export type { App, Reloaded, RunOptions } from "./options.js";
