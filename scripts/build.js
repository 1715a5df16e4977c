// Bundles each entry point, so that a program loads a few files and not a hundred. Dependencies stay outside.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { validatorsModule } from "./validators.js";

const root = join(import.meta.dirname, "..");
const common = { absWorkingDir: root, platform: "node", target: "node20.19", sourcemap: true, logLevel: "warning" };

// Each entry point imports the main one whole, which keeps the core in one chunk.
const entryPoints = {
  index: "src/index.ts",
  inspect: "src/inspect/index.ts",
  args: "src/args/index.ts",
  params: "src/params/index.ts",
  sweep: "src/sweep/index.ts",
  cli: "src/cli/main.ts",
};

/** dependencies.cts stays a CommonJS file of its own, where `require` is real. */
const keepDependenciesApart = {
  name: "keep-dependencies-apart",
  setup(bundler) {
    bundler.onResolve({ filter: /dependencies\.cjs$/ }, () => ({ path: "./dependencies.cjs", external: true }));
  },
};

const generateValidators = {
  name: "generate-validators",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/validators\.js$/ }, () => ({ path: "validators.js", namespace: "ajv" }));
    bundler.onLoad({ filter: /./, namespace: "ajv" }, () => ({ contents: validatorsModule() }));
  },
};

rmSync(join(root, "dist"), { recursive: true, force: true });
await build({
  ...common,
  entryPoints,
  outdir: "dist",
  bundle: true,
  splitting: true,
  ignoreAnnotations: true,
  minifyWhitespace: true,
  minifySyntax: true,
  // Node prints the line that an uncaught error was thrown from.
  lineLimit: 100,
  format: "esm",
  packages: "external",
  plugins: [keepDependenciesApart, generateValidators],
});
await build({ ...common, entryPoints: ["src/dependencies.cts"], outfile: "dist/dependencies.cjs", format: "cjs" });
// By path: TypeScript 5.4 is installed too, for a test, and has a `tsc` of its own.
execFileSync(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "-p", root], { stdio: "inherit" });
