import { writeFileSync } from "node:fs";
import { expect } from "chai";
import { config, dict, int, json, list, object, oneOf, ref, str } from "config-injector";
import { snapshot } from "config-injector/inspect";
import { activate, configurable, getParam, params, withParams } from "config-injector/params";
import { run } from "config-injector/run";
import { file, injectorWith, issueOf, loaded, make, summary } from "../support.js";

describe("a key that is inherited across a change of type", () => {
  const changed = (below: object, above: object) => {
    const made = injectorWith({ db: { type: "sqlite", ...below } });
    made.injector.load({ db: { type: "mysql", ...above } });
    return made;
  };

  it("is dropped with a warning if the builder does not declare it", () => {
    const args = { type: str, host: str, port: int };
    for (const builder of [object(args), config(args)((values) => values)]) {
      const { injector, warnings } = changed({ file: "a", port: 1 }, { host: "h" });

      expect(injector.db.instantiate(builder)).to.deep.equal({ type: "mysql", host: "h", port: 1 });
      expect(summary(warnings)).to.deep.equal(["dropped-keys db"]);
      expect(warnings[0]!.message).to.include('"file"').and.not.include('"port"');
    }
  });

  it("is dropped at any depth, in a snapshot too", () => {
    const { injector, warnings } = changed({ options: { file: "a", size: 1 } }, { options: { host: "h" } });
    const db = object({ type: str, options: object({ host: str, size: int }) });
    const expected = { type: "mysql", options: { host: "h", size: 1 } };

    expect(injector.get("db", db)).to.deep.equal(expected);
    expect(warnings[0]!.message).to.include('"options.file"');
    expect(loaded("c.json", snapshot(injector, { shape: { db } })).get("db")).to.deep.equal(expected);
  });

  it("is still refused if the layer with the new type has it", () => {
    const { injector } = changed({ file: "a" }, { file: "b" });

    expect(issueOf(() => injector.get("db", object({ type: str })))).to.include({
      code: "unknown-key",
      path: "db.file",
    });
  });

  it("is read by params and configurable as by object", () => {
    const { injector, warnings } = injectorWith({
      keptA: { type: "a", host: "h" },
      keptB: { type: "a", host: "h", file: "f" },
      keptC: { type: "a", host: "h" },
    });
    const namespace = params("keptA", { type: str, host: str.default("none") });
    const connect = configurable("keptB", { type: str, host: str })((args) => args);
    const untyped = params("keptC", { host: str.default("none") });
    activate(injector);

    withParams({ "keptA.type": "b", "keptB.type": "b", "keptC.type": "b" }, () => {
      expect([namespace.host, getParam("keptA.host"), untyped.host]).to.deep.equal(["h", "h", "none"]);
      expect(connect()).to.deep.equal({ type: "b", host: "h" });
    });

    expect(summary(warnings)).to.have.members(["dropped-keys keptB", "dropped-keys keptC"]);
    activate({});
  });
});

describe("a YAML key with nothing under it, between two objects", () => {
  const layered = (below: object = { root: "x" }, middle = "admins:\n", env = {}) => {
    const made = injectorWith({ admins: below }, env);
    made.injector.loadFile(file("middle.yaml", middle));
    return made;
  };

  it("ends the lower object for a plain get and for a nullable builder", () => {
    const { injector } = layered();

    injector.load({ admins: { bob: "y" } }).set("admins.eve", "z");

    expect(injector.get("admins")).to.deep.equal({ bob: "y", eve: "z" });
    expect(injector.has("admins.root")).to.equal(false);
    expect(injector.get("admins", dict(str).nullable())).to.deep.equal({ bob: "y", eve: "z" });
  });

  const uppers = {
    "an object": (injector: any) => injector.load({ admins: { bob: "y" } }),
    "another spelling": (injector: any) => injector.load({ ADMINS: { bob: "y" } }),
    "a variable": (injector: any) => injector.loadEnv({ "admins.bob": "BOB" }),
    "a variable's JSON": (injector: any) => injector.loadEnv({ admins: "ALL" }),
  };
  for (const [what, add] of Object.entries(uppers)) {
    it(`keeps the lower keys for a dict under ${what}, with a warning that shows $replace`, () => {
      const { injector, warnings } = layered(undefined, undefined, { BOB: "y", ALL: '{"bob":"y"}' });

      expect(add(injector).get("admins", dict(str))).to.deep.equal({ root: "x", bob: "y" });
      expect(injector.get("admins")).to.deep.equal({ bob: "y" });
      expect(summary(warnings)).to.deep.equal(["dropped-keys admins"]);
      expect(warnings[0]!.hint).to.include("$replace");
      expect(warnings[0]!.source!.file).to.match(/middle\.yaml$/);
    });
  }

  it("gives no warning if no key is in doubt", () => {
    const replaced = layered(undefined, "admins:\n  $replace: true\n");
    const repeated = layered();

    expect(replaced.injector.load({ admins: { bob: "y" } }).get("admins", dict(str))).to.deep.equal({ bob: "y" });
    expect(repeated.injector.load({ admins: { root: "y" } }).get("admins", dict(str))).to.deep.equal({ root: "y" });
    expect([...replaced.warnings, ...repeated.warnings]).to.deep.equal([]);
  });

  it("hides nothing from a builder or a reference that reads inside it", () => {
    const { injector } = layered({ db: { host: "h" } });
    const db = config({ host: str })((args) => ({ ...args }));

    injector.load({ admins: { bob: "y" }, host: "${ref:admins.db.host}", link: { $ref: "admins.db" } });
    const built = injector.instantiate(object({ admins: json(), host: str, link: db, shared: ref("admins.db", db) }));

    expect(built).to.deep.include({ host: "h", link: { host: "h" }, shared: { host: "h" } });
    expect(built.link).to.equal(built.shared);
    expect(injector.get("admins.db.host", str)).to.equal("h");
  });

  it("leaves a choice its type, and a list its items", () => {
    const store = oneOf({ disk: config({ dir: str, tags: list(str) })((args) => args) });
    const { injector } = layered({ type: "disk", tags: ["a"] });

    injector.load({ admins: { dir: "d", tags: { $append: ["b"] } } });

    expect(injector.admins.instantiate(store)).to.deep.equal({ dir: "d", tags: ["a", "b"] });
  });

  it("is saved as the shape reads it", () => {
    const injector = layered().injector.load({ admins: { bob: "y" } });

    expect(JSON.parse(snapshot(injector)).admins).to.deep.equal({ bob: "y" });
    expect(JSON.parse(snapshot(injector, { shape: { admins: dict(str) } })).admins).to.deep.equal({
      bob: "y",
      root: "x",
    });
  });

  it("keeps the secrets of the lower object masked", () => {
    const { injector } = layered({ token: "hunter-one", password: "${ref:word}" });
    const leak = config({})(() => {
      throw new Error("bad hunter-one");
    });

    injector.load({ admins: { bob: "y" }, word: "hunter-two" });

    expect(JSON.stringify(injector)).to.not.include("hunter");
    expect(issueOf(() => injector.at("leak").instantiate(leak)).message).to.not.include("hunter");
  });

  it("lets a reload see a change in the lower object", async () => {
    const path = file("base.json", { admins: { root: "x" } });
    const injector = make({}).loadFile(path).loadFile(file("m.yaml", "admins:\n")).set("admins.bob", "y");
    const app = await run(injector, { admins: dict(str) }, { signals: false, exit: false });

    writeFileSync(path, JSON.stringify({ admins: { root: "z" } }));
    await app.reload();

    expect(app.current.admins).to.deep.equal({ root: "z", bob: "y" });
    await app.stop();
  });
});
