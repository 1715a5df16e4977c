import { join } from "node:path";
import { expect } from "chai";
import { buildSync } from "esbuild";
import { folder, node, output, run } from "../test/support.js";
import { app, binary, data, tool, tour, toured } from "./project.js";

const main = `${tour("import")}
  tour().then((text) => console.log(text, new Injector().provide("n", 9).fork().container.get("n"), typeof globalThis.require));`;
const printed = `${toured} 9 undefined\n`;

describe("a bundle, away from node_modules", () => {
  for (const [format, name] of [
    ["esm", "out.mjs"],
    ["cjs", "out.cjs"],
  ] as const) {
    it(`runs from esbuild as ${format}`, () => {
      const [cwd, away] = [app("esbuild", { "main.mjs": main }), folder(data)];
      const outfile = join(away, name);

      const { warnings } = buildSync({
        entryPoints: [join(cwd, "main.mjs")],
        bundle: true,
        platform: "node",
        format,
        outfile,
      });

      expect(warnings).to.deep.equal([]);
      expect(output(node([outfile], { cwd: away }))).to.equal(printed);
    });

    it(`runs from webpack as ${format}, with no warning`, () => {
      const away = folder(data);
      const module = format === "esm";
      const options = {
        mode: "production",
        target: "node20",
        entry: "./main.mjs",
        experiments: { outputModule: module },
        output: { path: away, filename: name, module },
      };
      const cwd = app("webpack", {
        "main.mjs": main,
        "build.cjs": `require(${JSON.stringify(tool("webpack"))})(${JSON.stringify(options)}, (error, stats) =>
          console.log(error ?? stats.toString("errors-warnings")));`,
      });

      const report = output(node(["build.cjs"], { cwd }));

      expect(report.trim()).to.equal("webpack compiled successfully");
      expect(output(node([name], { cwd: away }))).to.equal(printed);
    });
  }

  for (const target of ["bun", "node"]) {
    it(`runs from bun build, for ${target}`, () => {
      const [cwd, away] = [app("bun-build", { "main.mjs": main }), folder(data)];
      const bun = binary("@oven", "bin/bun");

      output(run(bun, ["build", "main.mjs", `--target=${target}`, `--outfile=${join(away, "out.mjs")}`], { cwd }));
      const result =
        target === "bun" ? run(bun, ["--no-install", "out.mjs"], { cwd: away }) : node(["out.mjs"], { cwd: away });

      expect(output(result)).to.equal(printed);
    });
  }
});
