import { renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { int, secret } from "config-injector";
import { everything, folder, node, output, pause, project, start, summary, until, write } from "../support.js";
import { started, stopAll } from "./support.js";

const shape = { n: int.default(-1) };
const watch = 10;

function relink(target: string, link: string) {
  symlinkSync(target, `${link}.new`);
  renameSync(`${link}.new`, link);
}

describe("watching", () => {
  afterEach(stopAll);

  const saves: Record<string, (directory: string, n: number) => void> = {
    "a save by rename": (directory, n) => {
      write(directory, { "config/draft": { n } });
      renameSync(join(directory, "config/draft"), join(directory, "config/default.json"));
    },
    "a swap of Kubernetes' ..data link": (directory, n) => {
      write(directory, { [`config/..${n}/default.json`]: { n } });
      relink(`..${n}`, join(directory, "config/..data"));
      if (n === 0) symlinkSync("..data/default.json", join(directory, "config/default.json"));
      rmSync(join(directory, `config/..${n - 1}`), { recursive: true, force: true });
    },
    "a move of the link to the folder": (directory, n) => {
      write(directory, { [`release-${n}/default.json`]: { n } });
      relink(`release-${n}`, join(directory, "config"));
    },
  };
  for (const [how, save] of Object.entries(saves)) {
    it(`sees ${how}, each time`, async () => {
      const directory = folder();
      save(directory, 0);
      const { app, afterChange } = await started(join(directory, "config"), shape, { watch });

      for (const n of [1, 2, 3]) {
        await afterChange(() => save(directory, n));
        expect(app.current.n).to.equal(n);
      }
    });
  }

  it("sees a ${file:}, an $extends base and a .env file change, and files appear and go", async () => {
    const files = {
      "default.json": { $extends: "parts/base.json", a: "${file:a}", b: "${B}" },
      "parts/base.json": { c: 1 },
      a: "1",
      ".env": "B=1",
    };
    const load = (injector: any, at: any) =>
      injector.loadEnvFile(at(".env")).loadDir(at("")).loadFile(at("parts/extra.json"), { optional: true });
    const { app, at, afterChange } = await started(files, { a: int, b: int, c: int }, { watch, load });
    const changes = [
      [{ a: "2\n" }, [2, 1, 1]],
      [{ ".env": "B=2" }, [2, 2, 1]],
      [{ "parts/base.json": { c: 2 } }, [2, 2, 2]],
      [{ "local.json": { c: 3 } }, [2, 2, 3]],
      [{ "parts/extra.json": { a: 4 } }, [4, 2, 3]],
      [() => rmSync(at("local.json")), [4, 2, 2]],
    ] as const;

    for (const [change, values] of changes) {
      await afterChange(change);
      expect(Object.values(app.current)).to.deep.equal(values);
    }
  });

  it("never applies a file that is being written, and takes the last content", async () => {
    const { app, edit, reloads } = await started({ "default.json": { n: 0 } }, shape, { watch });

    for (const content of ["", { n: 1 }, "", { n: 2 }, { n: 3 }]) {
      edit({ "default.json": content });
      await pause(30);
    }
    await until(() => app.current.n === 3);

    expect(reloads.flatMap(({ changes }) => changes.map(({ after }) => after))).not.to.include(-1);
  });

  for (const name of ["default.json", ".env", "pin"]) {
    it(`reports ${name} if it stays empty, and takes that only from an explicit reload`, async () => {
      const files = { "default.json": { n: "${N:-5}", pin: "${file:pin}" }, ".env": "N=1", pin: "1234" };
      const load = (injector: any, at: any) => injector.loadEnvFile(at(".env")).loadDir(at(""));
      const { app, at, errors, afterChange } = await started(
        files,
        { ...shape, pin: secret.default("") },
        { watch, load },
      );

      await afterChange({ [name]: "\n" });
      expect(errors[0]!.issues.map(({ message, source }) => [message, source?.file])).to.deep.equal([
        ["the file has become empty, and was not applied", at(name)],
      ]);
      expect(app.current).to.deep.equal({ n: 1, pin: "1234" });

      await app.reload();
      expect(app.current).not.to.deep.equal({ n: 1, pin: "1234" });
    });
  }

  it("goes on through a bad edit or a deleted file, with one located error, and then takes a good one", async () => {
    const { app, at, errors, afterChange } = await started(
      { "default.json": { n: 1 }, "development.json": {} },
      shape,
      { watch },
    );
    const faults = [
      [{ "default.json": '{"n": 2,\n"password": hunter2}' }, "syntax "],
      [{ "default.json": { n: "many", password: "hunter2" } }, "invalid n"],
      [() => rmSync(at("default.json")), "file "],
      [{ "default.json": { $extends: "parts/later.json" } }, "file $extends"],
    ] as const;

    for (const [change, issue] of faults) {
      await afterChange(change);
      await pause(100);
      expect(errors.map(({ issues }) => summary(issues))).to.deep.equal([[issue]]);
      expect(errors[0]!.issues[0]!.source!.file).to.equal(at("default.json"));
      expect(everything(errors.pop())).not.to.include("hunter2");
      expect(app.current.n).to.equal(1);
    }
    await afterChange({ "parts/later.json": { n: 2 } });
    expect(app.current.n).to.equal(2);
  });

  it("calls nothing back once it is stopped", async () => {
    const { app, edit, reloads, errors } = await started({ "default.json": { n: 1 } }, shape, { watch, refresh: 40 });

    edit({ "default.json": { n: 2 } });
    await app.stop();
    await pause(150);

    expect([reloads, errors, app.current.n]).to.deep.equal([[], [], 1]);
  });
});

describe("an app's process", () => {
  const app = (closer: string, options = "") =>
    project({
      "c.json": { server: { n: 1 } },
      "main.js": `import { config, Injector, int } from "config-injector"; import { run } from "config-injector/run";
        const dispose = async (timer) => { console.log("closing"); ${closer}; clearInterval(timer); };
        const server = config({ n: int }, { dispose })(({ n }) => (console.log("open", n), setInterval(() => {}, 1000)));
        const app = await run(new Injector().loadFile("c.json"), { server }, { ${options} });
        await app.stopped;`,
    });

  it("is not kept alive by watching or refreshing", () => {
    const cwd = project({
      "c.json": {},
      "main.js": `import { Injector } from "config-injector"; import { run } from "config-injector/run";
        await run(new Injector().loadFile("c.json"), {}, { watch: true, refresh: "1s" });`,
    });

    expect(output(node(["main.js"], { cwd }))).to.equal("");
  });

  it("prints the issues of a failed start, and exits with 1", () => {
    const { status, stderr } = node(["main.js"], { cwd: write(app(""), { "c.json": { server: { n: "x" } } }) });

    expect([status, stderr]).to.deep.equal([
      1,
      '1 problem in the configuration\n  c.json:3:10  server.n: "x" is not an integer\n',
    ]);
  });

  it("reloads on SIGHUP, and exits with 0 on SIGTERM", async () => {
    const cwd = app("");
    const { child, seen, ended } = start(["main.js"], { cwd });
    await until(() => seen.stdout);

    write(cwd, { "c.json": { server: { n: 2 } } });
    child.kill("SIGHUP");
    await until(() => seen.stdout.includes("closing"));
    child.kill("SIGTERM");

    expect([await ended, seen.stdout]).to.deep.equal([0, "open 1\nopen 2\nclosing\nclosing\n"]);
  });

  it("exits with 1 if closing fails", async () => {
    const { child, seen, ended } = start(["main.js"], { cwd: app("throw new Error('stuck')") });
    await until(() => seen.stdout);

    child.kill("SIGINT");

    expect(await ended).to.equal(1);
    expect(seen.stderr).to.include("server: closing failed: stuck").and.not.to.include("[cause]");
  });

  it("ends at once on a second signal", async () => {
    const { child, seen, ended } = start(["main.js"], { cwd: app("await new Promise(() => {})", 'timeout: "1h"') });
    await until(() => seen.stdout);

    child.kill("SIGTERM");
    await until(() => seen.stdout.includes("closing"));
    // Within a second, it would count as the same signal.
    const repeat = setInterval(() => child.kill("SIGINT"), 400);

    expect(await ended.finally(() => clearInterval(repeat))).to.equal(130);
  });
});
