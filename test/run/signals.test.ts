import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { build, need, pause, project, start, until, write } from "../support.js";

/** A program whose `server` factory runs `body`, which has `life`, `app` and `n`. */
const program = (body: string, options: object = {}) =>
  project({
    "c.json": { server: { n: 1, pin: "hunter2-hunter2" } },
    "main.js": `import { config, Injector, int, lifecycle, secret } from "config-injector";
      import { application, run } from "config-injector/run";
      const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
      setInterval(() => {}, 1000);
      const args = { n: int, pin: secret, life: lifecycle, app: application };
      const server = config(args, { exclusive: true })(async ({ n, pin, life, app }) => {
        life.onClose(() => console.log("closed"));
        ${body}
      });
      const app = await run(new Injector().loadFile("c.json"), { server }, ${JSON.stringify(options)});
      console.log("ready");
      await app.stopped;`,
  });

async function running(...args: Parameters<typeof program>) {
  const cwd = program(...args);
  const process = start(["main.js"], { cwd });
  await until(() => process.seen.stdout);
  return { cwd, ...process };
}

describe("signals and exit codes", () => {
  for (const [first, second] of [
    ["SIGINT", "SIGINT"],
    ["SIGTERM", "SIGTERM"],
    ["SIGINT", "SIGTERM"],
  ] as const) {
    it(`takes ${second} just after ${first} for the same signal`, async () => {
      const { child, seen, ended } = await running('life.onDrain(() => (console.log("draining"), sleep(300)));');

      child.kill(first);
      await until(() => seen.stdout.includes("draining"));
      child.kill(second);

      expect([await ended, seen.stdout]).to.deep.equal([0, "ready\ndraining\nclosed\n"]);
    });
  }

  it("does so even if a hook blocks the process for longer than a second", async () => {
    const block =
      'process.kill(process.pid, "SIGINT"); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200)';
    const { child, ended } = await running(`life.onDrain(() => { ${block}; return sleep(50); });`);

    child.kill("SIGINT");

    expect(await ended).to.equal(0);
  });

  it("is stopping, and still serves, for stopDelay", async () => {
    const probe = `process.once("SIGTERM", async () => console.log((await sleep(20), app.status().state), (await app.health()).ok));
      life.onDrain(() => console.log("draining"));`;
    const { child, seen, ended } = await running(probe, { stopDelay: 400 });

    child.kill("SIGTERM");

    expect([await ended, seen.stdout]).to.deep.equal([0, "ready\nstopping false\ndraining\nclosed\n"]);
  });

  it("exits with 1 when stopTimeout runs out, and names what was unfinished", async () => {
    const { child, seen, ended } = await running("life.onDrain(() => sleep(1e6));", {
      timeout: "1h",
      stopTimeout: 200,
    });

    child.kill("SIGTERM");

    expect([await ended, seen.stdout]).to.deep.equal([1, "ready\nclosed\n"]);
    expect(seen.stderr).to.include("server: it was still draining as stopTimeout ran out");
  });

  it("aborts a start, closes what it built, and exits with 0", async () => {
    const body = 'life.onStart(() => console.log("listening")); console.log("connecting"); await sleep(1e6);';
    const { child, seen, ended } = await running(body, { timeout: "1h", stopDelay: "1h" });

    child.kill("SIGTERM");

    expect([await ended, seen]).to.deep.equal([0, { stdout: "connecting\nclosed\n", stderr: "" }]);
  });

  it("exits with 1 after fail(), whatever else keeps the process alive, and prints no secret", async () => {
    const { seen, ended } = await running("setTimeout(() => app.fail(new Error(`lost ${pin}`)), 50);");

    expect([await ended, seen.stdout]).to.deep.equal([1, "ready\nclosed\n"]);
    expect(seen.stderr).to.include("the app has failed: lost [secret]").and.not.include("hunter2");
    expect(seen.stderr.match(/has failed/g)).to.have.length(1);
  });

  it("exits with 1 if the old configuration cannot be rebuilt either", async () => {
    const { cwd, child, seen, ended } = await running(
      'if (globalThis.built) throw new Error("taken"); globalThis.built = 1;',
    );

    write(cwd, { "c.json": { server: { n: 2, pin: "hunter2-hunter2" } } });
    child.kill("SIGHUP");

    expect(await ended).to.equal(1);
    expect(seen.stderr).to.include("could not be built again");
  });

  it("leaves alone the signals that are not in a list, and stops on the others", async () => {
    const [left, listed] = await Promise.all([1, 2].map(() => running("", { signals: ["SIGTERM", "SIGQUIT"] })));

    left!.child.kill("SIGHUP");
    listed!.child.kill("SIGQUIT");

    expect([await left!.ended, await listed!.ended]).to.deep.equal(["SIGHUP", 0]);
  });

  it("stops when its terminal is closed, though SIGHUP reloads while the terminal is there", async function () {
    need(this, "script");
    build();
    const cwd = program(`const note = (name, text) => process.getBuiltinModule("fs").writeFileSync(name, String(text));
      note("pid-" + n, process.pid);
      life.onClose(() => sleep(50));
      life.onClose(() => console.log("a line that cannot be written"));
      process.once("exit", (code) => note("exit", code + " " + app.status().state));`);
    const read = (name: string) => existsSync(join(cwd, name)) && readFileSync(join(cwd, name), "utf8");
    const terminal = spawn("script", ["-qc", `exec "${process.execPath}" main.js`, "/dev/null"], { cwd });
    await until(() => read("pid-1"));
    await pause(100);

    write(cwd, { "c.json": { server: { n: 2, pin: "hunter2-hunter2" } } });
    process.kill(Number(read("pid-1")), "SIGHUP");
    await until(() => read("pid-2"));
    terminal.kill("SIGKILL");
    await until(() => read("exit"));

    expect(read("exit")).to.equal("0 stopped");
  });
});
