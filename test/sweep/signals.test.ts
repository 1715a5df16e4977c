import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readProgress } from "config-injector/sweep";
import { node, pause, project, root, run, start, until, write } from "../support.js";

const bin = join(root, "dist/cli.js");
const stateOf = (pid: unknown) => run("ps", ["-o", "stat=", "-p", String(pid)]).stdout.trim()[0] ?? "gone";
const hasEnded = (pid: unknown) => ["gone", "Z"].includes(stateOf(pid));

// It notes each signal, and exits with 0 once there is a file named "finish".
const job = `import { appendFileSync, existsSync } from "node:fs";
  for (const name of ["SIGTERM", "SIGQUIT", "SIGUSR1", "SIGUSR2"]) process.on(name, () => appendFileSync("heard", name));
  setInterval(() => existsSync("finish") && process.exit(0), 10);
  setTimeout(() => process.exit(9), 100_000);
  console.log(process.pid);`;

const direct = [process.execPath, "job.js"];
const underShell = ["sh", "-c", '"$0" job.js; exit', process.execPath];

async function startSweep(options: string[] = [], command = direct) {
  const cwd = project({ "s.yaml": "n: [0]", "job.js": job });
  const { child, seen, ended } = start([bin, "sweep", "s.yaml", "-p", "runs", ...options, "--", ...command], { cwd });
  await until(() => seen.stdout.includes("\n"));
  const heard = () => (existsSync(join(cwd, "heard")) ? readFileSync(join(cwd, "heard"), "utf8") : "");
  return {
    ended,
    pid: Number(seen.stdout),
    runner: child,
    heard,
    finish: () => write(cwd, { finish: "" }),
    statuses: () => readProgress(join(cwd, "runs")).map(({ status }) => status),
    /** Signals the sweep, and waits until its command has heard. */
    async send(signal: NodeJS.Signals) {
      child.kill(signal);
      await until(() => heard().endsWith(signal));
    },
  };
}

describe("signals to the sweep command", () => {
  it("passes SIGUSR1 and SIGUSR2 on, and goes on", async () => {
    const sweep = await startSweep();

    await sweep.send("SIGUSR1");
    await sweep.send("SIGUSR2");
    sweep.finish();

    expect(await sweep.ended).to.equal(0);
    expect(sweep.statuses()).to.deep.equal(["done"]);
  });

  it("passes SIGQUIT on, as an interrupt", async () => {
    const sweep = await startSweep();

    await sweep.send("SIGQUIT");
    sweep.finish();

    expect(await sweep.ended).to.equal(131);
    expect(sweep.statuses()).to.deep.equal([]);
  });

  it("stops its commands at Ctrl-Z, and continues them", async () => {
    const sweep = await startSweep();

    sweep.runner.kill("SIGTSTP");
    await until(() => stateOf(sweep.pid) === "T" && stateOf(sweep.runner.pid) === "T");
    sweep.finish();
    sweep.runner.kill("SIGCONT");

    expect(await sweep.ended).to.equal(0);
    expect(sweep.statuses()).to.deep.equal(["done"]);
  });

  it("kills a command when --grace is over", async () => {
    const sweep = await startSweep(["--grace", "50ms"]);

    sweep.runner.kill("SIGTERM");

    expect(await sweep.ended).to.equal(143);
    expect(hasEnded(sweep.pid)).to.equal(true);
  });

  it("leaves a program its grace when the shell around it has ended, until a second interrupt", async () => {
    const sweep = await startSweep(["--grace", "30d"], underShell);

    await sweep.send("SIGTERM");
    await sweep.send("SIGUSR1");
    await sweep.send("SIGUSR2");
    await pause(1500);
    sweep.runner.kill("SIGTERM");

    expect(await sweep.ended).to.equal(143);
    await until(() => hasEnded(sweep.pid));
  });

  for (const repeat of ["SIGTERM", "SIGINT"] as const) {
    it(`takes a ${repeat} right after SIGTERM for the same interrupt`, async () => {
      const sweep = await startSweep(["--grace", "30d"]);

      await sweep.send("SIGTERM");
      sweep.runner.kill(repeat);
      await pause(200);
      await sweep.send("SIGUSR1");
      sweep.finish();

      expect(await sweep.ended).to.equal(143);
      expect(sweep.heard()).to.equal("SIGTERMSIGUSR1");
    });
  }

  it("leaves no orphan when a signal that it passed on ends the shell around a program", async () => {
    const sweep = await startSweep(["--grace", "0.05"], underShell);

    sweep.runner.kill("SIGUSR2");

    expect(await sweep.ended).to.equal(1);
    expect(sweep.statuses()).to.deep.equal(["failed"]);
    await until(() => hasEnded(sweep.pid));
  });

  for (const grace of ["soon", "-1", ""]) {
    it(`refuses a grace of "${grace}"`, () => {
      const cwd = project({ "s.yaml": "n: [0]" });

      const { status, stderr } = node([bin, "sweep", "s.yaml", `--grace=${grace}`, "--", "true"], { cwd });

      expect(status).to.equal(2);
      expect(stderr).to.include("--grace must be a duration");
    });
  }
});

describe("the sweep command as PID 1", () => {
  // It interrupts the sweep, and takes a moment to save its work after the shell around it has ended.
  const saving = `import { writeFileSync } from "node:fs";
    process.on("SIGTERM", () => setTimeout(() => (writeFileSync("saved", ""), process.exit(0)), 300));
    setTimeout(() => process.exit(9), 100_000);
    process.kill(1, "SIGTERM");`;

  for (const [name, more] of [
    ["its own /proc", ["--mount-proc"]],
    ["the host's /proc", []],
  ] as const) {
    it(`ends when its orphans do, with ${name}`, async function () {
      const flags = ["--pid", "--fork", "--kill-child", ...more];
      if (run("sh", ["-c", 'unshare "$@" true', "sh", ...flags]).status !== 0) {
        console.log(`\n  skipped, as unshare cannot make a PID namespace here: ${this.test?.title}`);
        this.skip();
      }
      const cwd = project({ "s.yaml": "n: [0]", "job.js": saving });
      const sweep = [process.execPath, bin, "sweep", "s.yaml", "--grace", "30d", "--", ...underShell];

      const child = spawn("unshare", [...flags, ...sweep], { cwd, timeout: 60_000, killSignal: "SIGKILL" });

      expect(await once(child, "exit")).to.deep.equal([143, null]);
      expect(existsSync(join(cwd, "saved"))).to.equal(true);
    });
  }
});
