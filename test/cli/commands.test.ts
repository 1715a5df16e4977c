import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { need, node, output, project, root, run, write } from "../support.js";

const bin = join(root, "dist/cli.js");

describe("the command", () => {
  const cwd = project({
    "config/default.json": { app: { port: 80, pin: "hunter2", key: "${file:/run/secrets/absent}" } },
    "config/production.yaml": "app:\n  port: ${PORT}\n  key: ${KEY:-k}",
    "config/staging.json": { app: { port: "x", key: "k", "\u001b[2J": 1 }, ap: {} },
    "broken.json": "{",
    ".env": "PORT=1\nREGION=r",
    "shape.js": `import { config, int, secret, str } from "config-injector";
      export default { app: config({ port: int, pin: secret, key: str, region: str.env("REGION"), n: int.default(3) })(() => process.exit(9)) };`,
    "typed.ts": "enum Unsupported { A }\nexport default {};",
  });
  const cli = (line: string, env = {}) => node([bin, ...line.split(" ")], { cwd, env });
  const production = "--dir config --env production --module shape.js";

  it("exits 0, 1 for faults and 2 for wrong usage", () => {
    const lines = [
      `check ${production} --env-file .env`,
      `check ${production}`,
      "check broken.json",
      "check",
      "check --nope",
      "nope",
      "graph broken.json",
      "--help",
    ];
    expect(lines.map((line) => cli(line).status)).to.deep.equal([0, 1, 1, 2, 2, 2, 2, 0]);
    expect(output(cli("--version")).trim()).to.equal(
      JSON.parse(readFileSync(join(root, "package.json"), "utf8")).version,
    );
    expect(cli("check --password=hunter2").stderr).to.include("--password").and.not.include("hunter2");
  });

  it("warns of a misspelt section, and under --strict fails with the warnings of every file", () => {
    write(cwd, {
      "strict/a.json": String.raw`{ "mongodb": { "user": "C:\temp" }, "app": { "db": { "$ref": "mongodb" } } }`,
      "strict/b.json": String.raw`{ "mongdb": { "user": "D:\new" }, "other": {} }`,
      "strict/clean.json": { app: { db: { user: "me" } } },
      "strict/shape.js": `import { object, str } from "config-injector";
        export default { app: object({ db: object({ user: str }) }) };`,
    });
    const line = "check strict/a.json strict/b.json -m strict/shape.js";
    const lenient = cli(line);
    expect(lenient.status).to.equal(0);
    expect(lenient.stderr).to.include('Did you mean "mongodb"?').and.not.include("other");

    const { status, stdout } = cli(`${line} --strict --json`);
    const { issues, warnings } = JSON.parse(stdout);
    expect([status, warnings]).to.deep.equal([1, []]);
    expect(issues.map(({ path }: any) => path)).to.deep.equal(["mongodb.user", "mongdb.user", "mongdb", "other"]);
    expect(JSON.parse(cli("check strict/a.json broken.json --strict --json").stdout).issues).to.have.length(2);
    expect(cli("check strict/clean.json -m strict/shape.js --strict").status).to.equal(0);
  });

  it("reports faults as text and as JSON", () => {
    const { stderr } = cli("check -d config -e staging -m shape.js", { REGION: "r" });
    expect(stderr)
      .to.include('config/staging.json:3:13  app.port: "x" is not an integer')
      .and.include('Did you mean "app"?')
      .and.not.include("\u001b");
    expect(JSON.parse(cli("check broken.json --json").stdout).issues[0].code).to.equal("syntax");
  });

  it("checks all but the variables' values, and lists them", () => {
    const { ok, variables } = JSON.parse(output(cli(`check ${production} --no-env --json`, { PORT: "not a number" })));
    expect([ok, variables.map(({ name, required }: any) => `${name} ${required}`)]).to.deep.equal([
      true,
      ["KEY false", "PORT true", "REGION true"],
    ]);
    expect([
      cli("check --no-env -d config -m shape.js").status,
      cli("check --no-env -d config -e staging -m shape.js").status,
    ]).to.deep.equal([0, 1]);
    expect(output(cli(`print ${production} --env-example`))).to.equal(
      "# app.key (optional)\n# KEY=\n\n# app.port\nPORT=\n\n# app.region\nREGION=\n",
    );
  });

  it("prints, explains, compares and draws, with no secret", () => {
    expect(JSON.parse(output(cli(`print ${production}`, { REGION: "r" }))).app).to.deep.equal({
      port: "${PORT}",
      pin: "[secret]",
      key: "${KEY:-k}",
      region: "${REGION}",
      n: 3,
    });
    expect(output(cli(`explain app.port ${production} -D app.port=5`))).to.match(
      /^5 +-D app.port\n"\${PORT}" +config\/production.yaml:2:9 .*\n80 /,
    );
    expect(output(cli("diff staging production --dir config"))).to.include('app.port: "x" → "${PORT}"');
    expect(output(cli(`graph ${production} -f dot`))).to.include('n0 [label="app"]');
  });

  it("takes resolvers from a CommonJS module, ends though it leaves a timer, and refuses what is no shape", () => {
    write(cwd, {
      "v.json": { a: "${vault:x}" },
      "shape.cjs":
        'setInterval(() => {}, 1000); exports.default = { a: String }; exports.resolvers = { vault: () => "v" };',
      "main.js": "export default () => process.exit(9);",
    });
    expect([cli("check v.json -m shape.cjs").status, cli("check v.json -m main.js").status]).to.deep.equal([0, 2]);
  });

  it("reads .env files under --dotenv, and reports one that is missing", () => {
    expect(cli(`check ${production} --dotenv .env`).status).to.equal(0);
    expect(cli(`check ${production} --dotenv missing.env`).stderr).to.include("missing.env  there is no such file");
  });

  it("advises an option that it has, for a file whose extension does not tell", () => {
    write(cwd, { "my.cnf": "[mysqld]\nskip-name-resolve", "more.json": { a: 1 } });

    const printed = output(cli("print my.cnf more.json --input-format ini"));

    expect(JSON.parse(printed)).to.deep.equal({ mysqld: { "skip-name-resolve": true }, a: 1 });
    expect(cli("check my.cnf").stderr).to.include("--input-format");
    expect(cli("check .env").stderr).to.include("--dotenv");
  });

  it("awaits async resolvers in a check", () => {
    write(cwd, {
      "good.json": { n: "${vault:1}" },
      "bad.json": { n: "${vault:x}" },
      "async.js": `import { int } from "config-injector";
        export default { n: int };
        export const resolvers = { vault: async (key) => key };`,
    });

    expect(cli("check good.json -m async.js").status).to.equal(0);
    expect(cli("check bad.json -m async.js").stderr).to.include("is not an integer");
  });

  it("warns in a check of what would be passed over", () => {
    write(cwd, { "a.json": { db: { type: "a", host: "h" }, key: "???" }, "b.json": { db: { type: "b", port: 1 } } });

    const { warnings } = JSON.parse(output(cli("check a.json b.json --env-prefix APP --json", { APP_DB_PORT: "2" })));

    expect(warnings.map(({ code }: any) => code)).to.have.members(["unknown-key", "dropped-keys", "syntax"]);
  });

  it("checks the variables of custom-environment-variables, and without the environment lists them", () => {
    write(cwd, {
      "mapped/default.json": {},
      "mapped/custom-environment-variables.json": { n: "COUNT" },
      "count.js": 'import { int } from "config-injector"; export default { n: int };',
    });

    const listed = output(cli("check -d mapped -m count.js --no-env --json", { COUNT: "x" }));

    expect(JSON.parse(listed).variables).to.deep.equal([{ name: "COUNT", required: false, paths: ["n"] }]);
    expect(cli("check -d mapped -m count.js", { COUNT: "x" }).stderr).to.include("variable COUNT is not an integer");
  });

  it("says what to do when it cannot load TypeScript", function () {
    const { status, stderr } = cli("schema -m typed.ts");
    if (status === 0) this.skip();
    expect(stderr).to.include("install tsx");
  });

  it("uses colour only on a terminal, and not under NO_COLOR", function () {
    need(this, "script");
    const onTerminal = (env: object) =>
      run("script", ["-qec", '"$NODE" "$BIN" check broken.json', "/dev/null"], {
        cwd,
        env: { NODE: process.execPath, BIN: bin, ...env },
      }).stdout;
    expect(
      [onTerminal({}), onTerminal({ NO_COLOR: "1" }), cli("check broken.json").stderr].map((text) =>
        text.includes("\u001b["),
      ),
    ).to.deep.equal([true, false, false]);
  });
});
