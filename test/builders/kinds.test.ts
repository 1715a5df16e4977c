import { spawnSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { folder, root } from "../support.js";

/** The files in which the compiler finds an error, in a copy of the source that has one more kind of builder. */
function filesNamedForNewKind() {
  const copy = folder();
  for (const name of ["src", "package.json", "tsconfig.json"]) {
    cpSync(join(root, name), join(copy, name), { recursive: true });
  }
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"), "junction");
  const rule = join(copy, "src/builders/rule.ts");
  const source = readFileSync(rule, "utf8");
  writeFileSync(rule, source.replace("export type Spec =", 'export type Spec = | { readonly kind: "novel" }'));
  const tsc = [join(root, "node_modules/typescript/bin/tsc"), "--noEmit", "--emitDeclarationOnly", "false"];
  const { stdout } = spawnSync(process.execPath, [...tsc, "--pretty", "false"], { cwd: copy, encoding: "utf8" });
  return [...new Set(stdout.match(/^src\/\S+?\.ts(?=\(\d+,\d+\): error)/gm))];
}

describe("a new kind of builder", () => {
  it("does not compile until its traits, parts, plan, schema and flags are filled in", () => {
    expect(filesNamedForNewKind()).to.have.members([
      "src/builders/kinds.ts",
      "src/builders/rule.ts",
      // What lies under a key, which decides what is masked.
      "src/builders/parts.ts",
      "src/plan/planner.ts",
      "src/inspect/schema.ts",
      "src/args/settable.ts",
    ]);
  });
});
