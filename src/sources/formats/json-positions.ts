import type { Document } from "./document.js";

/**
 * Marks every value of a JSON text in order, and throws if the text has a fault. It is many times slower than
 * `JSON.parse`, so it is loaded and run only when an issue needs a position.
 */
export function markJson(document: Document): void {
  (require("./jsonc.js") as typeof import("./jsonc.js")).visitJson(document);
}
