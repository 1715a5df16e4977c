import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import { buildSync } from "esbuild";
import ts from "typescript-5.4";
import { folder, node, output, root, run, tsx, write } from "../support.js";
import { linksIn } from "./links.js";
import { entryPoints, installPacked, npm } from "./packed.js";

const tool = (name: string) => join(root, "node_modules", name);
const compilers = { "TypeScript 7": tool("typescript/bin/tsc"), "TypeScript 5.4": tool("typescript-5.4/bin/tsc") };

const names = "config, Injector, int, oneOf, secret, str";
const stores = `const postgres = config({ url: str, password: secret, pool: int.default(10) })((args) => ({ kind: "pg", ...args }));
  const memory = config()(() => ({ kind: "memory" }));`;
const build = (
  factory: string,
) => `const things = new Injector().loadFile("config.json")["things"].instantiate(${factory});
  console.log(JSON.stringify(things.args));`;
const javaScript = `${stores}
  const Things = config({ store: oneOf({ postgres, memory }), port: int })(class { constructor(args) { this.args = args; } });
  ${build("Things")}`;
const files = {
  "package.json": { type: "module", private: true },
  "config.json": {
    things: { port: "${PORT:-8080}", store: { type: "postgres", url: "${DB_URL}", password: "${DB_PASSWORD}" } },
  },
  "main.ts": `import { ${names} } from "config-injector";
    ${stores}
    @config({ store: oneOf({ postgres, memory }), port: int })
    class Things {
      constructor(readonly args: { store: { kind: string }; port: number }) {}
      @config({ store: oneOf({ postgres, memory }), port: int })
      static create(args: { store: { kind: string }; port: number }) { return new this(args); }
    }
    ${build("Things")}
    { ${build("Things.create")} }`,
  "import.js": `import { ${names} } from "config-injector";\n${javaScript}`,
  "require.cjs": `const { ${names} } = require("config-injector");\n${javaScript}`,
};
const env = { DB_URL: "pg://h/db", DB_PASSWORD: "k9$tail" };
const printed = '{"store":{"kind":"pg","url":"pg://h/db","password":"k9$tail","pool":10},"port":8080}\n';

