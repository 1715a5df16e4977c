export { loadArgs } from "./load-args.js";

export type { ArgsOptions, ArgsResult } from "./load-args.js";
