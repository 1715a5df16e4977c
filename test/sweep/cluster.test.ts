import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readProgress } from "config-injector/sweep";
import { load } from "js-yaml";
import { type Files, node, output, project, root, run, write } from "../support.js";

const bin = join(root, "dist/cli.js");
const sweepOfFour = (files: Files = {}) => project({ "s.yaml": "n: [0, 1, 2, 3]", ...files });
const sweep = (cwd: string, options: string[], { env = {}, command = ["true"] } = {}) =>
  node([bin, "sweep", "s.yaml", ...options, "--", ...command], { cwd, env });

const task = (id: number, min: number, max: number, count: number) => ({
  SLURM_ARRAY_TASK_ID: String(id),
  SLURM_ARRAY_TASK_MIN: String(min),
  SLURM_ARRAY_TASK_MAX: String(max),
  SLURM_ARRAY_TASK_COUNT: String(count),
});

describe("a Slurm array for four points", () => {
  for (const [array, env, options, missed] of [
    ["1-4", task(1, 1, 4, 4), [], "points 0 to 3"],
    ["0-2", task(2, 0, 2, 3), [], "points 0 to 3"],
    ["0-6:2", task(2, 0, 6, 4), [], "points 0 to 3"],
    ["1-4", task(1, 1, 4, 4), ["--index", "1"], "points 0 to 3"],
    ["0-1", task(1, 0, 1, 2), ["--shard", "1/3"], "shards 0 to 2"],
  ] as const) {
    it(`warns of ${[`--array=${array}`, ...options].join(" ")}, and runs its point`, () => {
      const { stdout, stderr } = sweep(sweepOfFour(), [...options], { env });

      expect(stderr).to.include(`leaves out some of the ${missed}`);
      expect(stdout).to.include("1 done");
    });
  }

  for (const [name, env, options] of [
    ["has a task for each point", task(3, 0, 3, 4), []],
    ["has a task for each shard", task(1, 0, 1, 2), ["--shard", "1/2"]],
    ["is mapped to points by the script", task(1, 1, 4, 4), ["--index", "0"]],
    ["does not tell its bounds", { SLURM_ARRAY_TASK_ID: "1" }, []],
  ] as const) {
    it(`says nothing if it ${name}`, () => {
      const { status, stderr } = sweep(sweepOfFour(), [...options], { env });

      expect(status).to.equal(0);
      expect(stderr).not.to.include("warning");
    });
  }
});

describe("a point that another machine claims", () => {
  const claim = { host: "other\u001b[2J", pid: 100 };

  it("is unfinished, until it is taken over as the summary says", () => {
    const cwd = sweepOfFour({ "runs/points/2.1.claim": claim });

    const first = sweep(cwd, ["-p", "runs"]);
    const second = sweep(cwd, ["-p", "runs", "--index", "2"]);
    const third = sweep(cwd, ["-p", "runs"]);

    expect(first.status).to.equal(1);
    expect(first.stdout).to.include("3 done, 0 failed, 0 skipped, 1 unfinished\n");
    expect(first.stdout).to.include("add --index 2 to take it over");
    expect(first.stderr).to.include('point 2 is claimed on "other').and.not.include("\u001b");
    expect(output(second)).to.include("1 done");
    expect(output(third)).to.match(/0 done, 0 failed, 4 skipped\n$/);
  });

  it("is counted under --json, and taken over with the others by one shard", () => {
    const cwd = sweepOfFour({ "runs/points/0.1.claim": claim, "runs/points/2.1.claim": claim });

    const first = sweep(cwd, ["-p", "runs", "--json"]);
    const second = sweep(cwd, ["-p", "runs", "--json", "--shard", "0/1"]);

    expect(JSON.parse(first.stdout)).to.include({ done: 2, skipped: 0, unfinished: 2 });
    expect(JSON.parse(output(second))).to.include({ done: 2, skipped: 2, unfinished: 0 });
  });

  it("is skipped if that machine finishes it meanwhile, and run if it gives it back", () => {
    const cwd = sweepOfFour({
      "runs/points/0.1.claim": claim,
      "runs/points/1.1.claim": claim,
      "outcome.json": { index: 0, point: { n: 0 }, status: "done", ended: "2020-01-01T00:00:00.000Z" },
    });
    const other = '[ "$SWEEP_INDEX" != 3 ] || { mv outcome.json runs/points/0.1.json; rm runs/points/1.1.claim; }';

    const result = sweep(cwd, ["-p", "runs"], { command: ["sh", "-c", other] });

    expect(output(result)).to.match(/3 done, 0 failed, 1 skipped\n$/);
    expect(result.stderr).not.to.include("warning");
  });
});

