import { expect } from "chai";
import { dict, Injector, int, json, object, str, verbatim } from "config-injector";
import { snapshot } from "config-injector/inspect";
import { activate, currentParams, exportParams, getParam, setParam, withParams } from "config-injector/params";
import { issueOf, loaded, make } from "../support.js";

describe("verbatim", () => {
  const env = { HOME_DIR: "/home" };
  const samples = [
    "${HOME_DIR}",
    "$HOME_DIR",
    "$${HOME_DIR} ${file:x} ${ref:other}",
    { $ref: "other" },
    { $unset: true },
    { $append: ["${HOME_DIR}"] },
    { $replace: true, $comment: "c", $defs: {}, $extends: "x.json" },
    [{ deep: { $ref: "other" } }, "${ref:other}"],
  ];
  const inScope = (action: () => void) => withParams({}, () => (action(), getParam("a")));
  const ways: Record<string, (injector: any, value: unknown) => unknown> = {
    "load, around a value": (injector, a) => injector.load({ a: verbatim(a) }).get("a"),
    "load, around all": (injector, a) => injector.load(verbatim({ a })).get("a"),
    set: (injector, a) => injector.set("a", verbatim(a)).get("a"),
    "fork, around a value": (injector, a) => injector.fork({ a: verbatim(a) }).get("a"),
    "fork, around all": (injector, a) => injector.fork(verbatim({ a })).get("a"),
    "withParams, around a value": (_, a) => withParams({ a: verbatim(a) }, () => getParam("a")),
    "withParams, around all": (_, a) => withParams(verbatim({ a }), () => getParam("a")),
    setParam: (_, a) => inScope(() => setParam("a", verbatim(a))),
  };
  afterEach(() => activate(new Injector()));

  for (const [name, give] of Object.entries(ways)) {
    it(`keeps text and data as they are in ${name}`, () => {
      for (const sample of samples) {
        const injector = make({ other: 1 }, env);
        activate(injector);

        expect(give(injector, sample)).to.deep.equal(sample);
      }
    });
  }

  it("reads no directive at the top of a layer", () => {
    const data = { $extends: "x.json", $replace: true, $ref: "kept" };

    expect(make({ kept: 1 }).load(verbatim(data)).get("")).to.deep.equal({ kept: 1, ...data });
    expect(withParams(verbatim(data), () => currentParams().get(""))).to.deep.equal(data);
  });

  it("still merges, and is still converted and checked", () => {
    const injector = make({ db: { host: "${HOME_DIR}" } }, env).load(verbatim({ db: { port: "80" } }));

    expect(injector.get("db", object({ host: str, port: int }))).to.deep.equal({ host: "/home", port: 80 });
    expect(
      issueOf(() => injector.set("db", verbatim({ $comment: "" })).get("db", object({ host: str, port: int }))).code,
    ).to.equal("unknown-key");
  });

  it("leaves the directive in front of it to the caller", () => {
    const injector = make({ all: ["a"] }).load({ all: { $append: verbatim(["${B}"]) } });

    expect(injector.get("all")).to.deep.equal(["a", "${B}"]);
  });

  it("stays final through references, builders and later layers", () => {
    const injector = make({ a: verbatim({ $ref: "${X}" }), b: { $ref: "a" } }).load({ a: { more: "m" } });

    expect(injector.get("b", dict(str))).to.deep.equal({ $ref: "${X}", more: "m" });
    expect(injector.get("a", json())).to.deep.equal({ $ref: "${X}", more: "m" });
  });

  it("stays final in a snapshot and in an export", () => {
    const injector = make({ a: verbatim("${HOME_DIR}") }, env);
    activate(injector);

    expect(loaded("s.json", snapshot(injector, { expand: true }), env).get("a")).to.equal("${HOME_DIR}");
    expect(make(exportParams(), env).get("a")).to.equal("${HOME_DIR}");
  });

  it("cannot be saved with a key that a file would read as a directive", () => {
    const injector = make({ a: verbatim({ $ref: "b" }) });

    expect(issueOf(() => snapshot(injector))).to.include({ code: "invalid", path: "a.$ref" });
  });

  it("is masked like any other literal", () => {
    const injector = make({ password: verbatim("${hunter2}"), dsn: verbatim("pg://me:${hunter2}@db") });

    expect(injector.toJSON()).to.deep.equal({ password: "[secret]", dsn: "pg://me:[secret]@db" });
  });
});
