import { extname, join } from "node:path";
import { fail } from "../issues/config-error.js";
import { type IssueDetails, makeIssue } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { didYouMean, listNames } from "../issues/suggestion.js";
import { fold, matchName } from "../tree/spelling.js";
import type { Disk } from "./disk.js";
import { formatOf } from "./file.js";
import type { Reading } from "./source.js";

function isConfigFile(name: string): boolean {
  return formatOf(name) !== undefined && !/^\.|\.(?:d|schema)\.\w+$/.test(name);
}

function stemOf(name: string): string {
  return name.slice(0, -extname(name).length);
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

/** The files that `loadDir` reads, in order. */
export function filesFor(directory: string, option: string | undefined, { variables, warn, disk }: Reading): string[] {
  const files = filesIn(directory, disk);
  const variable = option ? undefined : ["APP_ENV", "NODE_ENV"].find((name) => variables.get(name));
  const environment = option || (variable && variables.get(variable)) || "development";
  const find = (stem: string): string | undefined => matchName(stem, files.keys());
  const source: IssueDetails["source"] = { file: directory };

  if ((option || variable) && find(environment) === undefined && find(`local-${environment}`) === undefined) {
    const stems = [...files.keys()].map((stem) => stem.replace(/^local-/i, ""));
    const known = [...new Set(stems)].filter((stem) => !/^(?:default|local)$/i.test(stem));
    const subject = option ? `the environment ${quote(option)}` : `the environment that ${variable} names`;
    const message = `${subject} has no file; those that have one: ${listNames(known)}`;
    const hint = option ? didYouMean(option, known) : undefined;
    // NODE_ENV is set by tools that know nothing of this folder.
    if (variable === "NODE_ENV") warn(makeIssue("file", message, { source }));
    else fail("file", message, { source, hint });
  }

  // Without it, a service that reloads would go on with the layers below it.
  const before = JSON.parse((disk.contentBefore(directory) as string | undefined) ?? "[]") as string[];
  for (const stem of ["default", environment]) {
    const name = before.find((each) => fold(stemOf(each)) === fold(stem));
    if (name === undefined || find(stem) !== undefined) continue;
    fail("file", "this file was loaded before, and is gone", {
      source: { file: join(directory, name) },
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
  return [...stems].map((stem) => {
    const names = files.get(stem!)!;
    if (names.length > 1) {
      fail("file", `${listNames(names)} are the same layer in different formats`, { source, hint: "Keep one." });
    }
    return join(directory, names[0]!);
  });
}
