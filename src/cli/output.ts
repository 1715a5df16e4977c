import type { Issue } from "../issues/issue.js";
import { count, renderIssue } from "../issues/rendering.js";
import { serialize } from "../sources/formats/formats.js";

const CODES: Readonly<Record<"red" | "green" | "yellow" | "dim", number>> = { red: 31, green: 32, yellow: 33, dim: 2 };

export function paint(colour: keyof typeof CODES, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const coloured = stream.isTTY && !process.env["NO_COLOR"] && process.env["TERM"] !== "dumb";
  return coloured ? `\u001b[${CODES[colour]}m${text}\u001b[0m` : text;
}

export function print(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(""));
}

export function printJson(data: unknown): void {
  process.stdout.write(serialize(data, "json"));
}

export function printWarning(issue: Issue): void {
  process.stderr.write(`${paint("yellow", "warning", process.stderr)} ${renderIssue(issue)}\n`);
}

export function printIssues(issues: readonly Issue[]): void {
  const title = paint("red", count(issues.length, "problem"), process.stderr);
  process.stderr.write(`${[title, ...issues.map(renderIssue)].join("\n  ")}\n`);
}

export function exitCodeFor(issues: readonly Issue[]): number {
  if (issues.length === 0) return 0;
  return issues.some((issue) => issue.code === "usage") ? 2 : 1;
}

/** Resolves when all that has been printed has left the process. */
export async function flush(): Promise<void> {
  for (const stream of [process.stderr, process.stdout]) await new Promise((resolve) => stream.write("", resolve));
}

/** Rows with their columns lined up. The cells must be printable already. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, cell.length)));
  }
  return rows.map((row) =>
    row
      .map((cell, at) => cell.padEnd(widths[at]!))
      .join("  ")
      .trimEnd(),
  );
}
