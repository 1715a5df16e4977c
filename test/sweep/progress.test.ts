import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { secret } from "config-injector";
import { activate, getParam, params } from "config-injector/params";
import { product, readProgress, runSweep } from "config-injector/sweep";
import {
  everything,
  folder,
  injectorWith,
  node,
  output,
  pause,
  project,
  rejected,
  root,
  run,
  start,
  tsx,
  until,
  write,
} from "../support.js";

const range = (length: number) => Array.from({ length }, (_, at) => at);
const logOf = (cwd: string) =>
  existsSync(join(cwd, "log")) ? readFileSync(join(cwd, "log"), "utf8").trimEnd().split("\n") : [];

describe("runSweep", () => {
  const sweep = product({ n: range(4) });
  let warnings: any[];
  beforeEach(() => {
    const made = injectorWith();
    activate(made.injector);
    warnings = made.warnings;
  });

  it("runs each trial in its scope, some at a time", async () => {
    let [running, most] = [0, 0];
    const seen: unknown[] = [];
    const trial = async (_: unknown, index: number) => {
      most = Math.max(most, ++running);
      await pause(2);
      seen[index] = getParam("n");
      running--;
    };
    expect([await runSweep(sweep, trial, { concurrency: 3 }), most, seen]).to.deep.equal([
      { done: 4, failed: 0, skipped: 0 },
      3,
      range(4),
    ]);
  });

  it("reruns only what failed, and refuses a different sweep", async () => {
    const progress = folder();
    expect(await runSweep(sweep, ({ n }) => (n === 2 ? expect.fail("broke") : n), { progress })).to.deep.equal({
      done: 3,
      failed: 1,
      skipped: 0,
    });
    expect(warnings[0].message).to.equal("point 2 failed: broke");
    expect(await runSweep(sweep, () => NaN, { progress })).to.deep.equal({ done: 1, failed: 0, skipped: 3 });
    expect(readProgress(progress).map(({ result }) => result)).to.deep.equal([0, 1, "NaN", 3]);
    expect((await rejected(runSweep(product({ n: range(5) }), () => 1, { progress }))).message).to.include(
      "different sweep",
    );
  });

  it("tells by its records whether a folder with no manifest is this sweep's", async () => {
    const progress = folder();
    await runSweep(sweep, () => new Set([1]), { progress });
    rmSync(join(progress, "sweep.json"));
    await rejected(runSweep(product({ m: range(4) }), () => 1, { progress }));
    expect([(await runSweep(sweep, () => 1, { progress })).skipped, readProgress(progress)[0]!.result]).to.deep.equal([
      4,
      [1],
    ]);
  });

  it("refuses what is not a sweep, and warns of a misspelt parameter", async () => {
    expect((await rejected(runSweep({ n: [1] } as any, () => 1))).issues[0]!.code).to.equal("usage");
    params("tuned", { rate: secret.optional() });
    await runSweep(product({ "tuned.rat": [1, 2], "tuned.rate": [1], own: [1] }), () => 1);
    expect(warnings.map(({ hint }) => hint)).to.deep.equal(['Did you mean "tuned.rate"?']);
  });

  it("splits into shards", async () => {
    const seen: number[] = [];
    await runSweep(sweep, (_, index) => seen.push(index), { shard: "1/2" });
    expect([seen, (await rejected(runSweep(sweep, () => 1, { shard: "2/2" }))).issues[0]!.code]).to.deep.equal([
      [1, 3],
      "usage",
    ]);
  });

  it("records no secret", async () => {
    const [progress, login] = [folder(), params("login", { pin: secret })];
    await runSweep(product({ "login.pin": ["hunter2"], apiKey: ["hunter3"] }), () => expect.fail(`bad ${login.pin}`), {
      progress,
    });
    expect(everything([readProgress(progress), warnings]))
      .to.include("bad [secret]")
      .and.not.include("hunter");
  });

  it("names a damaged record, and loses no other", async () => {
    const progress = folder();
    await runSweep(sweep, ({ n }) => n, { progress });
    const damaged = join(progress, "points/1.1.json");
    writeFileSync(damaged, '{"index":1,"sta');
    expect((await rejected(runSweep(sweep, () => expect.fail(), { progress }))).issues[0]).to.deep.include({
      code: "progress",
      source: { file: damaged },
    });
    for (const name of ["1.1.json", "1.1.claim"]) rmSync(join(progress, "points", name));
    await runSweep(sweep, () => "again", { progress });
    expect(readProgress(progress).map(({ result }) => result)).to.deep.equal([0, "again", 2, 3]);
  });

  it("opens a stored folder of format 1", async () => {
    const progress = folder();
    cpSync(join(root, "test/fixtures/progress-1"), progress, { recursive: true });
    expect(readProgress(progress).map(({ status, result }) => [status, result])).to.deep.equal([
      ["done", { loss: 0.5 }],
      ["failed", undefined],
    ]);
    // Point 2 is claimed on another machine, and is left to it unless this worker is assigned the point.
    expect(await runSweep(sweep, () => 1, { progress })).to.deep.equal({ done: 2, failed: 0, skipped: 2 });
    expect(warnings[0].message).to.include("point 2 is claimed");
    expect(await runSweep(sweep, () => 1, { progress, shard: "0/1" })).to.deep.equal({
      done: 1,
      failed: 0,
      skipped: 3,
    });
    write(progress, { "sweep.json": { format: 2 } });
    expect((await rejected(runSweep(sweep, () => 1, { progress }))).message).to.include("format 2");
  });
});

