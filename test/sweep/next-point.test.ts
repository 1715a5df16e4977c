import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readProgress } from "config-injector/sweep";
import { node, output, project, start, until } from "../support.js";

/** A program that takes one of three points and prints it, between two pieces of code. */
const program = (before: string, after: string) => `import { writeSync } from "node:fs";
  import { nextPoint, product } from "config-injector/sweep";
  const next = () => nextPoint(product({ n: [0, 1, 2] }), "progress");
  ${before};
  const point = next();
  writeSync(1, String(point?.n));
  ${after};`;

const WAIT = "setTimeout(() => {}, 100_000)";

async function interrupt(cwd: string, signal: NodeJS.Signals) {
  const { child, seen, ended } = start(["main.js"], { cwd });
  await until(() => seen.stdout !== "");
  child.kill(signal);
  return { code: await ended, printed: seen.stdout };
}

describe("nextPoint", () => {
  it("takes untried points first, and then those tried least often", () => {
    const crash = 'if (point.n === 0) process.kill(process.pid, "SIGKILL"); process.exitCode = point.n === 1 ? 3 : 0';
    const cwd = project({ "main.js": program("", crash) });

    const taken = Array.from({ length: 6 }, () => node(["main.js"], { cwd }).stdout);

    expect(taken).to.deep.equal(["0", "1", "2", "0", "1", "0"]);
  });

  const handlers: Record<string, [NodeJS.Signals, string, string]> = {
    "set before the call": ["SIGTERM", 'process.on("SIGTERM", () => process.exit(0))', ""],
    "set after the call": ["SIGHUP", "", 'process.once("SIGHUP", () => process.exit(0))'],
    "put ahead of the others": [
      "SIGINT",
      'process.on("SIGINT", () => {})',
      'process.prependListener("SIGINT", () => process.exit(0))',
    ],
    "that exits only if it is alone": [
      "SIGQUIT",
      'process.on("SIGQUIT", () => process.exit(process.listenerCount("SIGQUIT") - 1))',
      "",
    ],
  };
  for (const [name, [signal, before, after]] of Object.entries(handlers)) {
    it(`gives the point back after ${signal} and a handler ${name}`, () => {
      const cwd = project({
        "main.js": program(before, `${after}; ${WAIT}; process.kill(process.pid, "${signal}")`),
        "again.js": program("", ""),
      });

      const first = output(node(["main.js"], { cwd }));
      const records = readdirSync(join(cwd, "progress/points"));
      const second = output(node(["again.js"], { cwd }));

      expect([first, records, second]).to.deep.equal(["0", [], "0"]);
    });
  }

  it("gives an interrupted process no other point", async () => {
    const handler = 'process.on("SIGTERM", () => { writeSync(1, " " + next()); process.exit(0); })';
    const cwd = project({ "main.js": program(handler, WAIT) });

    const { printed } = await interrupt(cwd, "SIGTERM");

    expect(printed).to.equal("0 undefined");
    expect(readProgress(join(cwd, "progress"))).to.deep.equal([]);
  });

  it("counts a point as done after a signal that is no interrupt", async () => {
    const cwd = project({ "main.js": program('process.on("SIGUSR2", () => process.exit(0))', WAIT) });

    await interrupt(cwd, "SIGUSR2");

    expect(readProgress(join(cwd, "progress"))[0]).to.include({ index: 0, status: "done" });
  });

  for (const [name, before, after] of [
    ["has no handler", "", ""],
    ["has removed its handler", 'process.on("SIGTERM", Date)', 'process.off("SIGTERM", Date)'],
  ] as const) {
    it(`lets a signal end a busy program that ${name}`, () => {
      const cwd = project({ "main.js": program(before, `${after}; process.kill(process.pid); process.exit(0)`) });

      const { signal } = node(["main.js"], { cwd });

      expect(signal).to.equal("SIGTERM");
    });
  }
});
