import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { need, node, output, project, root, run, start, until } from "../support.js";

const bin = join(root, "dist/cli.js");

describe("the sweep command", () => {
  const setUp = () =>
    project({
      "s.yaml": "a.n: [0, 1, 2]\ntext: ['$(touch ran); x']",
      "job.js": `import { spawn } from "node:child_process";
        import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
        const { a, text } = JSON.parse(readFileSync(process.argv.at(-1)));
        appendFileSync("log", [a.n, ...process.argv.slice(2, -1), text].join("|") + "\\n");
        if (String(a.n) === process.env.FAIL) process.exit(3);
        if (String(a.n) === process.env.HANG) {
          const helper = spawn(process.execPath, ["-e", "process.on('SIGINT', () => {}); console.log(); setTimeout(() => {}, 60000)"]);
          helper.stdout.on("data", () => writeFileSync("pids", process.pid + " " + helper.pid));
        }`,
    });
  const args = (...options: string[]) => [bin, "sweep", "s.yaml", ...options, "--", process.execPath, "job.js", "a b"];
  const ran = (cwd: string) =>
    readFileSync(join(cwd, "log"), "utf8")
      .trimEnd()
      .split("\n")
      .map((line) => line[0])
      .join("");
  const isRunning = (pid: string) => /^[^Z]/.test(run("ps", ["-o", "stat=", "-p", pid]).stdout.trim());

  async function hang(cwd: string) {
    const running = start(args("-p", "progress"), { cwd, env: { HANG: "1" } });
    await until(() => existsSync(join(cwd, "pids")) && readFileSync(join(cwd, "pids"), "utf8") !== "");
    return { ...running, pids: readFileSync(join(cwd, "pids"), "utf8").split(" ") };
  }

  it("runs the command without a shell, prints a table, and exits 1 if a point failed", () => {
    const cwd = setUp();
    const { status, stdout, stderr } = node(args("-p", "progress"), { cwd, env: { FAIL: "1" } });
    expect([status, existsSync(join(cwd, "ran"))]).to.deep.equal([1, false]);
    expect(readFileSync(join(cwd, "log"), "utf8")).to.include("0|a b|--config|$(touch ran); x\n");
    expect(stdout).to.match(
      /^point +a\.n +text +outcome\n0 .*done\n1 .*failed \(exit code 3\)\n2 .*done\n2 done, 1 failed, 0 skipped\n$/,
    );
    expect(stderr)
      .to.match(/^\[1\/3\] point 0 done: a\.n=0/)
      .and.not.include("\u001b");
    expect(JSON.parse(output(node(args("-p", "progress", "-j", "2", "--json"), { cwd })))).to.include({
      done: 1,
      skipped: 2,
    });
  });

  it("takes a point's paths from the working directory", () => {
    const cwd = project({
      "s.yaml": "out: [runs/a]",
      "job.js": `import { Injector, path } from "config-injector"; import { loadArgs } from "config-injector/args";
      const injector = new Injector(); loadArgs(injector); console.log(injector.get("out", path));`,
    });
    expect(output(node(args(), { cwd }))).to.include(`${join(cwd, "runs/a")}\n`);
    expect(node([...args(), "--", "x"], { cwd }).stderr).to.include("may not get its point");
  });

  it("takes its points from --index, --shard or the scheduler", () => {
    const cwd = setUp();
    for (const name of ["SLURM_ARRAY_TASK_ID", "JOB_COMPLETION_INDEX", "AWS_BATCH_JOB_ARRAY_INDEX"]) {
      output(node(args(), { cwd, env: { [name]: "2" } }));
    }
    for (const options of [
      ["--index", "1"],
      ["--shard", "0/2"],
    ]) {
      output(node(args(...options), { cwd, env: { SLURM_ARRAY_TASK_ID: "2" } }));
    }
    expect(ran(cwd)).to.equal("222102");
    const wrong = [args("--index", "3"), args("-j", "0"), [bin, "sweep", "s.yaml", "--", "./absent"]];
    expect(wrong.map((each) => node(each, { cwd }).status)).to.deep.equal([2, 2, 2]);
  });

  it("leaves no process running after SIGINT", async () => {
    const cwd = setUp();
    const { child, ended, pids } = await hang(cwd);
    let printed = "";
    child.stdout.on("data", (text) => (printed += String(text)));
    child.kill("SIGINT");
    expect(await ended).to.equal(130);
    await until(() => printed.includes("interrupted by SIGINT. Run the same command again"));
    await until(() => !pids.some(isRunning));
    output(node(args("-p", "progress"), { cwd }));
    expect(ran(cwd)).to.equal("0112");
  });

  it("ends the command that a killed run left behind, and reruns its point", async function () {
    if (process.platform !== "linux") this.skip();
    const cwd = setUp();
    const { child, pids } = await hang(cwd);
    child.kill("SIGKILL");
    await until(() => child.signalCode !== null);
    output(node(args("-p", "progress"), { cwd }));
    expect([ran(cwd), pids.some(isRunning)]).to.deep.equal(["0112", false]);
  });

  it("shows a bar with the time left on a terminal", function () {
    need(this, "script");
    const line = 'stty cols 80; "$NODE" "$BIN" sweep s.yaml -- "$NODE" job.js';
    const text = output(
      run("script", ["-qec", line, "/dev/null"], { cwd: setUp(), env: { NODE: process.execPath, BIN: bin } }),
    );
    expect(text).to.match(/█+░+ 1\/3, \d+s left/);
  });
});
