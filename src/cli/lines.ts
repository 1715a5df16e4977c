// `check --format lines`: issues in the form that compilers use, which editors and CI services understand.
import { statSync } from "node:fs";
import type { Issue } from "../issues/issue.js";
import { visible } from "../issues/rendering.js";

/** Where to put an issue that has no file of its own. */
export interface Places {
  /** The lowest config file. */
  readonly config: string;
  readonly module: string | undefined;
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export function issueLine(issue: Issue, severity: "error" | "warning", { config, module }: Places): string {
  const { code, path, message, hint, source: { file, line = 1, column = 1, flag } = {} } = issue;
  // An editor cannot open a folder at a line.
  const own = file === undefined || isFolder(file) ? undefined : file;
  const place = own ?? (code === "definition" ? module : undefined) ?? config;
  const text = [file === place ? undefined : (file ?? flag), path, message].filter(Boolean).join(": ");
  return visible(`${place}:${line}:${column}: ${severity}: ${text}${hint === undefined ? "" : `. ${hint}`}`);
}
