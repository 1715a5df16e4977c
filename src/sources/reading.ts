import type { Tree } from "../tree/tree.js";
import type { FileReading } from "./disk.js";
import type { Environment } from "./variables/environment.js";

/** What a loader needs in order to read files and variables. */
export interface Reading extends FileReading {
  /** The variables so far. A `.env` file adds to them. */
  variables: Environment;
  /** What has been loaded, to tell a misspelt variable by. No layer depends on it. */
  readonly tree: Tree;
}
