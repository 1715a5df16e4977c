import { dependencies } from "../../dependencies.js";
import { fail } from "../../issues/config-error.js";
import { visible } from "../../issues/rendering.js";
import { plainValue } from "./yaml-scalars.js";

export type OutputFormat = "json" | "yaml";

/** A number that is written digit for digit. */
export class Digits {
  constructor(readonly text: string) {}
}

/** `JSON.stringify`, but for `Digits`, and with the control characters that it lets through escaped. */
function toJson(value: unknown, indent: string | undefined): string {
  if (value instanceof Digits) return value.text;
  if (typeof value !== "object" || value === null) return visible(JSON.stringify(value) ?? "null");
  const inner = indent === undefined ? undefined : `${indent}  `;
  const items = Array.isArray(value)
    ? value.map((item: unknown) => toJson(item, inner))
    : Object.entries(value)
        .filter(([, item]) => item !== undefined)
        .map(([key, item]) => `${toJson(key, inner)}:${inner ? " " : ""}${toJson(item, inner)}`);
  const [open, close] = Array.isArray(value) ? ["[", "]"] : ["{", "}"];
  if (inner === undefined || items.length === 0) return `${open}${items.join(",")}${close}`;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}

export function toJsonLine(data: unknown): string {
  return toJson(data, undefined);
}

function yamlScalar(value: unknown): string {
  if (typeof value === "number" && !Number.isFinite(value)) {
    return String(value).replace("Infinity", ".inf").replace("NaN", ".nan");
  }
  if (Object.is(value, -0)) return "-0";
  // Only simple words go bare: `<<` would be a merge key, and text in curly quotes would be refused.
  const bare = typeof value === "string" && /^[\w$][\w$./-]*$/.test(value) && plainValue(value) === value;
  return bare ? value : toJsonLine(value);
}

/**
 * js-yaml only lays the data out. Its escapes are not JSON's, and its choice of quotes overflows the stack on a text
 * of a few megabytes, so it sees a number for each key and scalar until that choice is made.
 */
function toYaml(data: unknown): string {
  const scalars: unknown[] = [];
  const numbered = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null || value instanceof Digits) return String(scalars.push(value) - 1);
    if (Array.isArray(value)) return value.map(numbered);
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return Object.fromEntries(entries.map((entry) => entry.map(numbered)));
  };
  const yaml = dependencies.yaml();
  return yaml.dump(numbered(data), {
    schema: yaml.FAILSAFE_SCHEMA,
    scalarStyleRules: [({ node }) => Object.assign(node, { value: yamlScalar(scalars[Number(node.value)]) })],
  });
}

export function serialize(data: unknown, format: OutputFormat): string {
  if (format === "json") return `${toJson(data, "")}\n`;
  if (format !== "yaml") fail("usage", 'the format is "json" or "yaml"');
  return toYaml(data);
}
