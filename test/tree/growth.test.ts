import { expect } from "chai";
import { explain } from "config-injector/inspect";
import { reload } from "config-injector/run";
import { folder, make, measured, write } from "../support.js";

const imports = 'import { Injector } from "config-injector"; import { snapshot } from "config-injector/inspect";';
const range = (count: number) => Array.from({ length: count }, (_, n) => n);

describe("a program that loads for ever", () => {
  const loads = {
    "the same keys": "injector.load({ t: { a: n } })",
    "several keys in turn": "injector.set(`t.k${n % 7}`, n).get('t')",
    "a choice that changes": "injector.load({ store: { type: n % 2 ? 'a' : 'b', n } }).has('store')",
  };
  for (const [name, load] of Object.entries(loads)) {
    for (const [where, start] of Object.entries({ alone: "", "over a file": '.loadFile("c.json")' })) {
      it(`keeps little of 100,000 loads of ${name}, ${where}`, () => {
        const program = `${imports}
          const injector = new Injector({}, { env: {} })${start};
          const before = heap();
          for (let n = 0; n < 100_000; n++) ${load};
          console.log(heap() - before, injector.has("x"));`;

        const kept = Number.parseInt(measured(program, { "c.json": { x: 1 } }));

        expect(kept).to.be.below(3_000_000);
      });
    }
  }

  it("still explains the last hundred loads", () => {
    const injector = make();
    for (const n of range(1000)) injector.load({ t: { a: n } });

    const values = explain(injector, "t.a").map(({ value }) => value);

    expect(values.slice(0, 100)).to.deep.equal(range(100).map((back) => 999 - back));
  });

  it("keeps what old loads added, and their order, through a reload", async () => {
    const directory = folder({ "c.json": { hosts: ["a"], t: { file: 1 } } });
    const injector = make({ t: { lowest: 1 } }).loadFile(`${directory}/c.json`);
    injector.load({ t: { once: 1 }, hosts: { $append: ["b"] } }).load({ hosts: { $append: ["c"] } });
    for (const n of range(1000)) injector.set("t.often", n);

    write(directory, { "c.json": { hosts: ["z"], t: { file: 2, often: -1 } } });
    await reload(injector);

    expect(injector.get("")).to.deep.equal({ t: { lowest: 1, file: 2, often: 999, once: 1 }, hosts: ["z", "b", "c"] });
  });

  it("leaves a fork as it was while keys are added", () => {
    const injector = make({ all: Object.fromEntries(range(50).map((n) => [`k${n}`, n])) });
    const fork = injector.fork();

    injector.set("all.mine", 1).set("all.k0", "changed").get("all");
    fork.set("all.yours", 2);

    expect(Object.keys(injector.get("all")).slice(50)).to.deep.equal(["mine"]);
    expect(Object.keys(fork.get("all")).slice(50)).to.deep.equal(["yours"]);
    expect([fork.has("all.mine"), fork.get("all.k0")]).to.deep.equal([false, 0]);
  });
});

describe("what makes much of little, in a 256 MB heap", () => {
  const long = "x".repeat(500_000);
  const record = (count: number, value: (n: number) => unknown) =>
    Object.fromEntries(range(count).map((n) => [`k${n}`, value(n)]));
  const cases: Record<string, [string, object | string, string]> = {
    "5 million empty objects": ["c.json", `{"a": [${"{},".repeat(5_000_000)}{}]}`, 'injector.get("")'],
    "900,000 empty objects": ["c.json", `{"a": [${"{},".repeat(900_000)}{}]}`, 'injector.get("")'],
    "2,000 long texts from references": [
      "c.json",
      { long, ...record(2000, (n) => `${n}\${ref:long}\${ref:long}`) },
      'injector.get("")',
    ],
    "a long text aliased 10,000 times": ["c.yaml", `a: &a ${long}\nb: [${"*a,".repeat(10_000)}]`, "snapshot(injector)"],
    "a chain of 100,000 references": ["c.json", record(100_000, (n) => ({ $ref: `k${n + 1}` })), "injector.toJSON()"],
    "the same chain backwards": [
      "c.json",
      record(100_000, (n) => (n ? { $ref: `k${n - 1}` } : 1)),
      "injector.toJSON()",
    ],
  };
  for (const [name, [file, content, action]] of Object.entries(cases)) {
    it(`is a limit: ${name}`, () => {
      const program = `${imports}
        try {
          const injector = new Injector().loadFile("${file}");
          ${action};
        } catch (error) {
          console.log(error.issues[0].code);
        }`;

      expect(measured(program, { [file]: content })).to.equal("limit");
    });
  }
});
