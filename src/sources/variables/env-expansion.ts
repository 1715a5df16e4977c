import { dependencies } from "../../dependencies.cjs";
import { fail, unlessFaulty } from "../../issues/config-error.js";
import type { IssueDetails } from "../../issues/issue.js";
import { exceed, type Limits } from "../../tree/limits.js";
import type { EnvLine } from "./env-file.js";

/** dotenv-expand scans a value again after each reference, which is quadratic. */
const MOST_REFERENCES: number = 1000;

const SPECIAL: RegExp = /\\\$|\$\{([A-Za-z_][\w.]*)(:?[-+]|\})|\$([A-Za-z_]\w*)|\$(?:\{\w+:?[?=])?|[\\\ue000]/g;
const STAND_IN: RegExp = /\ue000(\d+);/g;

/**
 * Expands a `.env` value with dotenv-expand, which sees no real value, name, literal dollar or backslash. Given those,
 * it turns `a$$b` into `a`, scans inserted text again, and never returns on `a$&b` or `${constructor}`. So each one
 * goes in as a stand-in, and the real text is put back afterwards.
 */
export function expandDefinition(
  { name, text, source }: EnvLine,
  lookup: (name: string) => string | undefined,
  limits: Limits,
): string {
  const details: IssueDetails = { source, hint: "If the $ belongs to the value, put the value in single quotes." };
  // A stand-in's text is asked for only if it ends up in the result, so an unused default may refer to anything.
  const originals: (() => string)[] = [];
  const standIn = (original: () => string): string => `\ue000${originals.push(original) - 1};`;
  const standIns: Record<string, string> = {};
  let references = 0;

  function valueFor(other: string, operator: string): string {
    try {
      const value = lookup(other);
      if (value !== undefined || operator !== "}") return value ? standIn(() => value) : "";
    } catch (error) {
      return standIn(() => {
        throw error;
      });
    }
    // After a bare `$`, the "name" is most likely the rest of a password.
    const shown = text.includes(`\${${other}}`);
    const message = `variable ${name} refers to ${shown ? `variable ${other}, which` : "a variable that"} is not set`;
    return standIn(() => fail("missing-env", message, details));
  }

  function isSet(other: string): boolean {
    return unlessFaulty(() => lookup(other) !== undefined) ?? true;
  }

  const template = text.replace(SPECIAL, (match, braced?: string, operator?: string, bare?: string) => {
    const other = braced ?? bare;
    if (match.startsWith("${") && other === undefined) {
      fail("syntax", `variable ${name} uses an operator that .env files lack: they have :-, -, :+ and +`, details);
    }
    if (other === undefined) return standIn(() => (match === "\\$" ? "$" : match));
    // `${a.b}` may be meant for another program's templates.
    if (operator === "}" && other.includes(".") && !isSet(other)) return standIn(() => match);
    if (++references > MOST_REFERENCES) {
      fail("limit", `variable ${name} has over ${MOST_REFERENCES} references`, details);
    }
    standIns[`V${references}`] = valueFor(other, operator ?? "}");
    return `\${V${references}${operator ?? "}"}`;
  });

  const { parsed } = dependencies.dotenvExpand().expand({ parsed: { value: template }, processEnv: standIns });
  const expanded = parsed!["value"]!;
  if (expanded.includes("$")) {
    fail("syntax", `variable ${name} has a \${ that is not closed, or holds a brace`, details);
  }
  let length = 0;
  return expanded.replace(STAND_IN, (_, index: string) => {
    const original = originals[Number(index)]!();
    length += original.length;
    return length > limits.stringLength ? exceed(limits, "stringLength", { source }) : original;
  });
}
