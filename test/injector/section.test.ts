import { inspect } from "node:util";
import { expect } from "chai";
import { Injector, int } from "config-injector";
import { issueOf, make } from "../support.js";

describe("sections", () => {
  const data = { db: { host: "${HOST}", ports: [1, 2] }, get: { a: 1 }, hosts: { "api.example.com": 5 } };

  it("gives sections for objects and lists, and values for scalars", () => {
    const injector = make(data, { HOST: "h" });
    expect([injector["db"]["host"], injector.db.ports[1], injector.db.ports.length, injector["DB"].host]).to.deep.equal(
      ["h", 2, 2, "h"],
    );
    expect([...injector.db.ports]).to.deep.equal([1, 2]);
    expect(injector.at("get").a).to.equal(1);
    expect(issueOf(() => injector["bd"])).to.include({ code: "missing", path: "bd", hint: 'Did you mean "db"?' });
  });

  it("behaves under await, console.log, JSON.stringify, in and Object.keys", async () => {
    const injector = make(data);
    const section = injector["db"];
    expect(await section).to.equal(section);
    expect(inspect(section)).to.equal(inspect(data.db));
    expect(JSON.parse(JSON.stringify(injector))).to.deep.equal(data);
    expect(["host" in section, "nope" in section, Object.keys(section)]).to.deep.equal([
      true,
      false,
      ["host", "ports"],
    ]);
    expect(injector).to.be.instanceOf(Injector);
    expect(issueOf(() => (section.host = 1)).code).to.equal("usage");
  });

  it("reads paths", () => {
    const injector = make(data);
    expect([
      injector.get('hosts["api.example.com"]'),
      injector.get(["db", "ports", 0]),
      injector.get("db.ports.1"),
    ]).to.deep.equal([5, 1, 2]);
    expect([injector.has("db.ports[2]"), injector.has("db.host"), injector.has("db.host.x")]).to.deep.equal([
      false,
      true,
      false,
    ]);
    expect(injector.get("no.such", int.default(3))).to.equal(3);
    for (const bad of ["a..b", "a[", "a[x]", 5, [-1]]) expect(issueOf(() => injector.get(bad)).code).to.equal("usage");
  });

  it("sees later loads", () => {
    const injector = make(data);
    const section = injector["db"];
    injector.set("db.host", "new");
    expect(section.host).to.equal("new");
  });

  it("reads process.env at each load and never writes it", () => {
    process.env["CI_TEST_VALUE"] = "first";
    const injector = new Injector({ a: "${CI_TEST_VALUE}" });
    process.env["CI_TEST_VALUE"] = "second";
    const before = injector.get("a");
    injector.load({});
    delete process.env["CI_TEST_VALUE"];
    expect([before, injector.get("a")]).to.deep.equal(["first", "second"]);
  });

  it("refuses a misspelt option", () => {
    expect(issueOf(() => new Injector({}, { resolver: {} } as any)).hint).to.include("resolvers");
    expect(issueOf(() => new Injector({}, { limits: { dept: 1 } } as any)).hint).to.include("depth");
  });
});
