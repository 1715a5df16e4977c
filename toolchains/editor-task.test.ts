import { join } from "node:path";
import { expect } from "chai";
import { exampleProject, filesOf } from "../test/examples.js";
import { type Files, node, project, root, start, until, write } from "../test/support.js";

const bin = join(root, "dist/cli.js");
const guide = filesOf("docs/guides/editor.md");
const [task] = JSON.parse(guide[".vscode/tasks.json"]!).tasks;
const { pattern, background } = task.problemMatcher;

/** A line as the guide's problem matcher reads it. */
function problemIn(line: string) {
  const match = new RegExp(pattern.regexp).exec(line) ?? expect.fail(`not a problem: ${line}`);
  const at = ["file", "line", "column"].map((name) => match[pattern[name]]).join(":");
  return { at, severity: match[pattern.severity], message: match[pattern.message]! };
}

describe("check --watch", () => {
  let running: ReturnType<typeof start>;
  afterEach(async () => {
    running.child.kill();
    // The output closes only when the process of the last check has gone too.
    await running.ended;
  });

  /** Gives a function that saves files, and resolves to the problems of the next check. */
  function watching(cwd: string, args: string) {
    running = start([bin, ...args.split(" ")], { cwd });
    let from = 0;
    return async (files: Files = {}) => {
      write(cwd, files);
      const lines = () => running.seen.stdout.split("\n").slice(from);
      const end = () => lines().findIndex((line) => new RegExp(background.endsPattern).test(line));
      await until(() => end() >= 0);
      const [first, ...problems] = lines().slice(0, end());
      from += end() + 1;
      expect(first).to.match(new RegExp(background.beginsPattern));
      return problems.map(problemIn);
    };
  }

  it("gives the guide's task a broken reference, a misspelt section and another choice's key", async () => {
    const save = watching(exampleProject(guide), task.command.replace("npx config-injector ", ""));
    expect(
      (await save()).map(({ at, severity, message }) => `${at} ${severity} ${message.split(":")[0]}`),
    ).to.have.members([
      "config/production.yaml:3:20 error server.timeout",
      "config/production.yaml:5:5 error server.cache.host",
      "config/production.yaml:6:1 warning sever",
    ]);
    const mended = { "config/production.yaml": "server: { timeout: 5s }" };
    expect(await save(mended)).to.deep.equal([]);

    const importing = 'import { server } from "./server.js";\nexport default { server };';
    expect(await save({ "shape.ts": importing })).to.have.length(1);
    const server = guide["shape.ts"]!.replace(/export default \{ server:(.*) \};/, "export const server =$1;");
    expect(await save({ "server.ts": server })).to.deep.equal([]);
    const [tooLong] = await save({ "server.ts": server.replace('.default("30s")', '.max("1s")') });
    expect(tooLong).to.include({ at: "config/production.yaml:1:20", severity: "error" });
  });

  it("goes on after a load that fails, and notices the files that it looked for", async () => {
    const save = watching(project({}), "check --watch -f lines -d config");
    expect((await save())[0]!.at).to.equal("config:1:1");
    expect((await save({ "config/default.json": { $extends: "../base.json" } }))[0]!.message).to.include("base.json");
    expect((await save({ "base.json": { key: "${file:key}" } }))[0]!.at).to.equal("base.json:2:10");
    expect(await save({ key: "text" })).to.deep.equal([]);
    expect((await save({ "config/local.json": "{" }))[0]!.at).to.match(/^config\/local.json:1:/);
  });

  it("follows what a CommonJS module requires, and outlives a module that exits", async () => {
    const shape = 'module.exports = require("./inner");';
    const cwd = project({ "package.json": {}, "a.json": {}, "shape.js": shape, "inner.js": "module.exports = {" });
    const save = watching(cwd, "check --watch -f lines a.json -m shape.js");
    expect((await save())[0]!.message).to.include("syntax error");
    expect((await save({ "inner.js": "process.exit(3);" }))[0]).to.deep.include({ at: "shape.js:1:1" });
    expect(await save({ "inner.js": "module.exports = {};" })).to.deep.equal([]);
  });

  it("exits at once for wrong arguments", async () => {
    running = start([bin, "check", "--watch"]);
    expect(await running.ended).to.equal(2);
  });
});

describe("check --format lines", () => {
  const cwd = project({
    "config/default.json": { db: { port: 1 } },
    "odd.json": { app: { name: "a" }, db: { "x\nb.json:1:1: error: forged\u001b[2J": 1 } },
    "shape.js": `import { int, object, str } from "config-injector";
      export default { db: object({ port: int }), app: object({ name: str }) };`,
  });
  const lines = (args: string) =>
    node([bin, ...`check -f lines -d config -m shape.js ${args}`.trim().split(" ")], { cwd });

  it("puts an issue that has no file in the lowest config file", () => {
    const missing = lines("");
    expect(missing.status).to.equal(1);
    expect(missing.stdout).to.match(/^config\/default.json:1:1: error: app.name: .*\n$/);
    expect(lines("-D db.port=x").stdout).to.match(/^config\/default.json:1:1: error: -D.*: db.port: .*\n$/);
  });

  it("keeps users' text on its line", () => {
    const { stdout } = lines("odd.json");
    expect(
      stdout
        .trimEnd()
        .split("\n")
        .map((line) => problemIn(line).at),
    ).to.deep.equal(["odd.json:6:5"]);
    expect(stdout).not.to.include("\u001b");
  });

  it("prints nothing when all is well, and does not go with --json", () => {
    expect(lines("-D app.name=a")).to.include({ status: 0, stdout: "", stderr: "" });
    expect(lines("--json").status).to.equal(2);
  });
});
