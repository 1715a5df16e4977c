import type { ScalarTag } from "yaml";
import dependencies from "../../dependencies.cjs";
import { fail } from "../../issues/config-error.js";
import { visible } from "../../issues/rendering.js";

export type OutputFormat = "json" | "yaml";

/** A number that is written digit for digit. */
export class Digits {
  constructor(readonly text: string) {}
}

const DIGITS_TAG: ScalarTag = {
  tag: "tag:yaml.org,2002:float",
  default: true,
  identify: (value) => value instanceof Digits,
  resolve: Number,
  stringify: ({ value }) => (value as Digits).text,
};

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

export function serialize(data: unknown, format: OutputFormat): string {
  if (format === "json") return `${toJson(data, "")}\n`;
  if (format !== "yaml") fail("usage", 'the format is "json" or "yaml"');
  const yaml = dependencies.yaml();
  const document = new yaml.Document(data, {
    customTags: [DIGITS_TAG],
    aliasDuplicateObjects: false,
  });
  // Bare, `<<` would be a merge key and text in curly quotes would be refused.
  yaml.visit(document, {
    Scalar(_: unknown, node: InstanceType<typeof yaml.Scalar>): void {
      if (typeof node.value === "string" && !/^[\w$][\w$./-]*$/.test(node.value)) node.type = "QUOTE_DOUBLE";
    },
  });
  return document.toString({ lineWidth: 0, doubleQuotedAsJSON: true }).split("\n").map(visible).join("\n");
}
