import { builtin } from "../builtins.js";
import { fail } from "../issues/config-error.js";
import { type IssueDetails, makeIssue } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { didYouMean, listNames } from "../issues/suggestion.js";
import type { RecordNode } from "../tree/node.js";
import { fold, matchName } from "../tree/spelling.js";
import type { Disk } from "./disk.js";
import { formatOf, LayerReader } from "./file.js";
import { alternatives, DATA_FORMATS } from "./formats/formats.js";
import type { Reading } from "./reading.js";
import { customLayers, warnOfSwitches } from "./variables/node-config.js";

const VARIABLES_FILE: string = "custom-environment-variables";

/** The formats that node-config reads and we do not count too, so that such a layer is not passed over. */
function isConfigFile(name: string): boolean {
  const isData = formatOf(name) !== undefined || /\.(?:json5|hjson|cson|coffee|iced|properties|xml)$/i.test(name);
  return isData && !/^\.|\.(?:d|schema)\.\w+$/.test(name);
}

function stemOf(name: string): string {
  return name.slice(0, -builtin("path").extname(name).length);
}

/** The config files of a folder, by name without extension. */
function filesIn(directory: string, disk: Disk): Map<string, string[]> {
  const files = new Map<string, string[]>();
  for (const name of disk.names(directory, isConfigFile)) {
    const stem = stemOf(name);
    files.set(stem, [...(files.get(stem) ?? []), name]);
  }
  return files;
}

/** The one file of a layer. */
function onlyFile(directory: string, names: readonly string[]): string {
  const unread = names.find((name) => formatOf(name) === undefined);
  if (unread !== undefined) {
    fail("file", `${quote(unread)} is named as a layer, but its format is not read`, {
      source: { file: builtin("path").join(directory, unread) },
      hint: `Convert it to ${alternatives(DATA_FORMATS.map((format) => format.toUpperCase()))}; each may have comments. If it is no layer, rename it.`,
    });
  }
  if (names.length > 1) {
    const details = { source: { file: directory }, hint: "Keep one." };
    fail("file", `${listNames(names)} are the same layer in different formats`, details);
  }
  return builtin("path").join(directory, names[0]!);
}

/** The layers that `loadDir` adds, in order. */
export function layersIn(directory: string, option: string | undefined, reading: Reading): RecordNode[] {
  const { variables, warn, disk } = reading;
  const files = filesIn(directory, disk);
  const variable = option ? undefined : ["APP_ENV", "NODE_ENV"].find((name) => variables.get(name));
  const environment = option || (variable && variables.get(variable)) || "development";
  const find = (stem: string): string | undefined => matchName(stem, files.keys());
  const source: IssueDetails["source"] = { file: directory };

  const switches = ["NODE_CONFIG_ENV", "NODE_CONFIG", "NODE_APP_INSTANCE"].filter((name) => variables.get(name));
  if (switches.length > 0) warnOfSwitches(switches, environment, reading);

  if ((option || variable) && find(environment) === undefined && find(`local-${environment}`) === undefined) {
    const stems = [...files.keys()]
      .filter((stem) => stem !== find(VARIABLES_FILE))
      .map((stem) => stem.replace(/^local-/i, ""));
    const known = [...new Set(stems)].filter((stem) => !/^(?:default|local)$/i.test(stem));
    const subject = option ? `the environment ${quote(option)}` : `the environment that ${variable} names`;
    const message = `${subject} has no file; those that have one: ${listNames(known)}`;
    const hint = option ? didYouMean(option, known) : undefined;
    if (variable !== "NODE_ENV") fail("file", message, { source, hint });
    // NODE_ENV is set by tools that know nothing of this folder, which may have no environments at all.
    if (known.length > 0) warn(makeIssue("file", message, { source }));
  }

  // Without it, a service that reloads would go on with the layers below it.
  const before = JSON.parse((disk.contentBefore(directory) as string | undefined) ?? "[]") as string[];
  for (const stem of ["default", environment, VARIABLES_FILE]) {
    const name = before.find((each) => fold(stemOf(each)) === fold(stem));
    if (name === undefined || find(stem) !== undefined) continue;
    fail("file", "this file was loaded before, and is gone", {
      source: { file: builtin("path").join(directory, name) },
      hint: "To do without it, write {} in it.",
    });
  }

  const stems = new Set(["default", environment, "local", `local-${environment}`].map(find));
  stems.delete(undefined);
  if (stems.size === 0) {
    fail("file", "the folder has no default file, and none for this environment", {
      source,
      hint: `Its config files: ${listNames([...files.values()].flat())}.`,
    });
  }
  const layers = [...stems].flatMap((stem) => new LayerReader(reading).file(onlyFile(directory, files.get(stem!)!)));
  const mapping = find(VARIABLES_FILE);
  if (mapping === undefined) return layers;
  return [...layers, ...customLayers(onlyFile(directory, files.get(mapping)!), reading)];
}
