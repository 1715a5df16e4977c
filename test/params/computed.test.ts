import { inspect } from "node:util";
import { expect } from "chai";
import {
  bool,
  computed,
  config,
  dict,
  duration,
  float,
  int,
  lazy,
  list,
  object,
  oneOf,
  ref,
  secret,
  str,
} from "config-injector";
import { loadArgs } from "config-injector/args";
import { flatten, snapshot, toSchema } from "config-injector/inspect";
import {
  activate,
  auditParams,
  configurable,
  currentParams,
  exportParams,
  params,
  setParam,
  withParams,
} from "config-injector/params";
import { everything, issueOf, make, thrown } from "../support.js";

/** An injector that knows a shape. */
function shaped(shape: any, data: object, env = {}) {
  const injector = make(data, env);
  loadArgs(injector, { shape, argv: [], exit: false });
  return injector;
}

describe("a computed value's get", () => {
  it("converts text from variables", () => {
    const data = {
      next: computed((_, get) => get("a", int) + 1),
      off: computed((_, get) => !get("on", bool)),
      last: computed((_, get) => get("waits", list(duration)).at(-1)),
      raw: computed((root, get) => [root.a, get("a")]),
    };

    const injector = make(data, { APP_A: "5", APP_ON: "false", APP_WAITS: "1s,2s" }).loadEnv("APP");

    expect(injector.get("")).to.deep.include({ next: 6, off: true, last: 2000, raw: ["5", "5"] });
  });

  it("takes its builder's variable and default", () => {
    const read = computed((_, get) => [get("a", int.default(2)), get("b", int.env("B")), get("c", int.optional())]);

    const injector = make({ read }, { B: "3" });

    expect(injector.get("read")).to.deep.equal([2, 3, null]);
  });

  it("reports a missing or wrong input at its own path", () => {
    const injector = make({ a: "x", b: computed((_, get) => get("a", int)), c: computed((_, get) => get("none")) });

    expect(issueOf(() => injector.get("b"))).to.include({ code: "invalid", path: "a" });
    expect(issueOf(() => injector.get("c"))).to.include({ code: "missing", path: "none" });
  });

  it("runs no factory", () => {
    const pool = config()(() => expect.fail("built"));
    const injector = make({ b: computed((_, get) => get("a", object({ pool }))) });

    expect(issueOf(() => injector.get("b"))).to.include({ code: "usage", path: "a" });
  });

  it("reports a loop, through values or defaults", () => {
    const of = (path: string) => computed((_, get) => get(path, int));
    const values = make({ a: of("b"), b: of("a"), own: of("own") });
    const defaults = shaped({ a: int.default(of("b")), b: int.default(of("a")) }, { c: of("a") });

    expect(issueOf(() => values.get("a"))).to.include({ code: "cycle", message: "references form a loop: a → b → a" });
    expect(issueOf(() => values.get("own")).code).to.equal("cycle");
    expect(issueOf(() => defaults.get("c")).code).to.equal("cycle");
  });

  describe("under a shape", () => {
    const sgd = config({ rate: float.default(0.1) })((args) => args);
    const adam = config({ rate: float.default(0.001) })((args) => args);
    const shape = {
      seed: int.env("SEED").default(1),
      model: lazy(config({ depth: int.default(2) })((args) => args)),
      size: object({ w: int, h: int.default(4) }).default({ w: 3 }),
      layers: list(object({ units: int.default(5) })).default([{}]),
      limits: dict(int).env("LIMITS").optional(),
      optimiser: oneOf({ sgd, adam }).default("sgd"),
      user: object({ db: ref("db", object({ port: int.default(5432) })) }),
    };
    const cases: [string, any, object, unknown][] = [
      ["seed", int, {}, 7],
      ["seed", int.default(9), {}, 7],
      ["seed", undefined, { seed: "8" }, 8],
      ["model.depth", int, {}, 2],
      ["size.w", int, {}, 3],
      ["size", object({ w: int, h: str }), {}, { w: 3, h: "4" }],
      ["layers[0].units", int, {}, 5],
      ["layers[1].units", int.optional(), {}, undefined],
      ["limits.cpu", int, {}, 6],
      ["optimiser.rate", float, {}, 0.1],
      ["optimiser.rate", float, { optimiser: "adam" }, 0.001],
      ["optimiser.rate", float, { optimiser: { $ref: "other" }, other: { type: "adam" } }, 0.001],
      ["optimiser.type", str, {}, "sgd"],
      ["db.port", int, {}, 5432],
      ["user.db.port", int, { db: { port: 1 } }, 1],
    ];

    for (const [path, builder, data, expected] of cases) {
      it(`reads ${path} as the program would, given ${JSON.stringify(data)}`, () => {
        const read = computed((_, get) => get(path, builder));

        const injector = shaped(shape, { ...data, read }, { SEED: "7", LIMITS: '{"cpu": 6}' });

        expect(injector.get("read")).to.deep.equal(expected);
      });
    }
  });

  describe("in what is being built", () => {
    const half = (path: string) => int.default(computed((_, get) => get(path, int) / 2));

    it("takes the defaults of the call's own builders", () => {
      const whole = object({ epochs: int.default(10), decay: half("epochs") });
      const db = ref("db", object({ size: int.default(8) }));
      const section = object({ epochs: int.default(6), decay: half("train.epochs"), db, idle: half("db.size") });

      expect(make().instantiate(whole)).to.deep.equal({ epochs: 10, decay: 5 });
      expect(make().check(whole)).to.deep.equal([]);
      expect(make().get("train", section)).to.include({ decay: 3, idle: 4 });
    });

    it("still takes them when a lazy function is called", () => {
      const app = object({ epochs: int.default(10), later: lazy(object({ decay: half("epochs") })) });

      const { later } = make().instantiate(app);

      expect(later()).to.deep.equal({ decay: 5 });
    });

    it("leaves a computed default out of a schema", () => {
      const schema = toSchema({ decay: half("epochs") });

      expect(JSON.stringify(schema)).not.to.include('"default"');
    });
  });

  describe("under params", () => {
    const half = computed((_, get) => get("schedule.epochs", int) / 2);
    const schedule = params("schedule", { epochs: int.env("EPOCHS").default(10), decay: int.default(half) });

    it("makes a default follow another parameter", () => {
      activate(make());
      expect(schedule.decay).to.equal(5);
      expect(withParams("schedule.epochs=4", () => schedule.decay)).to.equal(2);
      expect(withParams("schedule.decay=1", () => schedule.decay)).to.equal(1);
      expect(inspect(schedule)).to.equal("{ epochs: 10, decay: 5 }");
      expect(exportParams()["schedule"]).to.deep.equal({ epochs: 10, decay: 5 });

      activate(make({}, { EPOCHS: "6" }));
      expect(schedule.decay).to.equal(3);
    });

    it("knows a parameter that is declared after the first read, and a configurable's global", () => {
      activate(make({ global: { stride: "3" } }));
      expect(schedule.decay).to.equal(5);
      configurable("belated", { stride: int.default(1), width: int.default(7) })((args) => args);

      setParam(
        "schedule.decay",
        computed((_, get) => get("belated.stride", int) + get("belated.width", int)),
      );

      expect(schedule.decay).to.equal(10);
      expect(flatten(currentParams())).to.include({ "schedule.decay": 10 });
      expect(auditParams().unused).to.deep.equal([]);
    });
  });

  describe("and secrets", () => {
    const cases: [string, object, any][] = [
      ["its builder", { a: "hunter2" }, (get: any) => get("a", secret)],
      ["a builder inside it", { a: { b: "hunter2" } }, (get: any) => get("a", object({ b: secret })).b],
      ["its builder's default", {}, (get: any) => get("a", secret.default("hunter2"))],
      ["its key", { password: "hunter2" }, (get: any) => get("password", str)],
      ["a variable", {}, (get: any) => get("a", str.env("PIN"))],
      ["a declared default", {}, (get: any) => get("declared", str.public())],
      ["another computed value", { a: "hunter2", b: computed((_, get) => get("a", secret)) }, (get: any) => get("b")],
    ];

    for (const [reason, data, read] of cases) {
      it(`masks a result whose input is secret by ${reason}`, () => {
        const out = computed((_, get) => `<${read(get)}>`);

        const injector = shaped({ declared: secret.default("hunter2") }, { ...data, out }, { PIN: "hunter2" });

        expect(injector.get("out")).to.equal("<hunter2>");
        expect(flatten(injector)).to.include({ out: "[secret]" });
        expect(snapshot(injector)).not.to.include("<hunter2>");
      });
    }

    it("keeps a secret out of an issue", () => {
      const shape = { vault: object({ pin: str }).secret() };

      const injector = shaped(shape, { vault: { pin: "hunter2" }, out: computed((_, get) => get("vault.pin", int)) });

      expect(everything(thrown(() => injector.get("out")))).not.to.include("hunter2");
    });
  });
});
