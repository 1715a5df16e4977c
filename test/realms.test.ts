import { runInNewContext } from "node:vm";
import { expect } from "chai";
import { config, date, int, object } from "config-injector";
import { file, issueOf, make } from "./support.js";

describe("values from another realm", () => {
  it("awaits a promise", async () => {
    const inner = config()(() => runInNewContext("Promise.resolve(1)"));
    const outer = config({ inner })((args) => typeof args.inner);

    expect(await make().instantiateAsync(outer)).to.equal("number");
  });

  it("reads objects, dates and patterns", () => {
    const injector = make(runInNewContext("({ a: { n: 1 }, since: new Date(5), match: /x/i })"));
    const shape = object({ a: object({ n: int }), since: date.min(runInNewContext("new Date(1)")), match: RegExp });

    expect(injector.instantiate(shape)).to.deep.equal({ a: { n: 1 }, since: new Date(5), match: /x/i });
  });

  it("prints dates and patterns", () => {
    const injector = make(runInNewContext("({ since: new Date(5), match: /x/ })"));

    expect(injector.toJSON()).to.deep.equal({ since: "1970-01-01T00:00:00.005Z", match: "x" });
  });

  it("gives a date as a bound in its messages", () => {
    const builder = date.min(runInNewContext("new Date(1000)"));

    const issue = issueOf(() => make({ since: "1970-01-01" }).get("since", builder));

    expect(issue.message).to.equal("must be at least 1970-01-01T00:00:01.000Z");
  });

  it("reads errors", () => {
    const factory = config()(() => runInNewContext('throw new AggregateError([new Error("a"), new Error("b")])'));
    const checked = int.refine(() => runInNewContext("throw new RangeError()"));
    const module = file("c.cjs", 'require("node:vm").runInNewContext("hunter2")');

    expect(issueOf(() => make().instantiate(factory)).message).to.include("a; b");
    expect(issueOf(() => make({ n: 1 }).get("n", checked)).message).to.include("RangeError");
    expect(issueOf(() => make().loadFile(module)).message).not.to.include("hunter2");
  });
});
