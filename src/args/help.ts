import { renderValue } from "../inspect/changes.js";
import { visible } from "../issues/rendering.js";
import type { Outline } from "../secrets/outline.js";
import { formatPath, readPath } from "../tree/path.js";
import type { Parameter } from "./settable.js";

/** The flags of `loadArgs` itself: the long name, how it is written, and what it does. */
export const OWN_FLAGS: readonly (readonly [string, string, string])[] = [
  ["--config", "-C, --config <file>...", "Load these files, in order"],
  ["--set", "-D, --set <path=value>", "Set any value"],
  ["--define", "--define <path=value>", "The same as --set"],
  ["--verbose", "--verbose [1|2]", "Print what changed (1), or every value (2)"],
  ["--completion", "--completion <shell>", "Print a completion script for bash, zsh or fish"],
  ["--help", "-h, --help", "Show this help"],
];

const WIDEST_COLUMN: number = 36;

function row({ flag, type, value, required, variable, choices, description, condition }: Parameter): [string, string] {
  const shown = renderValue(value);
  const notes = [
    condition && `for ${condition}`,
    choices.length > 0 && `one of: ${choices.join(", ")}`,
    required ? "required" : value !== undefined && `default: ${shown.length > 60 ? `${shown.slice(0, 57)}...` : shown}`,
    variable && `variable: ${variable}`,
  ];
  const details = notes.filter(Boolean).join("; ");
  const usage = type === "bool" ? `${flag}, --no-${flag.slice(2)}` : `${flag} <${type}>`;
  return [visible(usage), visible([description, details && `(${details})`].filter(Boolean).join(" "))];
}

/** A row for each parameter, and before the first of a described section, one for that section. */
function rowsOf(parameters: readonly Parameter[], outline: Outline): [string, string][] {
  const seen = new Set<string>();
  return parameters.flatMap((parameter) => {
    const keys = readPath(parameter.flag.slice(2)) ?? [];
    const rows: [string, string][] = [];
    for (let length = 1; length < keys.length; length++) {
      const path = formatPath(keys.slice(0, length));
      if (seen.has(path)) continue;
      seen.add(path);
      // A choice's description is on the row of its `type`.
      const section = outline
        .at(keys.slice(0, length))
        .rules.find((rule) => rule.kind === "object" && rule.description);
      if (section !== undefined) rows.push([visible(`--${path}.*`), visible(section.description!)]);
    }
    return [...rows, row(parameter)];
  });
}

export function helpText(
  name: string,
  description: string | undefined,
  parameters: readonly Parameter[],
  outline: Outline,
): string {
  const own = OWN_FLAGS.map(([, usage, text]): [string, string] => [usage, text]);
  const rows = rowsOf(parameters, outline);
  const lengths = [...own, ...rows].map(([usage]) => usage.length);
  const width = Math.max(...lengths.filter((length) => length <= WIDEST_COLUMN));
  const line = ([usage, text]: [string, string]): string =>
    (usage.length > width
      ? `  ${usage}\n${" ".repeat(width + 4)}${text}`
      : `  ${usage.padEnd(width)}  ${text}`
    ).trimEnd();
  const blocks = [
    `Usage: ${visible(name)} [options]`,
    visible(description ?? ""),
    rows.length === 0 ? "" : ["Parameters:", ...rows.map(line)].join("\n"),
    ["Options:", ...own.map(line)].join("\n"),
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}
