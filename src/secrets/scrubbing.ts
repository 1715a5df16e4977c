export const MASK: string = "[secret]";

/** The means to mask someone else's words. They load at the first failure. */
export function scrubbers(): typeof import("./scrubber.js") {
  return require("./scrubber.js") as typeof import("./scrubber.js");
}
