// What the parts share: a folder for their files, a process for each measure, and the report.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { variables } from "./inputs.js";

export const scratch = mkdtempSync(join(tmpdir(), "bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/** Runs a script of this folder in a new process, and gives the JSON that it prints. */
export function inProcess(script, ...args) {
  const command = ["--expose-gc", join(import.meta.dirname, script), ...args.map(String)];
  return JSON.parse(execFileSync(process.execPath, command, { env: { ...process.env, ...variables } }));
}

/** Prints a ratio. One above its bound, if it has one, fails the run. */
export function report(label, ratio, bound) {
  console.log(`  ${label}: ${ratio.toFixed(2)}${bound ? ` (at most ${bound}${ratio > bound ? ": MISSED" : ""})` : ""}`);
  if (ratio > bound) process.exitCode = 1;
}

export function list(title, figures, unit) {
  const items = Object.entries(figures).map(([name, figure]) => `${name} ${figure.toFixed(1)} ${unit}`);
  console.log(`\n${title}\n  ${items.join(", ")}`);
}