describe("sweeps in real processes", () => {
  const worker = (size: number, body: string) =>
    project({
      "main.js": `import { appendFileSync } from "node:fs";
        import { setTimeout as pause } from "node:timers/promises";
        import { product, runSweep } from "config-injector/sweep";
        const trial = async ({ n }) => { appendFileSync("log", n + "\\n"); ${body} };
        console.log(JSON.stringify(await runSweep(product({ n: ${JSON.stringify(range(size))} }), trial, { progress: "progress" })));`,
    });

  it("shares the points among four workers, and runs none twice", async () => {
    const cwd = worker(200, "await pause(10); return process.pid;");
    expect(await Promise.all(range(4).map(() => start(["main.js"], { cwd }).ended))).to.deep.equal([0, 0, 0, 0]);
    expect(
      logOf(cwd)
        .map(Number)
        .sort((a, b) => a - b),
    ).to.deep.equal(range(200));
    expect(new Set(readProgress(join(cwd, "progress")).map(({ result }) => result)).size).to.be.above(1);
  });

  it("leaves a point to its living worker, and reruns it once that is killed", async () => {
    const cwd = worker(4, "if (n === 2 && process.env.HANG) await pause(100_000);");
    const first = start(["main.js"], { cwd, env: { HANG: "1" } });
    await until(() => logOf(cwd).includes("2"));
    const second = node(["main.js"], { cwd });
    first.child.kill("SIGKILL");
    await first.ended;
    expect([output(second), output(node(["main.js"], { cwd }))]).to.deep.equal(
      Array(2).fill('{"done":1,"failed":0,"skipped":3}\n'),
    );
    expect(logOf(cwd)).to.deep.equal(["0", "1", "2", "3", "2"]);
  });

  it("stops with a clear error when a record cannot be written, and goes on later", () => {
    const cwd = worker(3, 'return n === 1 ? "x".repeat(2_000_000) : n;');
    const { status, stderr } = run("sh", ["-c", 'ulimit -f 1024; exec "$0" main.js', process.execPath], { cwd });
    expect([status, stderr.includes("Point 1 will run again")]).to.deep.equal([1, true]);
    expect(readdirSync(join(cwd, "progress/points"))).to.deep.equal(["0.1.claim", "0.1.json"]);
    expect(output(node(["main.js"], { cwd }))).to.equal('{"done":2,"failed":0,"skipped":1}\n');
  });

  it("7: walks a grid in a shell loop, and stops at its end", () => {
    const cwd = project({
      "train.js": `import { nextPoint, product } from "config-injector/sweep";
        const point = nextPoint(product({ a: [1, 2], b: ["x", "y"] }), "progress");
        if (point === undefined) process.exit(1);
        if (process.env.FAIL && point.a === 2) throw new Error("broke");
        console.log(point.a + point.b);`,
    });
    const loop = (env = {}) =>
      output(run("sh", ["-c", 'while "$0" train.js; do :; done', process.execPath], { cwd, env }));
    expect([loop({ FAIL: "1" }), loop(), loop()]).to.deep.equal(["1x\n1y\n", "2y\n2x\n", ""]);
  });

  it("runs the experiment sample, which saves each run and prints the best", () => {
    const runs = folder();
    const text = output(node([...tsx, "samples/experiment/main.ts", runs]));
    const [, point, loss, saved] = /^12 done.*\nbest: (.*), log loss (.*), in (.*)\n$/.exec(text)!;
    expect(Number(loss)).to.be.below(Math.LN2 / 2);
    expect(JSON.parse(readFileSync(join(saved!, "config.json"), "utf8")).train.rate).to.equal(
      JSON.parse(point!)["train.rate"],
    );
  });
});
