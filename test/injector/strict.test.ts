import { join } from "node:path";
import { expect } from "chai";
import { computed, config, Injector, int, json, object, ref, str } from "config-injector";
import { loadArgs } from "config-injector/args";
import { snapshot } from "config-injector/inspect";
import { activate, configurable, configure, params, withParams } from "config-injector/params";
import { reload, run } from "config-injector/run";
import { file, folder, injectorWith, make, rejected, summary, thrown, write } from "../support.js";

const strict = (data?: object, env = {}) => make(data, env, { strict: true });
const quietly = { exit: false, signals: false };
const database = config({ user: str.default("root") })((args) => args);

describe("strict", () => {
  it("fails a load that has warnings, with all of them, each time, and changes nothing", () => {
    const { injector, warnings } = injectorWith({ a: 1 }, {}, { strict: true });
    const paths = file("paths.json", String.raw`{ "a": "C:\temp", "b": "D:\new" }`);
    for (let round = 0; round < 2; round++) {
      expect(summary(thrown(() => injector.loadFile(paths)).issues)).to.deep.equal(["syntax a", "syntax b"]);
    }
    expect(injector.get("")).to.deep.equal({ a: 1 });
    expect(warnings).to.deep.equal([]);
  });

  it("keeps the warnings that came before a load's fault", () => {
    const directory = folder({ "default.json": String.raw`{ "a": "C:\temp" }`, "local.json": "{" });
    expect(thrown(() => strict().loadDir(directory)).issues).to.have.length(2);
  });

  it("refuses a doubtful .env file, folder or option, and sets no variable", () => {
    const injector = strict({ a: "${A:-none}" }, { NODE_ENV: "qa" });
    const directory = folder({ "default.json": {}, "production.json": {} });
    thrown(() => injector.loadEnvFile(file(".env", "A=1\nno assignment")));
    expect(thrown(() => injector.loadDir(directory)).message).to.include("NODE_ENV");
    expect(thrown(() => strict().loadDir(directory, { env: "production" })).message).to.include('"environment"');
    expect(injector.get("a")).to.equal("none");
  });

  it("reports the warnings of planning with the other issues, before any factory runs, each time", () => {
    const injector = strict({ a: "???", b: "${oc.env:B}", port: "x" });
    const app = config({ a: str, b: str, port: int })(() => expect.fail("built"));
    const expected = ["syntax a", "syntax b", "invalid port"];
    for (let round = 0; round < 2; round++) {
      expect(summary(injector.check(app))).to.deep.equal(expected);
      expect(summary(thrown(() => injector.instantiate(app)).issues)).to.deep.equal(expected);
      expect(summary(thrown(() => injector.get("")).issues)).to.deep.equal(["syntax a", "syntax b"]);
    }
  });

  it("repeats an issue that lies on the way to a reference's target", () => {
    const injector = strict({ app: { a: { $ref: "shared.a" } }, shared: { $include: "x", a: 1 } });
    for (let round = 0; round < 2; round++) expect(injector.app.check(object({ a: int }))).to.have.length(1);
  });

  it("counts a default that its builder refuses, and holds in a fork", () => {
    const issues = strict({ port: 1 })
      .fork()
      .check({ port: int.min(1).default(0) });
    expect(summary(issues)).to.deep.equal(["definition port"]);
  });

  it("refuses a slip in a --config file, and loads no flag", () => {
    const injector = strict({ db: {} });
    const argv = ["--config", file("more.json", { dbs: { user: "u" } }), "--db.user", "me"];
    const { issues } = thrown(() => loadArgs(injector, { shape: { db: database }, argv, exit: false }));
    expect(summary(issues)).to.deep.equal(["unknown-key dbs.user"]);
    expect(injector.get("")).to.deep.equal({ db: {} });
  });

  it("fails a reload with the warnings of loading and of planning, and the app goes on", async () => {
    const directory = folder({ "app.json": { db: { user: "a" } } });
    const { injector } = injectorWith({}, {}, { strict: true });
    const app = await run(injector.loadFile(join(directory, "app.json")), { db: database }, quietly);
    write(directory, { "app.json": String.raw`{ "db": { "user": "C:\temp", "port": 1 }, "cache": {} }` });
    for (let round = 0; round < 2; round++) {
      const { issues } = await rejected(app.reload());
      expect(summary(issues)).to.deep.equal(["syntax db.user", "unknown-key cache", "unknown-key db.port"]);
    }
    expect([app.current.db.user, injector.get("db.user")]).to.deep.equal(["a", "a"]);
    await app.stop();
    await rejected(reload(injector));
  });

  it("leaves what happens at run time a warning", async () => {
    const onEvent = () => expect.fail("no log");
    const { injector, warnings } = injectorWith({ db: {} }, {}, { strict: true, onEvent });
    const closer = config({ user: str.default("a") }, { dispose: () => expect.fail("stuck") })((args) => args);
    const app = await run(injector, { db: closer }, quietly);
    injector.set("db.user", "b");
    await app.reload();
    expect(app.current.db.user).to.equal("b");
    await rejected(app.stop());
    expect(warnings.map(({ code }) => code)).to.include.members(["usage", "dispose-failed"]);
  });

  it("refuses a misspelt parameter and a shadowed flag each time, and changes nothing", () => {
    const train = configurable("strictTrain", { epochs: int.default(1) })(({ epochs }) => epochs);
    const injector = strict({ strictTrain: { epochs: 2 } });
    loadArgs(injector, { argv: ["--strictTrain.epochs", "3"], exit: false });
    activate(injector);
    try {
      for (let round = 0; round < 2; round++) {
        thrown(() => withParams({ "strictTrain.epocs": 5 }, train));
        thrown(() => configure(train, { epochs: 4 }));
      }
      expect(train()).to.equal(3);
    } finally {
      activate(new Injector());
    }
  });

  it("still prints a configuration that it would refuse", () => {
    expect(JSON.parse(snapshot(strict({ a: "???" })))).to.deep.equal({ a: "???" });
  });

  it("takes only true or false", () => {
    expect(thrown(() => make({}, {}, { strict: "false" as never })).message).to.include("true or false");
  });
});

