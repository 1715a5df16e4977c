import { duration, object } from "config-injector";
import { server } from "./server.js";

/** The options of `run` that differ between environments. They are read once, when the process starts. */
export const runOptions = object({
  retry: duration.optional().describe("For how long to try again while the database is down. Read once."),
  stopDelay: duration.optional().describe("How long to go on serving after SIGTERM. Read once."),
  stopTimeout: duration.default("25s").describe("How long the whole shutdown may take. Read once."),
});

export default { app: server, run: runOptions };
