export { toGraph } from "./graph.js";
export { toSchema } from "./schema.js";
export { saveSnapshot, snapshot } from "./snapshot.js";
export { diff, explain, flatten } from "./provenance.js";

export type { Change } from "./changes.js";
export type { SaveOptions, SnapshotOptions } from "./snapshot.js";
export type { Explanation } from "./provenance.js";
