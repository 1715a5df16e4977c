import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { manifest } from "../test/package/packed.js";
import { node, output, root, run } from "../test/support.js";
import { app, binary, example, tool, tour, toured } from "./project.js";

const main = `${tour("import")}
  console.log(await tour(), String(new Injector().provide("n", 9).fork().container.get("n")));`;
const printed = `${toured} 9\n`;

describe("a runtime", () => {
  it("runs the package: Bun", () => {
    const cwd = app("bun", { "main.mjs": main });

    expect(output(run(binary("@oven", "bin/bun"), ["--no-install", "main.mjs"], { cwd }))).to.equal(printed);
  });

  it("runs the package: Deno", () => {
    const cwd = app("deno", { "main.mjs": main });
    const args = ["run", "--allow-read", "--allow-env", "--cached-only", "main.mjs"];

    const result = run(binary("@deno", "deno"), args, { cwd, env: { DENO_NO_UPDATE_CHECK: "1" } });

    expect(output(result)).to.equal(printed);
  });

  it("runs the package, and a class that is registered by a call: Node 22 with its types stripped", function () {
    // Its package is for Linux x64.
    if (!existsSync(tool("node-22"))) this.skip();
    const cwd = app("stripping", {
      "main.mts": `${main}
        class Thing { readonly b: number; constructor(args: { b: number }) { this.b = args.b; } }
        console.log(new Injector().loadFile("b.yaml").instantiate(config({ b: int })(Thing)));`,
    });

    expect(output(run(tool("node-22/bin/node"), ["main.mts"], { cwd }))).to.equal(`${printed}Thing { b: 2 }\n`);
  });

  it("runs all but json(schema) where code may not be generated", () => {
    const cwd = app("no-eval", {
      "main.mjs": `${tour("import")}
        const injector = new Injector().loadEnvFile().loadFile("a.json").loadFile("b.yaml").provide("n", 9);
        console.log(injector.container.get("n") + injector.get("f", int) + injector.get("b", json()) + "");
        console.log(injector.check({ b: json({ type: "number" }) })[0].code);`,
    });

    expect(output(node(["--disallow-code-generation-from-strings", "main.mjs"], { cwd }))).to.equal("17\ndefinition\n");
  });

  it("is admitted by `engines` only if every dependency admits it", async () => {
    const { subset } = (await import(tool("semver/index.js"))).default;
    const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));

    const narrower = Object.keys(packages).filter(
      (name) => !packages[name].dev && !subset(manifest.engines.node, packages[name].engines?.node ?? "*"),
    );

    expect(narrower).to.deep.equal([]);
  });
});

describe("NestJS", () => {
  it("boots with the docs' recipe, and closes its providers at shutdown", () => {
    const compilerOptions = {
      module: "nodenext",
      target: "es2022",
      strict: true,
      skipLibCheck: true,
      types: ["node"],
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    };
    const cwd = app("nest", {
      "tsconfig.json": { compilerOptions },
      "config.json": { db: { host: "db.internal" } },
      "config.module.ts": example("docs/guides/nestjs.md", "config.module.ts"),
      "database.ts": `import { config, str } from "config-injector";
        export class Database { constructor(readonly args: { host: string }) {} }
        export const database = config({ host: str }, { dispose: () => console.log("closed") })(Database);`,
      "main.ts": `import { Injectable, Module } from "@nestjs/common";
        import { NestFactory } from "@nestjs/core";
        import { Injector } from "config-injector";
        import { ConfigModule } from "./config.module.js";
        import { Database } from "./database.js";
        @Injectable()
        class Users { constructor(readonly db: Database) {} }
        const section = { provide: "section", useFactory: (injector: Injector) => injector.at("db"), inject: [Injector] };
        @Module({ imports: [ConfigModule], providers: [Users, section] })
        class App {}
        void NestFactory.createApplicationContext(App, { logger: ["error"] }).then(async (app) => {
          console.log(app.get(Users).db.args.host, app.get("section").host);
          await app.close();
        });`,
    });

    output(node([tool("typescript/bin/tsc")], { cwd }));

    expect(output(node(["main.js"], { cwd }))).to.equal("db.internal db.internal\nclosed\n");
  });
});
