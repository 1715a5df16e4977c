import { expect } from "chai";
import { config, int, lazy, object, scoped, value } from "config-injector";
import { snapshot, toGraph, toSchema } from "config-injector/inspect";
import { configurable } from "config-injector/params";
import { everything, issueOf, make, thrown } from "../support.js";

describe("value()", () => {
  for (const constant of [{ a: "${NOT_FILLED}" }, [1], () => 1, new Date(0), Promise.resolve(1), "${A}", 0, null]) {
    it(`gives ${Object.prototype.toString.call(constant)} as it is`, async () => {
      const holder = object({ it: value(constant) });

      expect(make().instantiate(holder).it).to.equal(constant);
      expect((await make().instantiateAsync(holder)).it).to.equal(constant);
      expect(make().instantiate(lazy(holder))().it).to.equal(constant);
    });
  }

  it("keeps its identity as the argument of a configurable", () => {
    const constant = { a: [1] };

    expect(configurable("takesValue", { it: value(constant) })(({ it }) => it)()).to.equal(constant);
  });

  it("is never closed, even if a factory returns it", async () => {
    let closed = 0;
    const borrower = config({ client: value({ [Symbol.dispose]: () => closed++ }) })(({ client }) => client);
    const injector = make();

    injector.instantiate(borrower);
    await injector.instantiate(scoped(borrower)).run({}, String);
    await injector.dispose();

    expect(closed).to.equal(0);
  });

  it("refuses a key in the configuration", () => {
    expect(issueOf(() => make({ n: 2 }).instantiate(object({ n: value(1) })))).to.include({
      path: "n",
      message: "this argument is a constant from code, and takes no value",
    });
  });

  it("gives way to an override and to an explicit argument", () => {
    const holder = object({ n: value(1) });

    expect(make().override("n", 2).instantiate(holder)).to.deep.equal({ n: 2 });
    expect(make().instantiate(holder, { n: 3 })).to.deep.equal({ n: 3 });
  });

  it("stays out of schemas, snapshots and graphs", () => {
    const shape = { app: config({ port: int, token: value("k9-tail-end") })(() => ({})) };
    const injector = make({ app: { port: 1 } });

    expect(JSON.stringify(toSchema(shape)))
      .to.include('"port"')
      .and.not.to.include('"token"');
    expect(everything([snapshot(injector, { shape }), toGraph(injector, shape)])).not.to.include("k9-tail-end");
  });

  it("is masked in a factory's error when it is a secret", () => {
    const failing = config({ key: value("k9-tail-end").secret() })(({ key }) => {
      throw new Error(`refused ${key}`);
    });

    expect(thrown(() => make().instantiate(failing)).message)
      .to.include("refused")
      .and.not.to.include("k9-tail-end");
  });

  it("must be called", () => {
    expect(issueOf(() => config({ n: value })).message).to.include("value must be called");
  });
});
