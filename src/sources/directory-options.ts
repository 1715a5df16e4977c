import { fail } from "../issues/config-error.js";
import type { Warn } from "../issues/issue.js";
import { type OptionTypes, readOptions } from "../issues/options.js";
import { fileName } from "./file.js";

export interface DirectoryOptions {
  /**
   * The environment to load, or several as a list or separated by commas, of which later ones win. The default is
   * `APP_ENV`, then `NODE_ENV`, then `development`.
   */
  readonly environment?: string | readonly string[] | undefined;
  /**
   * The name or number of this instance of the app. With `2`, `default-2.*` is loaded after `default.*`, and so on for
   * each file.
   */
  readonly instance?: string | number | undefined;
  /**
   * The name of an environment variable that holds a JSON object, such as `NODE_CONFIG`. The object overrides the
   * files, and the variables in `custom-environment-variables.*` override the object.
   */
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
