import { renderValue } from "../inspect/changes.js";
import { visible } from "../issues/rendering.js";
import type { Parameter } from "./settable.js";

/** The flags of `loadArgs` itself: the long name, how it is written, and what it does. */
export const OWN_FLAGS: readonly (readonly [string, string, string])[] = [
  ["--config", "-C, --config <file>...", "Load these files, in order"],
  ["--set", "-D, --set <path=value>", "Set any value"],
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

export function helpText(name: string, description: string | undefined, parameters: readonly Parameter[]): string {
  const own = OWN_FLAGS.map(([, usage, text]): [string, string] => [usage, text]);
  const rows = parameters.map(row);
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
