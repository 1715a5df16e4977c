import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { report, scratch } from "../harness.js";
import { typedProject } from "../typed-project.js";

const root = join(import.meta.dirname, "../..");
const FACTORIES = 300;

/**
 * The counts for the same project against the types of release 0.1.0. To count them with another compiler
 * version, build commit 8da0e7d and point the link to the package, below, at that checkout.
 */
const BASELINES = {
  typescript: { version: "7.1.2", instantiations: 149_920 },
  "typescript-5.4": { version: "5.4.5", instantiations: 168_096 },
};

export function run() {
  const cwd = join(scratch, "types");
  mkdirSync(join(cwd, "node_modules"), { recursive: true });
  symlinkSync(root, join(cwd, "node_modules/config-injector"), "junction");
  writeFileSync(join(cwd, "main.mts"), typedProject(FACTORIES));
  const options = "--strict --noEmit --skipLibCheck --target es2022 --module nodenext --extendedDiagnostics".split(" ");

  console.log(`\nType instantiations in a project of ${FACTORIES} factories`);
  for (const [name, baseline] of Object.entries(BASELINES)) {
    const tsc = (...args) =>
      execFileSync(process.execPath, [join(root, "node_modules", name, "bin/tsc"), ...args], { cwd, encoding: "utf8" });
    const version = tsc("--version").trim().replace("Version ", "");
    const count = Number(/^Instantiations:\s+(\d+)/m.exec(tsc(...options, "main.mts"))[1]);
    const note = version === baseline.version ? "" : ` (counted by ${baseline.version})`;
    report(
      `TypeScript ${version}, ${count}, to release 0.1.0's ${baseline.instantiations}${note}`,
      count / baseline.instantiations,
      1.25,
    );
  }
}
