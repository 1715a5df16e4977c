// The variables and flags that tell node-config what to load. `loadDir` reads none of them unasked, and says so.
import { builtin } from "../../builtins.js";
import { makeIssue } from "../../issues/issue.js";
import type { DirectoryRequest } from "../directory-options.js";
import type { Reading } from "../reading.js";

interface Switch {
  readonly name: string;
  /** Whether this call of `loadDir` loads what the switch's value asks for. */
  readonly isFollowed: (value: string, request: DirectoryRequest, reading: Reading) => boolean;
  /** Our form of the switch. */
  readonly hint: string;
  /** Set if we read the variable too, so that only the flag is passed over. */
  readonly onlyAsFlag?: true;
}

function namesEnvironments(value: string, { environments }: DirectoryRequest): boolean {
  return value.replaceAll(" ", "") === environments.join(",").replaceAll(" ", "");
}

function namesFolders(value: string, { folders }: DirectoryRequest, { disk }: Reading): boolean {
  const resolved = (names: readonly string[]): string => names.map((name) => disk.pathOf(name)).join("\0");
  return resolved(value.split(builtin("path").delimiter).filter(Boolean)) === resolved(folders);
}

const ENVIRONMENT_HINT: string = "Set the variable APP_ENV, or pass loadDir the environment option.";

const SWITCHES: readonly Switch[] = [
  { name: "NODE_ENV", isFollowed: namesEnvironments, hint: ENVIRONMENT_HINT, onlyAsFlag: true },
  { name: "NODE_CONFIG_ENV", isFollowed: namesEnvironments, hint: ENVIRONMENT_HINT },
  {
    name: "NODE_CONFIG",
    isFollowed: (value, { jsonVariable }, { variables }) =>
      jsonVariable !== undefined && variables.get(jsonVariable) === value,
    hint: 'Pass loadDir { jsonVariable: "NODE_CONFIG" }, which reads that variable. A later load(...) would beat custom-environment-variables.',
  },
  {
    name: "NODE_APP_INSTANCE",
    isFollowed: (value, { instance }) => value === instance,
    hint: "Pass loadDir { instance: process.env.NODE_APP_INSTANCE }. A later loadFile would beat the local files and custom-environment-variables.",
  },
  {
    name: "NODE_CONFIG_DIR",
    isFollowed: namesFolders,
    hint: 'Write loadDir(process.env.NODE_CONFIG_DIR?.split(path.delimiter) ?? "config").',
  },
];

/** Warns of each switch that is set, and would have made node-config load something else. Values are not quoted. */
export function warnOfSwitches(request: DirectoryRequest, reading: Reading): void {
  const { variables, warn } = reading;
  const flags = process.argv.slice(2);
  for (const { name, isFollowed, hint, onlyAsFlag } of SWITCHES) {
    const isPassedOver = (value: string | undefined): boolean =>
      Boolean(value) && !isFollowed(value!, request, reading);
    if (!onlyAsFlag && isPassedOver(variables.get(name))) {
      const source = variables.sourceOf(name);
      warn(makeIssue("usage", `variable ${name} is set, but only node-config reads it`, { source, hint }));
    }
    const start = `--${name}=`;
    if (isPassedOver(flags.find((flag) => flag.startsWith(start))?.slice(start.length))) {
      warn(makeIssue("usage", `the flag --${name} is given, but only node-config reads it`, { hint }));
    }
  }
}
