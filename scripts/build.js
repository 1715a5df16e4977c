// Builds dist/. The code is CommonJS, which every toolchain loads, and `import` gets a thin ES module over it. So a
// process has one copy of the library, however its parts load it.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";

const root = join(import.meta.dirname, "..");
const read = (name) => readFileSync(join(root, name), "utf8");
const write = (name, text, mode) => writeFileSync(join(root, "dist", name), text, { mode });

const libraries = {
  index: "index",
  inspect: "inspect/index",
  args: "args/index",
  params: "params/index",
  sweep: "sweep/index",
  run: "run/index",
};

/** The packages that are copied in: the JSON scanner, and the two small functions that ajv's validators call. */
const copied = { "jsonc-parser": "LICENSE.md", ajv: "LICENSE", "fast-deep-equal": "LICENSE" };
const { dependencies } = JSON.parse(read("package.json"));

const { output } = await build({
  cwd: root,
  input: {
    ...Object.fromEntries(Object.entries(libraries).map(([name, source]) => [name, `src/${source}.ts`])),
    cli: "src/cli/main.ts",
  },
  platform: "node",
  external: (id) => id.split("/")[0] in dependencies && !id.startsWith("ajv/dist/runtime/"),
  resolve: { mainFields: ["module", "main"] },
  transform: { target: "node20.19" },
  output: {
    dir: "dist",
    cleanDir: true,
    format: "cjs",
    strict: true,
    minify: false,
    // One character beyond ASCII would make the engine keep all of the text at two bytes for each, and read it slower.
    charset: "ascii",
    esModule: false,
    generatedCode: { symbols: false },
    entryFileNames: "[name].cjs",
    chunkFileNames: "[name].cjs",
    codeSplitting: {
      groups: [
        { name: "core", test: /src[\\/](injector|builders)[\\/]/ },
        { name: "tools", minShareCount: 2 },
      ],
    },
  },
});

for (const [name, source] of Object.entries(libraries)) {
  const names = output.find(({ fileName }) => fileName === `${name}.cjs`).exports.join(", ");
  write(`${name}.js`, `import library from "./${name}.cjs";\nexport const { ${names} } = library;\n`);
  write(`${name}.d.ts`, `export * from "./types/${source}.js";\n`);
}
write("cli.js", '#!/usr/bin/env node\nimport "./cli.cjs";\n', 0o755);

const licences = Object.entries(copied).map(([name, file]) => `# ${name}\n\n${read(`node_modules/${name}/${file}`)}`);
write("third-party-licenses.md", licences.join("\n"));

// By path: TypeScript 5.4 is installed too, for a test, and has a `tsc` of its own.
execFileSync(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "-p", root], { stdio: "inherit" });
write("types/package.json", '{ "type": "commonjs" }\n');
