import { expect } from "chai";
import { config, int, service } from "config-injector";
import { Container, inject, injectable } from "inversify";
import { issueOf, make, node, output, project, rejected } from "../support.js";

describe("services", () => {
  const db = config({ n: int })((args) => args);
  const user = config({ db: service("db") })((args) => args.db);

  class Report {
    constructor(readonly db: unknown) {}
  }
  inject("db")(Report, undefined, 0);
  injectable()(Report);

  it("takes services from an application's container, and binds objects in it", async () => {
    const container = new Container();
    container.bind(Report).toSelf();
    const injector = make({ db: { n: 1 }, app: {} }, {}, { container }).bind("db", "db", db);
    const report = await injector["app"].instantiateAsync(config({ report: service(Report) })((args) => args.report));
    expect(injector.container).to.equal(container);
    for (const seen of [report.db, injector["app"].instantiate(user), injector["db"].instantiate(db)]) {
      expect(seen).to.equal(container.get("db"));
    }
    container.rebind("db").toConstantValue("mine");
    expect(injector["app"].instantiate(user)).to.equal("mine");
  });

  it("finds an unbound id, and a fault behind a bound one, while planning", () => {
    expect(make().check(user)[0]).to.include({ code: "missing-service", path: "db" });
    expect(make().get("x", service("db").optional())).to.equal(undefined);
    expect(
      make({ db: { n: "x" }, app: {} })
        .bind("db", "db", db)
        ["app"].check(user)[0],
    ).to.include({ code: "invalid", path: "db.n" });
    const injector = make();
    injector.container.bind(Report).toSelf();
    expect(issueOf(() => injector.get("x", service(Report))).code).to.equal("missing-service");
    expect(issueOf(() => make({ a: {} }).bind("db", "a", user)["a"].instantiate(user)).code).to.equal("cycle");
  });

  it("finds a loop that goes through the container", () => {
    const injector = make({ db: {} }).bind(
      "db",
      "db",
      config({ report: service(Report) })((args) => args),
    );
    injector.container.bind(Report).toSelf();
    expect(() => injector.container.get("db")).to.throw("depends on itself");
  });

  it("gives container.get a bound object that needs a service, or its factory's own error", () => {
    const injector = make()
      .bind("user", "a", user)
      .bind(
        "bad",
        "b",
        config()(() => expect.fail("broke")),
      );
    injector.container.bind("db").toConstantValue(5);
    expect(injector.container.get("user")).to.equal(5);
    expect(issueOf(() => injector.container.get("bad"))).to.include({ code: "factory-failed", path: "b" });
  });

  it("passes a provided thenable on, and leaves it open", async () => {
    const value = { then: () => expect.fail("awaited"), [Symbol.dispose]: () => expect.fail("closed") };
    const injector = make().provide("db", 1).provide("db", value);
    expect(injector.instantiate(user) === value).to.equal(true);
    await injector.dispose();
  });

  it("tries a bound async factory again after a failure", async () => {
    let tries = 0;
    const injector = make().bind(
      "db",
      "db",
      config()(async () => (++tries === 1 ? expect.fail() : {})),
    );
    await rejected(injector.container.getAsync("db"));
    expect(await injector.container.getAsync("db")).to.equal(injector.container.get("db"));
    expect(tries).to.equal(2);
  });

  it("names an async service under instantiate", () => {
    const injector = make();
    injector.container.bind("db").toDynamicValue(async () => 1);
    expect(issueOf(() => injector.instantiate(user)).code).to.equal("async");
  });

  it("gives a fork a child container and its own bound objects", () => {
    const parent = make({ db: { n: 1 } })
      .bind("db", "db", db)
      .provide("name", "parent");
    const fork = parent.fork({ db: { n: 2 } }).provide("own", 1);
    expect([parent.container.get("db"), fork.container.get("db"), fork.get("x", service("name"))]).to.deep.equal([
      { n: 1 },
      { n: 2 },
      "parent",
    ]);
    expect(parent.container.isBound("own")).to.equal(false);
  });

  it("loads no dependency for a JSON file with no service", () => {
    const cwd = project({
      "c.json": { n: 1 },
      "main.cjs": `const packages = () => [...new Set(Object.keys(require.cache).map((f) => /node_modules.([^/]+)/.exec(f)?.[1]).filter(Boolean))].sort();
        const { Injector, int } = require("config-injector");
        console.log(packages().join());
        const injector = new Injector().loadFile("c.json").fork();
        injector.get("n", int);
        console.log(packages().join());
        console.log(injector.container && packages().includes("inversify"));`,
    });
    expect(output(node(["main.cjs"], { cwd }))).to.equal("\n\ntrue\n");
  });
});
