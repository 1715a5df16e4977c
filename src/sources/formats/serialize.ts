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

/** Other readers refuse a longer key unless `?` marks it. */
const LONGEST_BARE_KEY: number = 1024;

function entriesOf(value: unknown): [string, unknown][] {
  if (typeof value !== "object" || value === null || value instanceof Digits) return [];
  return Array.isArray(value)
    ? Array.from(value, (item: unknown) => ["", item])
    : Object.entries(value).filter(([, item]) => item !== undefined);
}

/** Block style. The first line is left for the caller to indent. */
function toYaml(value: unknown, indent: string): string {
  const inner = `${indent}  `;
  const lines = entriesOf(value).map(([key, item]) => {
    const text = toYaml(item, inner);
    if (Array.isArray(value)) return `- ${text}`;
    const name = yamlScalar(key);
    if (name.length > LONGEST_BARE_KEY) return `? ${name}\n${indent}: ${text}`;
    return entriesOf(item).length === 0 ? `${name}: ${text}` : `${name}:\n${inner}${text}`;
  });
  return lines.length === 0 ? yamlScalar(value) : lines.join(`\n${indent}`);
}

export function serialize(data: unknown, format: OutputFormat): string {
  if (format === "json") return `${toJson(data, "")}\n`;
  if (format !== "yaml") fail("usage", 'the format is "json" or "yaml"');
  return `${toYaml(data, "")}\n`;
}