describe("the package", function () {
  this.timeout(300_000);
  let cwd: string;
  let tarball: string;
  let clone: string;

  before(() => {
    ({ cwd, tarball, clone } = installPacked(files));
  });

  it("runs by import and by require", () => {
    for (const name of ["import.js", "require.cjs"]) expect(output(node([name], { cwd, env }))).to.equal(printed);
  });

  for (const [version, tsc] of Object.entries(compilers)) {
    for (const decorators of [[], ["--experimentalDecorators"]]) {
      it(`compiles under ${version} ${decorators.join()}, infers types, refuses wrong wiring, and runs`, () => {
        rmSync(join(cwd, "out"), { recursive: true, force: true });
        for (const name of ["types.ts", "params-types.ts"]) cpSync(join(root, "test/fixtures", name), join(cwd, name));
        const options = [
          "--strict",
          "--target",
          "es2022",
          "--module",
          "nodenext",
          "--declaration",
          "--outDir",
          "out",
          ...decorators,
        ];
        const errors = node([tsc, ...options, "main.ts", "types.ts", "params-types.ts"], { cwd })
          .stdout.split("\n")
          .filter(Boolean);
        // One of inversify's own declarations needs skipLibCheck under 5.4. Ours are checked here all the same.
        expect(
          errors.filter((line) => !(version.endsWith("5.4") && line.startsWith("node_modules/@inversifyjs/"))),
        ).to.deep.equal([]);
        expect(output(node(["out/main.js"], { cwd, env }))).to.equal(printed.repeat(2));
      });
    }
  }

  for (const format of ["cjs", "esm"] as const) {
    it(`runs bundled and minified as ${format}, with every format and no node_modules`, () => {
      const away = folder({
        "config.json": files["config.json"],
        "a.jsonc": '{"a": 1.0,}',
        "b.yaml": "b: 2",
        "c.toml": "c = 3",
        ".env": "D=4\nE=$D",
      });
      write(cwd, {
        "bundled.ts": `import "./main.js"; import { Injector, json, object, service, int } from "config-injector";
          const injector = new Injector({ e: "\${E}" }).loadEnvFile().loadFile("a.jsonc").loadFile("b.yaml").loadFile("c.toml").provide("f", 5);
          console.log(Object.values(injector.instantiate(object({ a: int, b: int, c: json({ type: "number" }), e: int, f: service("f") }))).join());`,
      });
      const outfile = join(away, format === "esm" ? "out.mjs" : "out.cjs");
      buildSync({
        entryPoints: [join(cwd, "bundled.ts")],
        bundle: true,
        minify: true,
        platform: "node",
        target: "node20",
        format,
        outfile,
        logLevel: "error",
      });
      expect(output(node([outfile], { cwd: away, env }))).to.equal(`${printed.repeat(2)}1,2,3,4,5\n`);
    });
  }

  for (const [name, loader] of Object.entries({ Node: [], tsx })) {
    it(`is one copy to import and require, under ${name}`, () => {
      write(cwd, {
        "required.cjs": "module.exports = (name) => require(name);",
        "both.js": `import load from "./required.cjs";
          for (const name of ${JSON.stringify(entryPoints)}) {
            const [imported, required] = [await import(name), load(name)];
            const names = new Set([...Object.keys(imported), ...Object.keys(required)]);
            console.log(name, names.size > 0 && [...names].every((each) => imported[each] === required[each]));
          }`,
      });

      const printed = output(node([...loader, "both.js"], { cwd }));

      expect(printed).to.equal(entryPoints.map((each) => `${each} true\n`).join(""));
    });
  }

  it("can be imported where there is a global require", () => {
    const program = 'import("config-injector").then(({ Injector }) => console.log(Injector.name))';

    expect(output(node(["-e", program], { cwd }))).to.equal("Injector\n");
  });

  it("has only code that TypeScript's parser reads", () => {
    const dist = join(cwd, "node_modules/config-injector/dist");
    const scripts = readdirSync(dist).filter((name) => /\.c?js$/.test(name));

    const program = ts.createProgram(
      scripts.map((name) => join(dist, name)),
      { allowJs: true, noResolve: true, noLib: true, types: [] },
    );
    const faults = program.getSyntacticDiagnostics().map(({ file, start }) => `${file?.fileName}:${start}`);

    expect(program.getSourceFiles()).to.have.length(scripts.length);
    expect(faults).to.deep.equal([]);
  });

  it("has a few readable files of code", () => {
    const dist = join(cwd, "node_modules/config-injector/dist");
    const scripts = readdirSync(dist).filter((name) => name.endsWith(".cjs"));
    const code = scripts.map((name) => readFileSync(join(dist, name), "utf8")).join("");

    // One for each entry point, one for the command, and two that they share.
    expect(scripts).to.have.length.at.most(entryPoints.length + 3);
    expect(code.length / code.split("\n").length, "the mean length of a line").to.be.below(60);
    expect(code).to.include("// src/issues/issue.ts\n").and.to.include("function makeIssue(code, message");
  });

  it("has every declaration file that another one imports", () => {
    const types = join(cwd, "node_modules/config-injector/dist/types");
    const names = readdirSync(types, { recursive: true, encoding: "utf8" }).filter((name) => /\.d\.c?ts$/.test(name));

    const imported = names.flatMap((name) =>
      ts
        .preProcessFile(readFileSync(join(types, name), "utf8"))
        .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
        .map(({ fileName }) => join(name, "..", fileName.replace(/\.(c?)js$/, ".d.$1ts"))),
    );

    expect(imported).not.to.have.length(0);
    expect(names).to.include.members(imported);
  });

  it("prints an uncaught error under its name, after a short line", () => {
    const { stderr } = node(["-e", 'new (require("config-injector").Injector)().get("port")'], { cwd });

    const lines = stderr.slice(0, stderr.indexOf("    at ")).split("\n");

    expect(stderr).to.match(/^ConfigError: 1 problem/m);
    expect(stderr).not.to.include("_ConfigError");
    expect(Math.max(...lines.map((line) => line.length))).to.be.below(200);
  });

  it("holds no sample's schema", () => {
    const schemas = readdirSync(join(cwd, "node_modules/config-injector/schemas"));

    expect(schemas).to.have.members(["directives.schema.json", "sweep.schema.json"]);
  });

  it("has no link in its docs that leads outside it, or to no heading", () => {
    const links = linksIn(join(cwd, "node_modules/config-injector"));

    expect(links.filter(({ isWhole }) => !isWhole)).to.deep.equal([]);
    expect(links).to.have.length.above(100);
  });

  it("has the command", () => {
    expect(output(run("node_modules/.bin/config-injector", ["check", "config.json"], { cwd, env }))).to.include(
      "No problems",
    );
  });

  it("installs from a git URL", () => {
    const other = folder(files);
    npm(other, "install", "--prefer-offline", `git+${pathToFileURL(clone).href}`);
    expect(output(node(["import.js"], { cwd: other, env }))).to.equal(printed);
    expect(run("node_modules/.bin/config-injector", ["check", "config.json"], { cwd: other }).stderr).to.include(
      "DB_URL is not set",
    );
  });

  it("passes publint and arethetypeswrong", () => {
    expect(output(run(tool(".bin/publint"), ["run", "--strict", tarball]))).to.include("All good");
    output(run(tool(".bin/attw"), [tarball, "--no-definitely-typed"]));
  });

  it("has the public names and signatures that are checked in", () => {
    const hint = "programs depend on these: if nothing is broken, run `npm run api`";
    expect(output(node(["scripts/api.js"])), hint).to.equal(
      readFileSync(join(root, "test/package/public-api.txt"), "utf8"),
    );
  });
});
