import { cpSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { filesOf } from "../test/examples.js";
import { type Files, folder, node, output, root } from "../test/support.js";
import { app } from "./project.js";

const PAGE = "docs/guides/lambda.md";
const guide = filesOf(PAGE);

/** The rows of the guide's table of sizes. */
const rows = [...readFileSync(join(root, PAGE), "utf8").matchAll(/^\| (.*?) \|.*\| (\d+) KB \|$/gm)].map(
  ([, names, size]) => ({ external: [...names!.matchAll(/`(.*?)`/g)].map(([, name]) => name!), size: Number(size) }),
);

let builds = 0;

/** Runs the guide's build, and gives a copy of its output that is away from node_modules. */
function bundle(files: Files = {}) {
  const [cwd, away] = [app(`lambda-${builds++}`, { ...guide, ...files }), folder()];
  const result = node(["build.mjs"], { cwd });
  expect(output(result) + result.stderr).to.equal("");
  cpSync(join(cwd, "dist"), away, { recursive: true });
  return away;
}

const call = 'import("./handler.mjs").then(({ handler }) => handler({ name: "world" })).then(console.log)';
const invoke = (cwd: string) => node(["-e", call], { cwd, env: { GREETING: "Welcome" } });

describe("the guide for Lambda", () => {
  it("builds a handler that runs with no node_modules, and without the local files", () => {
    const away = bundle({ "config/local.yaml": "greeter: { greeting: Local }" });

    expect(output(invoke(away))).to.equal("Welcome, world!\n");
  });

  it("gives the size of the bundle for each list of externals", () => {
    const sizes = rows.map(({ external }) => {
      const script = guide["build.mjs"]!.replace(/(?<=external: )\[.*\]/, JSON.stringify(external));
      return statSync(join(bundle({ "build.mjs": script }), "handler.mjs")).size / 1000;
    });

    expect(rows).to.have.length(3);
    for (const [at, { size }] of rows.entries()) expect(sizes[at], sizes.join(", ")).to.be.closeTo(size, size / 10);
  });

  it("takes services, forks and reads JSON with every dependency left out", () => {
    const away = bundle({
      "build.mjs": guide["build.mjs"]!.replace('"ajv"', '"ajv", "js-yaml"'),
      "config/a.json": { text: "${GREETING}" },
      "handler.ts": `import { config, Injector, object, service, str } from "config-injector";
        const injector = new Injector().loadFile("config/a.json").provide("n", 1).bind("text", "text", str);
        export const handler = () => JSON.stringify(injector.fork({ s: {} }).get("s", object({ n: service("n"), text: service("text") })));`,
    });

    expect(output(invoke(away))).to.equal('{"n":1,"text":"Welcome"}\n');
  });

  for (const [name, use] of [
    ["ajv", 'new Injector({ n: 1 }).get("n", json({ type: "number" }))'],
    ["inversify", "new Injector().container"],
    ["dotenv", 'new Injector().loadEnvFile("config/.env")'],
  ]) {
    it(`names ${name} when the handler uses it though it was left out`, () => {
      const handler = `import { Injector, json } from "config-injector";
        export function handler() { try { ${use}; } catch (error) { return error.message; } }`;

      expect(output(invoke(bundle({ "handler.ts": handler, "config/.env": 'A="a b"' })))).to.include(name);
    });
  }
});
