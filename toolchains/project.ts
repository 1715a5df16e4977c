import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { dirname, join } from "node:path";
import { entryPoints, installPacked } from "../test/package/packed.js";
import { type Files, folder, root, write } from "../test/support.js";

export const tool = (path: string) => join(import.meta.dirname, "node_modules", path);

/** A program from the one package of a scope that npm chose for this platform, which needs no install script. */
export const binary = (scope: string, path: string) => join(tool(scope), readdirSync(tool(scope)).sort()[0]!, path);

/** The example in the docs whose first line names this file. */
export function example(page: string, name: string) {
  const text = readFileSync(join(root, page), "utf8");
  const start = text.indexOf(`// ${name}\n`);
  return text.slice(start, text.indexOf("```", start));
}

/** One file of each kind that a dependency, or a part of the package that loads late, is needed for. */
export const data: Files = {
  "a.json": '// A comment.\n{ "a": 1, "f": "${F}" }',
  "b.yaml": "b: 2",
  "c.toml": "c = 3",
  "d.ini": "d = 4",
  "e.cjs": "exports.e = 5;",
  ".env": "SIX=6\nF=$SIX",
  "faulty.json": '{\n  "a": }',
};

/** Defines `tour()`, which uses every entry point and each of those files, and gives `toured`. */
export function tour(syntax: "import" | "require") {
  const take = (names: string, from: string) =>
    syntax === "import"
      ? `import ${names} from "${from}";`
      : `const ${names.replace("* as ", "")} = require("${from}");`;
  return `${entryPoints.map((name, at) => take(`* as entry${at}`, name)).join("\n")}
    ${take("{ config, ConfigError, Injector, int, json, object, service }", "config-injector")}
    ${take("{ toSchema }", "config-injector/inspect")}
    async function tour() {
      const injector = new Injector({ g: { n: 7 } }).loadEnvFile();
      for (const name of ["a.json", "b.yaml", "c.toml", "d.ini", "e.cjs"]) injector.loadFile(name);
      injector.bind("g", "g", config({ n: int })(async ({ n }) => n)).provide("h", 8);
      const fork = injector.fork();
      const number = json({ $schema: "https://json-schema.org/draft/2020-12/schema", type: "number" });
      const shape = { a: int, b: json({ type: "number" }), c: number, d: int, e: int, f: int };
      const values = Object.entries(shape).map(([key, builder]) => fork.get(key, builder));
      const services = await fork.set("s", {}).at("s").instantiateAsync(object({ g: service("g"), h: service("h") }));
      let line;
      try {
        injector.loadFile("faulty.json");
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
        line = error.issues[0].source?.line;
      }
      const entries = [${entryPoints.map((_, at) => `entry${at}`).join()}].every((each) => Object.keys(each).length > 0);
      const printed = JSON.stringify(injector.at("g"));
      return [...values, services.g, services.h, line, entries, toSchema(shape).type, printed].join(" ");
    }`;
}

export const toured = '1 2 3 4 5 6 7 8 2 true object {"n":7}';

let home: string | undefined;

/** The folder in which the packed package is installed, beside links to the tools. */
function installed() {
  if (home === undefined) {
    home = installPacked({ "package.json": { private: true } }).cwd;
    for (const linked of ["@nestjs", "@types", "ts-jest", "vitest", ...BABEL_PLUGINS]) {
      mkdirSync(dirname(join(home, "node_modules", linked)), { recursive: true });
      symlinkSync(tool(linked), join(home, "node_modules", linked));
    }
    symlinkSync(join(root, "node_modules/esbuild"), join(home, "node_modules/esbuild"));
  }
  return home;
}

/** A folder with these files, whose programs can import the packed package and the linked tools. */
export const app = (name: string, files: Files) =>
  write(join(installed(), name), { "package.json": { private: true }, ...data, ...files });

/** A folder with its own copies of the packed package and these tools, for a build that follows no link out of it. */
export function selfContainedApp(tools: string[], files: Files) {
  const cwd = folder({ "package.json": { private: true }, ...files });
  copyPackage("config-injector", installed(), cwd);
  for (const name of tools) copyPackage(name, import.meta.dirname, cwd);
  return cwd;
}

/** Copies a package, and those that it depends on, from one folder's node_modules to another's. */
function copyPackage(name: string, from: string, to: string) {
  const [source, target] = [join(from, "node_modules", name), join(to, "node_modules", name)];
  if (!existsSync(source) || existsSync(target)) return;
  cpSync(source, target, { recursive: true });
  const manifest = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
  const needed = { ...manifest.dependencies, ...manifest.optionalDependencies, ...manifest.peerDependencies };
  for (const each of Object.keys(needed)) copyPackage(each, from, to);
}

/** For a server that takes a port of 0 for none, and would then listen on its default. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

const BABEL_PLUGINS = ["@babel/plugin-transform-modules-commonjs", "@babel/plugin-transform-export-namespace-from"];
