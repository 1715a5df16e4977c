import { exactNumber, type Scalar } from "../../tree/node.js";

const INTEGER: RegExp = /^(?:[-+]?\d+|0o[0-7]+|0x[\da-fA-F]+)$/;
const FLOAT: RegExp = /^[-+]?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][-+]?\d+)?$/;

const WORDS: ReadonlyMap<string, Scalar> = new Map(
  (
    [
      [null, ["", "~", "null", "Null", "NULL"]],
      [true, ["true", "True", "TRUE"]],
      [false, ["false", "False", "FALSE"]],
      [Infinity, [".inf", ".Inf", ".INF", "+.inf", "+.Inf", "+.INF"]],
      [-Infinity, ["-.inf", "-.Inf", "-.INF"]],
      [NaN, [".nan", ".NaN", ".NAN"]],
    ] as const
  ).flatMap(([value, words]) => words.map((word): [string, Scalar] => [word, value])),
);

/** What unquoted text means in YAML 1.2's core schema. */
export function plainValue(text: string): Scalar {
  // No number starts with a character after "9", and no word is longer than five.
  if (text.charCodeAt(0) <= 0x39 && (INTEGER.test(text) || FLOAT.test(text))) return exactNumber(text);
  const word = text.length <= 5 ? WORDS.get(text) : undefined;
  return word === undefined ? text : word;
}

/** What text means under a core tag such as `int`. Text that does not spell that type stays text. */
export function taggedValue(text: string, tag: string): Scalar {
  const value = plainValue(text);
  if (typeof value === "string") return text;
  const type = value === null ? "null" : typeof value === "boolean" ? "bool" : INTEGER.test(text) ? "int" : "float";
  return type === tag ? value : text;
}
