// Which files `loadDir` reads, and in what order. The order is node-config's.
import { builtin } from "../builtins.js";
import { fail } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { didYouMean, listNames } from "../issues/suggestion.js";
import type { RecordNode } from "../tree/node.js";
import { fold } from "../tree/spelling.js";
import type { DirectoryRequest } from "./directory-options.js";
import { LayerReader } from "./file.js";
import { Folder } from "./folder.js";
import type { Reading } from "./reading.js";
import { warnOfSwitches } from "./variables/node-config-switches.js";
import { customLayers, jsonLayers } from "./variables/node-config.js";

/** The environment when none is named. It needs no file of its own, whether it is named or not. */
const DEFAULT_ENVIRONMENT: string = "development";

const EMPTY_FILE_HINT: string = "If the environment needs no settings of its own, give it a JSON file that holds {}.";

const VARIABLES_FILE: string = "custom-environment-variables";

/** Where several folders have a file for one layer, node-config orders those files by extension, and then by folder. */
const EXTENSION_ORDER: readonly string[] = [".js", ".cjs", ".mjs", ".ts", ".json", ".jsonc", ".toml", ".yaml", ".yml"];

/** A layer of `loadDir`. One with a higher rank is loaded later, whichever folder it is from. */
export interface RankedLayer {
  readonly layer: RecordNode;
  readonly rank: number;
}

export interface DirectoryLayers {
  /** The files that were looked for, without extensions. Ranks can be compared only where these are equal. */
  readonly stems: readonly string[];
  readonly ranked: readonly RankedLayer[];
}

function withInstance(stems: readonly string[], instance: string | undefined): readonly string[] {
  return instance === undefined ? stems : stems.flatMap((stem) => [stem, `${stem}-${instance}`]);
}

/** The environments that have a file, for a message. */
function knownEnvironments(folders: readonly Folder[]): string[] {
  const stems = folders
    .flatMap((folder) => [...folder.files.keys()])
    .filter((stem) => fold(stem) !== fold(VARIABLES_FILE))
    .map((stem) => stem.replace(/^local-/i, ""));
  return [...new Set(stems)].filter((stem) => !/^(?:default|local)$/i.test(stem));
}

/** The environments that the option or a variable names. Each of them should have a file in one of the folders. */
function environmentsFor(request: DirectoryRequest, folders: readonly Folder[], reading: Reading): string[] {
  const { variables, warn } = reading;
  const isOption = request.environments.length > 0;
  const variable = isOption ? undefined : ["APP_ENV", "NODE_ENV"].find((name) => variables.get(name));
  if (!isOption && variable === undefined) return [DEFAULT_ENVIRONMENT];
  const hasFile = (name: string): boolean =>
    withInstance([name, `local-${name}`], request.instance).some((stem) => folders.some((each) => each.has(stem)));
  // A comma may also be part of a file's name.
  const environments = (isOption ? request.environments : [variables.get(variable!)!]).flatMap((text) =>
    hasFile(text) ? text : text.split(",").map((name) => name.trim()),
  );

  for (const [at, name] of environments.entries()) {
    if (hasFile(name) || name === DEFAULT_ENVIRONMENT) continue;
    const known = knownEnvironments(folders);
    const which = environments.length === 1 ? "the environment" : `environment ${at + 1} of those`;
    const subject = isOption ? `the environment ${quote(name)}` : `${which} that ${variable} names`;
    const message = `${subject} has no file; those that have one: ${listNames(known)}`;
    const hint = (isOption ? didYouMean(name, known) : undefined) ?? EMPTY_FILE_HINT;
    const details = { source: { file: folders[0]!.path }, hint };
    if (variable !== "NODE_ENV") fail("file", message, details);
    // NODE_ENV is set by tools that know nothing of this folder, which may have no environments at all.
    if (known.length > 0) warn(makeIssue("file", message, details));
  }
  return environments;
}

/** The files for these stems, each with its rank, in order. A file that is named twice takes the later place. */
function filesFor(stems: readonly string[], folders: readonly Folder[], first: number): [string, number][] {
  const ranks = new Map<string, number>();
  for (const [at, stem] of stems.entries()) {
    for (const folder of folders) {
      const file = folder.fileFor(stem);
      if (file === undefined) continue;
      const index = EXTENSION_ORDER.indexOf(builtin("path").extname(file).toLowerCase());
      const fraction = (index < 0 ? EXTENSION_ORDER.length : index) / (EXTENSION_ORDER.length + 1);
      ranks.delete(file);
      ranks.set(file, first + at + fraction);
    }
  }
  return [...ranks].sort(([, a], [, b]) => a - b);
}

function refuseEmpty(folders: readonly Folder[]): never {
  const names = listNames(folders.flatMap((folder) => [...folder.files.values()].flat()));
  const [subject, whose] = folders.length === 1 ? ["the folder has", "Its"] : ["the folders have", "Their"];
  return fail("file", `${subject} no default file, and none for this environment`, {
    source: { file: folders[0]!.path },
    hint: `${whose} config files: ${names}.`,
  });
}

/** The layers that `loadDir` adds, in order. */
export function layersIn(request: DirectoryRequest, reading: Reading): DirectoryLayers {
  const { instance, jsonVariable } = request;
  const folders = request.folders.map((path) => new Folder(path, reading.disk));
  const environments = environmentsFor(request, folders, reading);
  warnOfSwitches({ ...request, environments }, reading);

  const shared = withInstance(["default", ...environments], instance);
  // Without such a file, a service that reloads would go on with the layers below it.
  for (const folder of folders) folder.requireAsBefore([...shared, VARIABLES_FILE]);
  const local = environments.flatMap((environment) => ["local", `local-${environment}`]);
  const stems = [...shared, ...withInstance(local, instance)];
  const files = filesFor(stems, folders, 0);
  if (files.length === 0) refuseEmpty(folders);

  const ranked: RankedLayer[] = [];
  const add = (layers: readonly RecordNode[], rank: number): void =>
    layers.forEach((layer) => ranked.push({ layer, rank }));
  for (const [file, rank] of files) add(new LayerReader(reading).file(file), rank);
  if (jsonVariable !== undefined) add(jsonLayers(jsonVariable, reading), stems.length);
  for (const [file, rank] of filesFor([VARIABLES_FILE], folders, stems.length + 1)) {
    add(customLayers(file, reading), rank);
  }
  return { stems, ranked };
}
