export { application } from "./application.js";
export { reload } from "./reload.js";
export { run } from "./run.js";

export type { Change } from "../inspect/changes.js";
export type { App, Application, Health, Reloaded, Status } from "./application.js";
export type { RunOptions } from "./options.js";
export type { Built } from "./run.js";
