// The code is CommonJS, which every toolchain loads, and `import` gets a thin module over it. So a process has one copy.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { build, transform } from "esbuild";
import { compileEagerly } from "./eager.js";
import { mergesModule } from "./merges.js";
import { validatorsModule } from "./validators.js";

const root = join(import.meta.dirname, "..");
const dist = join(root, "dist");
const common = { platform: "node", target: "node20.19", logLevel: "warning" };
const write = (name, text, mode) => writeFileSync(join(dist, name), text, { mode });

const libraries = {
  index: "index",
  inspect: "inspect/index",
  args: "args/index",
  params: "params/index",
  sweep: "sweep/index",
  run: "run/index",
};

/** The modules that the core loads at their first use, by a `require` of a relative path. */
const deferred = readdirSync(join(root, "src"), { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .flatMap((name) =>
    [...readFileSync(join(root, "src", name), "utf8").matchAll(/require\("(\.[^"]*)\.js"\)/g)].map(([, target]) => [
      basename(target),
      join(dirname(name), target),
    ]),
  );
const entries = { ...libraries, cli: "cli/main", ...Object.fromEntries(deferred) };
for (const [name, source] of [...Object.entries(libraries), ...deferred]) {
  if (entries[name] !== source) throw new Error(`${source} and ${entries[name]} would both be dist/${name}.cjs`);
}

const placeEntries = {
  name: "place-entries",
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, ({ kind, path }) => {
      if (kind === "entry-point") return { path, namespace: "entry" };
      return kind === "require-call" && path.startsWith(".")
        ? { path: `./${basename(path, ".js")}.cjs`, external: true }
        : undefined;
    });
    // Each imports the main one whole, which keeps the core in one chunk.
    bundler.onLoad({ filter: /./, namespace: "entry" }, ({ path }) => ({
      contents: `import "./index.ts"; export * from ${JSON.stringify(`./${entries[path]}.ts`)};`,
      resolveDir: join(root, "src"),
    }));
  },
};

const generated = { "./validators.js": validatorsModule, "./merges.js": mergesModule };

const generateModules = {
  name: "generate-modules",
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, ({ path }) =>
      path in generated ? { path, namespace: "generated" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "generated" }, ({ path }) => ({ contents: generated[path]() }));
  },
};

// esbuild shares code between entry points only as ES modules, so those come first. Dependencies stay outside.
const { outputFiles, metafile } = await build({
  ...common,
  absWorkingDir: root,
  entryPoints: Object.keys(entries).map((name) => ({ in: name, out: name })),
  outdir: "dist",
  outExtension: { ".js": ".cjs" },
  bundle: true,
  splitting: true,
  ignoreAnnotations: true,
  format: "esm",
  packages: "external",
  // The one that is copied in: src/sources/formats/jsonc.ts says why.
  alias: { "jsonc-parser": "./node_modules/jsonc-parser/lib/esm/main.js" },
  sourcemap: "inline",
  plugins: [placeEntries, generateModules],
  metafile: true,
  write: false,
});

/** The main entry point only passes the names of this chunk on. */
const core = basename(metafile.outputs["dist/index.cjs"].imports.find(({ kind }) => kind === "import-statement").path);

/** Setting up the core's hundreds of exports would slow every start, so they wait for a file that needs them. */
function exportOfCore(entries) {
  const { exports } = metafile.outputs["dist/index.cjs"];
  const publicOnes = exports.map((name) => new RegExp(`^ +${name}\\b.*?(?=,?$)`, "m").exec(entries)[0]);
  return `var all; module.exports = { ${publicOnes.join(",")}, all: () => (all ??= ${entries}) };`;
}

/**
 * Rewrites the imports and exports of esbuild's output, line for line. Its own conversion reads each name through a
 * getter, at every use. No exported name is ever assigned again, so plain values do.
 */
function toCommonJs(text, exportOf = (names) => `module.exports = ${names};`) {
  return (
    text
      .replace(
        /^import (\{[^}]*\}) from (".*");/gm,
        (_, names, from) => `const ${names.replaceAll(" as ", ": ")} = require(${from});`,
      )
      .replace(/^import (".*");/gm, "require($1);")
      .replace(/^export (\{[^}]*\});/m, (_, names) => exportOf(names.replace(/(\S+) as (\w+)/g, "$2: $1")))
      // Bundlers follow only a plain `require`, and in an ES-module bundle there is none for Node's own modules.
      .replace(/^var __require = [^]*?^\}\);$/m, (shim) => shim.replace(/.+/g, ""))
      .replaceAll('__require("', '  require("')
      // What is left of that name is in the lists that pass it from one chunk to another.
      .replace(/\b__require\b,?/g, "")
      .replaceAll('require("node:', 'process.getBuiltinModule("node:')
  );
}

const withCore = (name, text) => (name === "index.cjs" ? text : text.replace(`} = require("./${core}")`, "$&.all()"));

rmSync(dist, { recursive: true, force: true });
mkdirSync(join(dist, "types"), { recursive: true });
for (const { path, text } of outputFiles) {
  const name = basename(path);
  // Reading the core's text is much of a cold start. Functions and classes keep their names, for stack traces.
  // Node prints the line that an uncaught error was thrown from, so lines stay short.
  const options = { ...common, minify: true, lineLimit: 100, sourcemap: true, banner: '"use strict";' };
  const source = name === core ? compileEagerly(toCommonJs(text, exportOfCore)) : withCore(name, toCommonJs(text));
  const [{ code, map }, unwrapped] = await Promise.all([
    transform(source, options),
    transform(source, { ...common, minify: true }),
  ]);
  // TypeScript's parser misreads a line that ends in a dot. One that ends so without wrapping is part of some text.
  const mended = code.replace(/(\w{1,20}|[)\]])(\??\.)\n/g, (end, before, dot) =>
    unwrapped.code.includes(end) ? end : `${before}\n${dot}`,
  );
  write(name, `${mended}//# sourceMappingURL=${name}.map\n`);
  write(`${name}.map`, map);
}

for (const [name, source] of Object.entries(libraries)) {
  const names = metafile.outputs[`dist/${name}.cjs`].exports.join(", ");
  write(`${name}.js`, `import library from "./${name}.cjs";\nexport const { ${names} } = library;\n`);
  // For Node itself, which would otherwise load a parser to guess the names, and take milliseconds over it.
  const file = name === "index" ? core : `${name}.cjs`;
  // `bun build` takes this file too, and follows only a plain `require`. The global one of `node -e` is not ours.
  const load = `typeof require === "function" && require !== globalThis.require
  ? require("./${file}")
  : process.getBuiltinModule("node:module").createRequire(import.meta.url)("./${file}")`;
  write(`${name}.node.js`, `export const { ${names} } = ${load};\n`);
  write(`${name}.d.ts`, `export * from "./types/${source}.js";\n`);
}
write("jsonc.LICENSE.md", readFileSync(join(root, "node_modules/jsonc-parser/LICENSE.md")));
write("cli.js", '#!/usr/bin/env node\nimport "./cli.cjs";\n', 0o755);
write("types/package.json", '{ "type": "commonjs" }\n');
// By path: TypeScript 5.4 is installed too, for a test, and has a `tsc` of its own.
execFileSync(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "-p", root], { stdio: "inherit" });
