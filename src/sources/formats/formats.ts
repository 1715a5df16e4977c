// The one list of formats. To add a format, write its parser, add its name to the types, and add its row to `ROWS`.
import { fail } from "../../issues/config-error.js";
import type { Warn } from "../../issues/issue.js";
import { quote } from "../../issues/rendering.js";
import type { Node } from "../../tree/node.js";
import type { Document } from "./document.js";
import { parseIni } from "./ini.js";
import { parseJson } from "./json.js";
import { writeJson, writeYaml } from "./serialize.js";
import { parseToml } from "./toml.js";
import { parseYaml } from "./yaml.js";

/** The formats that snapshots can be written in. */
export type OutputFormat = "json" | "yaml";
export type Format = "json" | "yaml" | "toml" | "ini" | "module";
export type DataFormat = Exclude<Format, "module">;

interface FormatRow {
  /** Without the dot, and the usual one first. Each also serves as a name for the format. */
  readonly extensions: readonly string[];
  /** Gives undefined for text that holds no value. */
  readonly parse: (document: Document, warn: Warn) => Node | undefined;
  /** Set if snapshots and the `print` command can be written in the format. */
  readonly write?: (data: unknown) => string;
  /** Set if node-config takes the format as a variable's `__format`. */
  readonly inVariables?: true;
}

const ROWS: Readonly<Record<DataFormat, FormatRow> & Record<OutputFormat, Required<Pick<FormatRow, "write">>>> = {
  json: { extensions: ["json", "jsonc"], parse: parseJson, write: writeJson, inVariables: true },
  yaml: { extensions: ["yaml", "yml"], parse: parseYaml, write: writeYaml, inVariables: true },
  toml: { extensions: ["toml"], parse: parseToml, inVariables: true },
  ini: { extensions: ["ini", "cfg"], parse: parseIni },
};

/** A module is run, not parsed, so it has no row. */
const MODULE_EXTENSIONS: readonly string[] = ["js", "mjs", "cjs", "ts", "mts", "cts"];

export const DATA_FORMATS: readonly DataFormat[] = Object.keys(ROWS) as DataFormat[];
export const FORMATS: readonly Format[] = [...DATA_FORMATS, "module"];
export const OUTPUT_FORMATS: readonly OutputFormat[] = DATA_FORMATS.filter(
  (format): format is OutputFormat => rowOf(format).write !== undefined,
);

export function rowOf(format: DataFormat): FormatRow {
  return ROWS[format];
}

export function extensionsOf(format: Format): readonly string[] {
  return format === "module" ? MODULE_EXTENSIONS : rowOf(format).extensions;
}

/** The format that has this name or extension. */
export function formatNamed(name: string): Format | undefined {
  return FORMATS.find((format) => format === name || extensionsOf(format).includes(name));
}

/** Names for a message, such as `json, yaml or toml`. */
export function alternatives(names: readonly string[]): string {
  return names.join(", ").replace(/, (?=[^,]*$)/, " or ");
}

/** Data as the text of a file. */
export function serialize(data: unknown, format: OutputFormat): string {
  if (!OUTPUT_FORMATS.includes(format)) fail("usage", `the format must be ${alternatives(OUTPUT_FORMATS.map(quote))}`);
  return ROWS[format].write(data);
}
