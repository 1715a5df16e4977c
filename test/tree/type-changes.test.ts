import { expect } from "chai";
import { config, int, list, object, oneOf, str } from "config-injector";
import { snapshot } from "config-injector/inspect";
import fc from "fast-check";
import { injectorWith, issueOf, loaded, make, summary } from "../support.js";

const base = { db: { type: "sqlite", host: "h" } };
const db = object({ type: str, host: str.default("none"), port: int.optional() });

describe("a type that is an ordinary argument", () => {
  it("keeps its siblings, for an object and for a factory", () => {
    const { injector, warnings } = injectorWith(base);
    const factory = config({ type: str, host: str })((args) => args);

    injector.load({ db: { type: "mysql" } });

    expect(injector.get("db", db)).to.include({ type: "mysql", host: "h" });
    expect(injector.db.instantiate(factory)).to.deep.equal({ type: "mysql", host: "h" });
    expect(warnings).to.deep.equal([]);
  });

  it("keeps them under a variable, another spelling and several changes", () => {
    const injector = make(base, { APP_DB__TYPE: "mysql" }).loadEnv("APP");

    injector.set("db.port", 1).load({ DB: { type: "postgres" } });

    expect(injector.get("db", db)).to.deep.equal({ type: "postgres", host: "h", port: 1 });
  });

  it("obeys $replace, $unset, $append and delete", () => {
    const over = (layer: object) => make({ db: { ...base.db, tags: ["a"] } }).load({ db: { type: "mysql", ...layer } });
    const tagged = object({ type: str, host: str.default("none"), tags: list(str).default([]) });

    expect(over({ $replace: true }).get("db", tagged).host).to.equal("none");
    expect(over({ host: { $unset: true } }).get("db", tagged).host).to.equal("none");
    expect(over({}).delete("db.host").get("db", tagged).host).to.equal("none");
    expect(over({ tags: { $append: ["b"] } }).get("db", tagged).tags).to.deep.equal(["a", "b"]);
  });

  it("lets the siblings refer to each other", () => {
    const injector = make({ db: { ...base.db, url: "//${ref:db.host}" } }).set("db.type", "mysql");

    expect(injector.get("db", object({ type: str, host: str, url: str })).url).to.equal("//h");
  });

  it("shares what a sibling refers to", () => {
    const log = config({})(() => ({}));
    const injector = make({ log: {}, db: { type: "a", log: { $ref: "log" } } }).set("db.type", "b");

    const built = injector.instantiate(object({ log, db: object({ type: str, log }) }));

    expect(built.db.log).to.equal(built.log);
  });

  it("still replaces a choice inside it", () => {
    const store = oneOf({ disk: config({ dir: str })(() => "disk"), s3: config({})(() => "s3") });
    const injector = make({ type: "a", n: 1, store: { type: "disk", dir: "d" } });

    injector.load({ type: "b", store: { type: "s3" } });

    expect(injector.instantiate(object({ type: str, n: int, store }))).to.deep.equal({ type: "b", n: 1, store: "s3" });
  });

  it("is saved whole in a snapshot with a shape", () => {
    const injector = make(base).set("db.type", "mysql");

    const saved = loaded("c.json", snapshot(injector, { shape: { db } }));

    expect(saved.get("db")).to.deep.equal({ type: "mysql", host: "h" });
  });

  it("merges like any other key, whatever the layers", () => {
    const layer = fc.record(
      { type: fc.constantFrom("a", "b"), host: fc.string({ unit: fc.constant("h") }), port: fc.nat(9) },
      { requiredKeys: [] },
    );
    fc.assert(
      fc.property(fc.array(layer, { maxLength: 6 }), (layers) => {
        const injector = layers.reduce((below: any, each) => below.load({ db: each }).fork(), make(base));

        expect(injector.get("db", db)).to.include(Object.assign({}, base.db, ...layers));
      }),
    );
  });
});

describe("a change of type with no builder", () => {
  const reads = {
    "the object": (injector: any) => injector.get("db"),
    "all of it": (injector: any) => injector.get(""),
    "whether a dropped key is there": (injector: any) => injector.has("db.host"),
    "a dropped key": (injector: any) => issueOf(() => injector.db.host),
  };
  for (const [what, read] of Object.entries(reads)) {
    it(`warns at a read of ${what}`, () => {
      const { injector, warnings } = injectorWith(base);

      read(injector.set("db.type", "mysql"));

      expect(summary(warnings)).to.deep.equal(["dropped-keys db"]);
      expect(warnings[0]!.message).to.include('"host"');
    });
  }

  it("does not warn of what was repeated, or only printed", () => {
    const { injector, warnings } = injectorWith(base);

    JSON.stringify(injector.set("db.type", "mysql"));
    injector.set("db.host", "other").get("db");

    expect(warnings).to.deep.equal([]);
  });

  it("drops nothing under replaceOnType: false, in a fork or another spelling either", () => {
    const { injector, warnings } = injectorWith(base, { APP_DB: '{"type":"c"}' }, { replaceOnType: false });

    expect(injector.fork({ db: { type: "a" } }).get("db")).to.deep.equal({ type: "a", host: "h" });
    expect(injector.fork({ DB: { type: "b" } }).get("db")).to.deep.equal({ type: "b", host: "h" });
    expect(injector.loadEnv("APP").get("db")).to.deep.equal({ type: "c", host: "h" });
    expect(warnings).to.deep.equal([]);
  });
});
