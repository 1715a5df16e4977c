// What a folder that was written for node-config expects of variables.
import { issuesOf } from "../../issues/config-error.js";
import { suggest } from "../../issues/suggestion.js";
import { isNote } from "../../tree/directives.js";
import { isLimit } from "../../tree/limits.js";
import { writtenChildren } from "../../tree/lookup.js";
import { exactNumber, type Node, type RecordNode, type ScalarNode, scalarNode, stringIn } from "../../tree/node.js";
import { failAt, issueAt, keysOf, type Place, placeIn, rootPlace, withNode } from "../../tree/place.js";
import { parseFile } from "../file.js";
import { DATA_FORMATS, type DataFormat, extensionsOf, formatNamed, rowOf } from "../formats/formats.js";
import { dataIn } from "../formats/inline.js";
import type { Reading } from "../reading.js";
import { mappedLayers, type Mapping } from "./variable-layers.js";

const VARIABLE_FORMATS: readonly DataFormat[] = DATA_FORMATS.filter((format) => rowOf(format).inVariables);

/** The data in the variable's text that `at` holds. A fault quotes none of the text. */
function parsed(at: Place<ScalarNode>, format: DataFormat, { limits, warn }: Reading): Node | undefined {
  try {
    return dataIn(at.node, limits, (document) => rowOf(format).parse(document, warn));
  } catch (error) {
    if (issuesOf(error).some(isLimit)) throw error;
    return failAt(at, "syntax", `${at.node.origin.hiddenAs} is not valid ${format.toUpperCase()}`);
  }
}

/** The value for a variable's text under a `__format`. `at` holds that text, and `format` is where it was asked for. */
function formatted(at: Place<ScalarNode>, format: Place, reading: Reading): Node | undefined {
  const { node } = at;
  const text = node.value as string;
  const name = stringIn(format.node) ?? "";
  const subject = node.origin.hiddenAs!;
  if (name === "boolean") {
    if (text !== "true" && text !== "false") {
      reading.warn(issueAt(at, "invalid", `${subject} is neither true nor false, and is read as false`));
    }
    return scalarNode(text === "true", node.origin);
  }
  if (name === "number") {
    if (node.blank || Number.isNaN(Number(text))) failAt(at, "invalid", `${subject} is not a number`);
    return scalarNode(exactNumber(text.trim()), node.origin, 0, text.trim());
  }
  const parser = VARIABLE_FORMATS.find((each) => each === formatNamed(name));
  if (parser === undefined) {
    const names = [...VARIABLE_FORMATS.flatMap(extensionsOf), "boolean", "number"];
    failAt(format, "invalid", "no such format", suggest(name, names, "The formats are"));
  }
  const data = parsed(at, parser, reading);
  if (data?.kind !== "scalar") return data;
  return data.value === null ? undefined : scalarNode(data.value, node.origin, 0, data.text);
}

function mappingsAt(place: Place, reading: Reading): Mapping[] {
  const { node } = place;
  if (node === undefined || isNote(place.key, node) || (node.kind === "scalar" && node.blank)) return [];
  const entries = node.kind === "record" ? node.entries : undefined;
  if (entries !== undefined && !entries.has("__name") && !entries.has("__format")) {
    return writtenChildren(place).flatMap((child) => mappingsAt(child, reading));
  }
  const name = stringIn(entries === undefined ? node : entries.get("__name"));
  if (name === undefined || place.parent === undefined) {
    failAt(place, "invalid", 'expected the name of a variable under a key, or { "__name": ..., "__format": ... }');
  }
  const format = placeIn(place, "__format", entries?.get("__format"));
  const read = (text: ScalarNode): Node | undefined => {
    // To node-config an empty variable is unset, for text too.
    if (text.value === "") return undefined;
    return format.node === undefined ? text : formatted(withNode(place, text), format, reading);
  };
  return [{ name, keys: keysOf(place), read }];
}

/** The layers for `custom-environment-variables.*`, whose values name the variables that set their paths. */
export function customLayers(file: string, reading: Reading): RecordNode[] {
  return mappedLayers(mappingsAt(rootPlace(parseFile(file, {}, reading)), reading), reading);
}

/** The layer for a variable such as `NODE_CONFIG`, which holds a whole configuration as JSON. */
export function jsonLayers(name: string, reading: Reading): RecordNode[] {
  const read = (text: ScalarNode): Node | undefined => {
    const data = parsed(rootPlace(text), "json", reading);
    if (data === undefined || data.kind === "record") return data;
    return failAt(rootPlace(text), "invalid", `variable ${name} must hold a JSON object`);
  };
  return mappedLayers([{ name, keys: [], read }], reading);
}
