// The text that an editor shows for a key: what it is for, and what it takes.
import { typeName } from "../builders/builder.js";
import { innerOf, resolved, type ResolvedRule, type Rule } from "../builders/rule.js";
import { DURATION, type JsonSchema } from "../builders/scalars.js";
import { count, visible } from "../issues/rendering.js";
import type { Outline } from "../secrets/outline.js";
import { hasComputedDefault, printDefault } from "../secrets/printer.js";
import { secrecyOf } from "../secrets/secrecy.js";
import { formatPath } from "../tree/path.js";
import { renderValue } from "./changes.js";

const LONGEST_DEFAULT: number = 200;
const UNITS: Readonly<Record<string, number>> = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000 };
const MEASURES: Readonly<Record<string, string>> = { Length: "character", Items: "item", Properties: "key" };

/** Users' text as Markdown that shows the text itself. */
function prose(text: string): string {
  return text
    .split(/\r?\n/)
    .map((line) => visible(line.trim()).replace(/[\\`*_[\]<>#|~&]|^[-+=]|(?<=^\d+)[.)]/g, "\\$&"))
    .join("  \n");
}

/** A code span, whose fence is longer than any run of backticks in the text. */
function code(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  const [fence, space] = ["`".repeat(longest + 1), longest === 0 ? "" : " "];
  return `${fence}${space}${visible(text)}${space}${fence}`;
}

/** A rule, and then those inside its `lazy()` or `scoped()`. The last says what the value is. */
export function wrappedRules(given: Rule): ResolvedRule[] {
  const rule = resolved(given);
  const inner = innerOf(rule);
  return inner === undefined ? [rule] : [rule, ...wrappedRules(inner)];
}

/** `depth` stops at a list that contains itself. */
function kindOf(given: Rule, depth: number = 0): string {
  const rule = wrappedRules(given).at(-1)!;
  const { spec } = rule;
  const oneOf = (values: readonly unknown[]): string => `one of ${values.map(String).map(code).join(", ")}`;
  if (spec.kind === "choice") return oneOf([...spec.choices.keys()]);
  if (spec.kind === "scalar" && spec.type.name === "literal") return oneOf(spec.type.schema["enum"] as unknown[]);
  if ("item" in spec && depth < 3) return `${spec.kind} of ${kindOf(spec.item, depth + 1)}`;
  if (spec.kind === "standard" || spec.kind === "converter") return "value";
  return spec.kind === "factory" ? "object" : typeName(rule);
}

function durationText(milliseconds: number): string {
  const [unit, size] = Object.entries(UNITS).find(([, each]) => milliseconds > 0 && milliseconds % each === 0) ?? [];
  return size === undefined ? `${milliseconds}ms` : `${milliseconds / size}${unit}`;
}

function boundsOf({ constraints = {}, refinements, check }: Rule): string[] {
  const bounds = Object.entries(constraints).map(([keyword, limit]) => {
    if (keyword === "pattern") return `Must match ${code(`/${limit as string}/`)}`;
    const measure = MEASURES[keyword.slice(3)];
    const number = limit as number;
    const amount = measure ? count(number, measure) : check?.type === DURATION ? durationText(number) : number;
    return `At ${keyword.startsWith("min") ? "least" : "most"} ${amount}`;
  });
  // The bounds of a date or a bigint are refinements. A message that is worded otherwise may not read as a rule.
  const rules = refinements.filter(({ message }) => message.startsWith("must "));
  return [...bounds, ...rules.map(({ message }) => prose(`M${message.slice(1)}`))];
}

function defaultText(printed: unknown): string {
  if (printed === undefined) return "Has a default";
  const text = renderValue(printed);
  return `Default: ${code(text.length > LONGEST_DEFAULT ? `${text.slice(0, LONGEST_DEFAULT)}...` : text)}`;
}

/** The keywords that describe a value. `secret` says that it lies inside a secret, whose default is never shown. */
export function annotationsOf(given: Rule, secret: boolean, outline: Outline): JsonSchema {
  const rules = wrappedRules(given);
  const { spec } = rules.at(-1)!;
  const having = (modifier: keyof Rule): Rule | undefined => rules.find((rule) => rule[modifier]);
  const isSecret = rules.some((rule) => secrecyOf(rule, secret ? "secret" : "unknown") === "secret");
  const description =
    having("description")?.description ?? (spec.kind === "factory" ? spec.factory.description : undefined);
  const [defaulted, variable, shared] = [having("fallback"), having("env")?.env, having("sharedPath")?.sharedPath];
  const isShown = defaulted !== undefined && !isSecret && !hasComputedDefault(defaulted, outline);
  const printed = isShown ? printDefault(defaulted, "unknown", outline) : undefined;
  const kind = [kindOf(given), having("nullable") && "or null", having("optional") && "optional", isSecret && "secret"];
  const facts = [
    `Type: ${kind.filter(Boolean).join(", ")}`,
    defaulted && defaultText(printed),
    ...rules.flatMap(boundsOf),
    variable && `Environment variable: ${code(variable)}`,
    shared && `If left out, it is read from ${code(formatPath(shared))}`,
  ];
  const paragraphs = [description && prose(description), facts.filter(Boolean).join("  \n")];
  return {
    ...(description !== undefined && { description }),
    markdownDescription: paragraphs.filter(Boolean).join("\n\n"),
    ...(printed !== undefined && { default: printed }),
  };
}
