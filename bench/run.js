// npm run bench [-- cold warm scale parsers params]
import { strictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { configFor, describeGraph, variables } from "./job.js";
import { interleave, median, timeOf } from "./measure.js";

const CONTENDERS = ["config-injector", "hand-wired", "zod-awilix", "zod", "floor"];
const scratch = mkdtempSync(join(tmpdir(), "bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));
Object.assign(process.env, variables);

function fileFor(count) {
  const file = join(scratch, `${count}.json`);
  writeFileSync(file, JSON.stringify(configFor(count), null, 2));
  return file;
}

function inProcess(script, ...args) {
  return JSON.parse(
    execFileSync(process.execPath, ["--expose-gc", join(import.meta.dirname, script), ...args.map(String)]),
  );
}

function report(label, ratio, bound) {
  console.log(`  ${label}: ${ratio.toFixed(2)}${bound ? ` (at most ${bound}${ratio > bound ? ": MISSED" : ""})` : ""}`);
  if (ratio > bound) process.exitCode = 1;
}

function list(title, figures, unit) {
  console.log(
    `\n${title}\n  ${Object.entries(figures)
      .map(([name, figure]) => `${name} ${figure.toFixed(1)} ${unit}`)
      .join(", ")}`,
  );
}

const parts = {
  async cold() {
    const file = fileFor(100);
    const expected = describeGraph((await import("./contenders/floor.js")).build(file));
    const start = (name) => () => {
      const { time, graph } = inProcess("cold.js", name, file);
      strictEqual(graph, expected, `${name} built another graph`);
      return time;
    };
    const times = interleave(Object.fromEntries(CONTENDERS.map((name) => [name, start(name)])), 21, 1);
    list("Cold, 100 services, imports included", times, "ms");
    report("to zod alone", times["config-injector"] / times.zod, 0.8);
    report("to the hand-wired three", times["config-injector"] / times["hand-wired"], 0.33);
  },

  async warm() {
    const file = fileFor(1000);
    const builds = await Promise.all(
      CONTENDERS.map(async (name) => [name, (await import(`./contenders/${name}.js`)).build]),
    );
    strictEqual(new Set(builds.map(([, build]) => describeGraph(build(file)))).size, 1, "the graphs differ");
    const times = interleave(
      Object.fromEntries(builds.map(([name, build]) => [name, () => timeOf(() => build(file))])),
      201,
      40,
    );
    list("Warm, 1,000 services, file read each time", times, "ms");
    report(
      "to the faster container",
      times["config-injector"] / Math.min(times["hand-wired"], times["zod-awilix"]),
      0.33,
    );
    report("to zod alone", times["config-injector"] / times.zod);
    const commented = join(scratch, "commented.json");
    writeFileSync(commented, `// A comment sends a file the long way.\n${readFileSync(file, "utf8")}`);
    const [[, build]] = builds;
    const routes = interleave(
      { quick: () => timeOf(() => build(file)), long: () => timeOf(() => build(commented)) },
      51,
      20,
    );
    report("the same file with a comment, to without", routes.long / routes.quick);
  },

  scale() {
    const sizes = [1000, 10_000, 100_000];
    const files = sizes.map(fileFor);
    for (const kind of ["objects", "layers", "references", "faults"]) {
      const rounds = Array.from({ length: 5 }, () =>
        sizes.map((size, at) => inProcess("scale.js", kind, size, files[at])),
      );
      const figure = (at, key) => median(rounds.map((round) => round[at][key]));
      list(`Growth in ${kind}`, Object.fromEntries(sizes.map((size, at) => [`${size}:`, figure(at, "time")])), "ms");
      for (const at of [1, 2]) {
        for (const key of ["time", "memory"]) {
          report(`${key}, to ${sizes[at]}`, figure(at, key) / figure(at - 1, key), 13);
        }
      }
    }
  },

  parsers() {
    console.log("\nParsers, 10 times the input (quadratic would be 100)");
    for (const [name, { fragment, ratio }] of Object.entries(inProcess("parsers.js", scratch))) {
      report(`${name}, worst on ${JSON.stringify(fragment)}`, ratio, 30);
    }
  },

  params() {
    for (const depth of [0, 1, 100]) {
      const times = inProcess("params.js", depth);
      list(`Parameters, ${depth} scopes deep`, times, "ns");
      report("a read, to getStore and Map.get", times.read / times.bare, 3);
      report("a call", times.call / times.bare, 8);
      report("a call with an explicit argument", times.explicit / times.bare, 8);
    }
  },
};

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) await parts[name]();
