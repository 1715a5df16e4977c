import { dependencies } from "../../dependencies.cjs";
import { visible } from "../../issues/rendering.js";

/** A number that is written digit for digit. */
export class Digits {
  constructor(
    readonly text: string,
    /** Whether other text is made from these digits, as `run-${ref:rate}` is. Then no format may respell them. */
    readonly isInterpolated: () => boolean = () => false,
  ) {}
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

export function writeJson(data: unknown): string {
  return `${toJson(data, "")}\n`;
}

/** Text that needs no quotes. Many texts that start with a digit are numbers or dates in YAML 1.1, so none is here. */
const SIMPLE_WORD: RegExp = /^[A-Za-z_$][\w$./-]*$/;
const YAML_KEYWORD: RegExp = /^(?:null|true|false|yes|no|on|off|y|n)$/i;

/** JSON's escapes are YAML's too. YAML also wants a byte-order mark and two non-characters escaped. */
function yamlText(text: string): string {
  if (SIMPLE_WORD.test(text) && !YAML_KEYWORD.test(text)) return text;
  return toJsonLine(text).replace(/[\ufeff\ufffe\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
}

/** YAML 1.1 reads `1e8` as text: an exponent needs a sign, and a point before it. */
function yamlNumber(digits: string): string {
  const [, whole, fraction = ".0", sign, exponent] = /^(-?\d+)(\.\d+)?e([-+]?)(\d+)$/i.exec(digits) ?? [];
  if (whole === undefined) return digits.replace("Infinity", ".inf").replace("NaN", ".nan");
  const value = Number(digits);
  return Number.isFinite(value) ? `${whole}${fraction}e${sign || "+"}${exponent}` : yamlNumber(String(value));
}

/** A key or scalar, spelt so that readers of YAML 1.1 and of YAML 1.2 get the same value. */
function yamlScalar(value: unknown): string {
  if (typeof value === "string") return yamlText(value);
  if (typeof value === "number") return Object.is(value, -0) ? "-0" : yamlNumber(String(value));
  if (!(value instanceof Digits)) return toJsonLine(value);
  const portable = yamlNumber(value.text);
  return portable !== value.text && value.isInterpolated() ? `!!float ${value.text}` : portable;
}

/**
 * js-yaml lays the data out. It would round long numbers, and its choice of quotes overflows the stack on a text of a
 * few megabytes. So js-yaml sees an index in place of each key and scalar, until it is about to write one.
 */
export function writeYaml(data: unknown): string {
  const scalars: unknown[] = [];
  const indexed = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null || value instanceof Digits) return String(scalars.push(value) - 1);
    if (Array.isArray(value)) return Array.from(value, indexed);
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return Object.fromEntries(entries.map((entry) => entry.map(indexed)));
  };
  const yaml = dependencies.jsYaml();
  return yaml.dump(indexed(data), {
    schema: yaml.FAILSAFE_SCHEMA,
    scalarStyleRules: [({ node }) => Object.assign(node, { value: yamlScalar(scalars[Number(node.value)]) })],
  });
}