describe("a link that reports EEXIST", () => {
  const withLink = (body: string) => `import fs from "node:fs";
    import { syncBuiltinESMExports } from "node:module";
    const link = fs.linkSync;
    fs.linkSync = (from, to) => { ${body}; link(from, to); };
    syncBuiltinESMExports();`;
  const env = { NODE_OPTIONS: "--import ./nfs.js" };

  it("is ours if the request was only repeated", () => {
    const cwd = sweepOfFour({ "nfs.js": withLink("link(from, to)") });

    const result = sweep(cwd, ["-p", "runs"], { env });

    expect(output(result)).to.include("4 done, 0 failed, 0 skipped");
    expect(readProgress(join(cwd, "runs"))).to.have.length(4);
  });

  it("is not ours if another file came first, even with the same text", () => {
    const cwd = sweepOfFour({ "nfs.js": withLink('if (to.endsWith("2.1.claim")) fs.copyFileSync(from, to)') });

    const result = sweep(cwd, ["-p", "runs"], { env });

    expect(output(result)).to.include("3 done, 0 failed, 1 skipped");
  });
});

describe("the docs' cluster examples", () => {
  const page = readFileSync(join(root, "docs/guides/sweeps-on-a-cluster.md"), "utf8");
  const [byIndex, byShard] = page.match(/^#!\/bin\/sh\n[^`]*/gm)!;

  function installed() {
    const cwd = project({ "sweep.yaml": { n: [...Array(24).keys()] }, "train.js": "" });
    write(cwd, { "node_modules/.bin/config-injector": `#!/bin/sh\nexec node "${bin}" "$@"` });
    chmodSync(join(cwd, "node_modules/.bin/config-injector"), 0o755);
    return cwd;
  }

  for (const [name, script, points] of [
    ["a point", byIndex!, [3]],
    ["a shard", byShard!, [3, 13, 23]],
  ] as const) {
    it(`gives a Slurm task ${name}`, () => {
      const cwd = installed();
      const last = Number(/--array=0-(\d+)/.exec(script)![1]);

      const { stderr } = run("sh", ["-c", script], { cwd, env: task(3, 0, last, last + 1) });

      expect(stderr).not.to.include("warning");
      expect(readProgress(join(cwd, "runs")).map(({ index }) => index)).to.deep.equal(points);
    });
  }

  it("gives each point of the Kubernetes Job its own retries", () => {
    const { spec }: any = load(/^apiVersion: [^`]*/m.exec(page)![0]);
    const [program, ...args] = spec.template.spec.containers[0].command;

    const result = run(program, args, { cwd: installed(), env: { JOB_COMPLETION_INDEX: "23" } });

    expect(output(result)).to.match(/^23 +23 +done$/m);
    expect(spec).to.include({ completionMode: "Indexed", backoffLimitPerIndex: 1 });
    expect(spec.podFailurePolicy.rules).to.deep.equal([
      { action: "Ignore", onPodConditions: [{ type: "DisruptionTarget" }] },
    ]);
    expect(spec.template.spec.restartPolicy).to.equal("Never");
  });
});
