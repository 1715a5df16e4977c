import { cpSync } from "node:fs";
import { join } from "node:path";
import { nodeFileTrace } from "@vercel/nft";
import { expect } from "chai";
import { entryPoints } from "../test/package/packed.js";
import { folder, node, output, start, until } from "../test/support.js";
import { app, data, freePort, tool, tour, toured } from "./project.js";

/** A tracer can miss what loads at first use. So after the tour, this calls into every entry point and the container. */
const program = (syntax: "import" | "require") => `${tour(syntax)}
  async function report() {
    const { loadArgs, getParam, product, run, runSweep, snapshot } = { ${entryPoints.map((_, at) => `...entry${at}`).join()} };
    const injector = new Injector({ n: 0 }).provide("i", 9);
    loadArgs(injector, { argv: ["--n", "10"] });
    const running = await run(injector, { n: int }, { signals: false });
    const values = [injector.fork().container.get("i"), running.current.n];
    await runSweep(product({ k: [11] }), () => void values.push(getParam("k", 0)));
    values.push(snapshot(new Injector({ m: 12 }), { format: "yaml" }).trim());
    await running.stop();
    return [await tour(), ...values].join(" ");
  }`;
const reported = `${toured} 9 10 11 m: 12`;

describe("a deployment that holds only the files that were traced", () => {
  for (const [syntax, main] of [
    ["import", "main.mjs"],
    ["require", "main.cjs"],
  ] as const) {
    it(`runs a program that loads the package by ${syntax}, traced by @vercel/nft`, async () => {
      const cwd = app("nft", { [main]: `${program(syntax)}\nreport().then(console.log);` });
      const [base, away] = [join(cwd, ".."), folder()];

      const { fileList } = await nodeFileTrace([join(cwd, main)], { base, processCwd: cwd });
      for (const name of fileList) cpSync(join(base, name), join(away, name));

      expect(output(node([join(away, "nft", main)], { cwd: folder(data) }))).to.equal(`${reported}\n`);
    });
  }

  it("serves a route that Nitro 2 built", async () => {
    const away = folder(data);
    const settings = { preset: "node-server", compatibilityDate: "2025-01-01", output: { dir: join(away, "output") } };
    const cwd = app("nitro", {
      "nitro.config.mjs": `export default ${JSON.stringify(settings)};`,
      "routes/index.mjs": `${program("import")}\nexport default report;`,
    });
    output(node([tool("nitropack/dist/cli/index.mjs"), "build"], { cwd, env: { DO_NOT_TRACK: "1" } }));

    const port = await freePort();
    const env = { NITRO_HOST: "127.0.0.1", NITRO_PORT: String(port) };
    const { child, seen, ended } = start(["output/server/index.mjs"], { cwd: away, env });
    try {
      await until(() => seen.stdout.includes("Listening") || child.exitCode !== null);
      expect(seen.stdout, seen.stderr).to.include(`http://127.0.0.1:${port}`);
      const response = await fetch(`http://127.0.0.1:${port}/`);

      expect(await response.text(), seen.stderr).to.equal(reported);
    } finally {
      child.kill("SIGKILL");
      await ended;
    }
  });
});
