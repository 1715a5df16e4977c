export { toGraph } from "./graph.js";
export { impact } from "./impact.js";
export { toSchema } from "./schema.js";
export { saveSnapshot, snapshot } from "./snapshot.js";
export { diff, explain, flatten } from "./provenance.js";

export type { Change } from "./changes.js";
export type { Impact } from "./impact.js";
export type { SaveOptions, SnapshotOptions } from "./snapshot.js";
export type { Explanation } from "./provenance.js";
