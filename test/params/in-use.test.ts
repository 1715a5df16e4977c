import { inspect } from "node:util";
import { expect } from "chai";
import { config, dict, int, list, object, oneOf, ref, secret, str } from "config-injector";
import { loadArgs } from "config-injector/args";
import {
  activate,
  configurable,
  configure,
  getParam,
  params,
  paramsShape,
  setParam,
  withParams,
} from "config-injector/params";
import { injectorWith, issueOf, make } from "../support.js";

const printed = (namespace: object) => JSON.parse(JSON.stringify(namespace));

describe("a printed namespace", () => {
  it("shows a variable that is in use, not the default", () => {
    const seed = int.env("SEED").default(42);
    const shown = params("shown", { seed, open: seed.public(), unset: int.env("UNSET").default(1) });

    activate(make({}, { SEED: "7" }));

    expect(inspect(shown)).to.equal("{ seed: '${SEED}', open: 7, unset: 1 }");
  });

  it("shows the variables and defaults inside a value", () => {
    const sgd = config({ rate: int.default(1) })((args) => args);
    const nested = params("nested", {
      size: object({ w: int.env("W").default(1), h: int.default(2) }),
      optimiser: oneOf({ sgd }).default("sgd"),
    });

    activate(make({}, { W: "7" }));

    expect(printed(nested)).to.deep.equal({ size: { w: "${W}", h: 2 }, optimiser: { type: "sgd", rate: 1 } });
  });

  it("shows a shared node and an override", () => {
    const borrowed = params("borrowed", { a: ref("lent.a", int.default(1)), b: int.default(1) });

    activate(make({ lent: { a: 5 } }).override("borrowed.b", 6));

    expect(printed(borrowed)).to.deep.equal({ a: 5, b: 6 });
    expect({ ...borrowed }).to.deep.equal({ a: 5, b: 6 });
  });

  it("goes by its own builders where two declare one path", () => {
    params("doubled", { n: int.default(1), pin: str.default("") });
    const second = params("doubled", { n: int.default(2), pin: secret.default("hunter2") });

    activate(make());

    expect(printed(second)).to.deep.equal({ n: 2, pin: "[secret]" });
  });

  it("shows an item of a list, there or not", () => {
    const item = params("stack[0]", { units: int.default(1) });

    activate(make({ stack: [{ units: 2 }] }));
    expect(printed(item)).to.deep.equal({ units: 2 });

    activate(make());
    expect(printed(item)).to.deep.equal({ units: 1 });
  });
});

describe("a flag under configure", () => {
  const args = { count: int.default(1), steps: list(int).default([]), table: dict(int).default({}) };
  const pinned = configurable("fixed", args)((values) => values);
  const load = (injector: any, ...argv: string[]) => loadArgs(injector, { argv, shape: paramsShape(), exit: false });
  afterEach(() => configure(pinned, { count: undefined, steps: undefined, table: undefined }));

  for (const order of ["configure load activate", "activate configure load", "load activate configure"]) {
    it(`is warned of once, in the order ${order}`, () => {
      const { injector, warnings } = injectorWith();
      const steps: any = {
        configure: () => configure(pinned, { count: 5 }),
        load: () => load(injector, "--fixed.count", "9"),
        activate: () => activate(injector),
      };

      for (const step of order.split(" ")) steps[step]();

      expect([pinned().count, withParams({}, pinned).count]).to.deep.equal([5, 5]);
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.deep.include({ path: "fixed.count", source: { flag: "--fixed.count" } });
      expect(warnings[0]!.message).to.include("no effect");
    });
  }

  it("is warned of only where its value is lost", () => {
    const { injector, warnings } = injectorWith({ fixed: { count: 2 } });
    load(injector, "-D", "fixed.steps=1,2", "--fixed.table.a", "1", "--fixed.table.b", "1");
    activate(injector);

    configure(pinned, { count: 5, steps: [3], table: { a: 2 } });

    expect(pinned()).to.deep.equal({ count: 5, steps: [3], table: { a: 2, b: 1 } });
    expect(warnings.map(({ source }) => source?.flag)).to.have.members(["-D fixed.steps", "--fixed.table.a"]);
  });

  it("is not warned of if configure fails", () => {
    const { injector, warnings } = injectorWith();
    load(injector, "--fixed.count", "9");
    activate(injector);

    issueOf(() => configure(pinned, { count: 0.5 }));

    expect([pinned().count, warnings]).to.deep.equal([9, []]);
  });
});

describe("a near miss of a parameter", () => {
  params("course", { epochs: int.default(1), batchSize: int.default(1), store: object({ port: int }).optional() });
  const slips: [string, () => void][] = [
    ["course.epoch", () => setParam("course.epoch", 7)],
    ["course.epoch", () => setParam("course", { epoch: 7 })],
    ["course.epoch", () => withParams({ course: { epoch: 7 } }, () => {})],
    ["course.epoch", () => withParams("course.epoch=7", () => {})],
    ["course.epoch", () => withParams(make({ course: { epoch: 7 } }), () => {})],
    ["cuorse.epochs", () => withParams({ "cuorse.epochs": 7 }, () => {})],
  ];

  for (const [path, slip] of slips) {
    it(`is warned of once: ${String(slip)}`, () => {
      const { injector, warnings } = injectorWith();
      activate(injector);

      slip();
      slip();

      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.include({ code: "unknown-key", path, hint: 'Did you mean "course.epochs"?' });
    });
  }

  it("is not another spelling, a key of the program's own, or the target of a reference", () => {
    const { injector, warnings } = injectorWith({ course: { store: { $ref: "course.store1" }, store1: { port: 1 } } });
    activate(injector);

    setParam("course.batch_size", 2);
    setParam("course.comment", "mine");
    setParam("courses", 2);
    setParam("course.store1.port", 2);

    expect([getParam("course.comment"), warnings]).to.deep.equal(["mine", []]);
  });
});
