// Writes each sample's schema to schemas/, or to the folder given.
import { execFileSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
const target = process.argv[2] ?? join(root, "schemas");

/** Their files are layers, and none need be complete. */
const layered = ["service"];

for (const sample of readdirSync(join(root, "samples"), { withFileTypes: true })) {
  if (!sample.isDirectory()) continue;
  const args = ["dist/cli.js", "schema", "--module", `samples/${sample.name}/shape.ts`];
  if (layered.includes(sample.name)) args.push("--partial");
  writeFileSync(join(target, `${sample.name}.schema.json`), execFileSync(process.execPath, args, { cwd: root }));
}