describe("a section that the shape does not reach", () => {
  const data = { mongodb: { user: "dev" }, mongdb: { user: "production" }, logging: {} };
  const service = config({ db: database })((args) => args);
  const routes = {
    directly: [{}, { mongodb: database }],
    "through a ref()": [{}, { app: config({ db: ref("mongodb", database) })((args) => args) }],
    "through a $ref": [{ app: { db: { $ref: "mongodb" } } }, { app: service }],
    "through two references": [{ app: { db: { $ref: "#/main" } }, main: "${ref:mongodb}" }, { app: service }],
    "through text": [{ app: { db: { user: "x-${ref:mongodb.user}" } } }, { app: service }],
  } as const;

  for (const [name, [more, shape]] of Object.entries(routes)) {
    it(`gets a warning if it is a slip for one that is reached ${name}`, async () => {
      const checked = injectorWith({ ...data, ...more });
      expect(checked.injector.check(shape)).to.deep.equal([]);
      const started = injectorWith({ ...data, ...more });
      await (await run(started.injector, shape, quietly)).stop();
      for (const { warnings } of [checked, started]) {
        expect(warnings.map(({ path, hint }) => [path, hint])).to.deep.equal([["mongdb", 'Did you mean "mongodb"?']]);
      }
    });

    it(`is an issue under strict, unlike one that is reached ${name}`, async () => {
      const expected = ["unknown-key mongdb", "unknown-key logging"];
      expect(summary(strict({ ...data, ...more }).check(shape))).to.deep.equal(expected);
      const { issues } = await rejected(run(strict({ ...data, ...more }), shape, quietly));
      expect(summary(issues)).to.deep.equal(expected);
    });
  }

  it("is not one that a binding, a computed value, a default or a path with a variable uses", () => {
    const app = { a: computed((root) => root.sizes.a), b: "${ref:${STAGE}.b}" };
    const injector = strict(
      { app, sizes: { a: 1 }, prod: { b: 2 }, fallbacks: { c: 3 }, db: { user: "${ref:who}" }, who: "me", $defs: {} },
      { STAGE: "prod" },
    ).bind("db", "db", database);
    expect(
      injector.check({ app: object({ a: int, b: int, c: int.default("${ref:fallbacks.c}" as never) }) }),
    ).to.deep.equal([]);
  });

  it("is not one that declared parameters use, or one in another spelling", () => {
    const injector = strict({ my_app: {}, strictTuning: { rate: 1 } });
    params("strictTuning", { rate: int.default(0) });
    activate(injector);
    try {
      expect(injector.check({ myApp: json() })).to.deep.equal([]);
    } finally {
      activate(new Injector());
    }
  });

  it("may be one that only another such section refers to", () => {
    const issues = strict({ db: {}, old: { $ref: "older" }, older: {} }).check({ db: database });
    expect(summary(issues)).to.deep.equal(["unknown-key old", "unknown-key older"]);
  });
});
