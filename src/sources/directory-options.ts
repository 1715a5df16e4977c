import { fail } from "../issues/config-error.js";
import type { Warn } from "../issues/issue.js";
import { type OptionTypes, readOptions } from "../issues/options.js";
import { fileName } from "./file.js";

export interface DirectoryOptions {
  /**
   * One environment or several, as a list or between commas. Later ones win.
   * By default it is `APP_ENV`, `NODE_ENV` or `development`.
   */
  readonly environment?: string | readonly string[] | undefined;
  /** Each file is followed by this instance's own: for `2`, `default.*` by `default-2.*`. */
  readonly instance?: string | number | undefined;
  /** A variable, such as `NODE_CONFIG`, whose JSON object goes above the files and below the variables that they map. */
  readonly jsonVariable?: string | undefined;
}

/** The arguments of one call of `loadDir`, checked and copied. */
export interface DirectoryRequest {
  readonly folders: readonly string[];
  /** Empty if a variable is to choose. */
  readonly environments: readonly string[];
  readonly instance: string | undefined;
  readonly jsonVariable: string | undefined;
}

const OPTIONS: OptionTypes<DirectoryOptions> = { environment: "other", instance: "other", jsonVariable: "other" };

export function requestFor(
  folders: string | URL | readonly (string | URL)[],
  options: DirectoryOptions | undefined,
  warn: Warn,
): DirectoryRequest {
  const { environment, instance, jsonVariable } = readOptions("loadDir", options, OPTIONS, warn);
  const paths = [folders].flat().map(fileName);
  if (paths.length === 0) fail("usage", "loadDir takes at least one folder");
  const environments = [environment ?? []].flat().filter(Boolean);
  if (environments.some((name) => typeof name !== "string")) {
    fail("usage", "the option environment takes a name or a list of names");
  }
  const instanceName = instance ?? "";
  if (typeof instanceName !== "string" && typeof instanceName !== "number") {
    fail("usage", "the option instance takes a name or a number");
  }
  // What is no name may be the variable's value, so it is not quoted.
  if (jsonVariable !== undefined && !(typeof jsonVariable === "string" && /^[\w.-]+$/.test(jsonVariable))) {
    fail("usage", 'the option jsonVariable takes the name of a variable, such as "NODE_CONFIG"');
  }
  return { folders: paths, environments, instance: String(instanceName) || undefined, jsonVariable };
}
