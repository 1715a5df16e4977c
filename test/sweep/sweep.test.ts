import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { expect } from "chai";
import { chain, fixed, loadSweep, product, zip } from "config-injector/sweep";
import fc from "fast-check";
import { file, folder, issueOf, root } from "../support.js";

const range = (length: number) => Array.from({ length }, (_, at) => at);

describe("sweeps", () => {
  it("6: gives 24 points in order, and saves them as JSON Lines", () => {
    const sweep = product(
      fixed({ env: "e", steps: 10 }),
      zip({ "a.x": [1, 2, 3, 4], y: [5, 6, 7, 8], z: ["p", "q", "r", "s"] }),
      { seed: range(6) },
    );
    const name = join(folder(), "points.jsonl");
    sweep.save(name);
    const lines = readFileSync(name, "utf8").trimEnd().split("\n");
    expect([sweep.size, lines.length]).to.deep.equal([24, 24]);
    expect(lines[7]).to.equal('{"env":"e","steps":10,"a.x":2,"y":6,"z":"q","seed":1}');
    expect([...loadSweep(name)]).to.deep.equal([...sweep]);
    expect(issueOf(() => zip({ a: [1, 2], b: [1] })).message).to.include('"a" has 2, "b" has 1');
  });

  it("answers for a billion points without listing them", () => {
    const sweep = chain(fixed({}), product({ a: range(1000), b: range(1000), c: range(1000) }));
    expect([sweep.size, sweep.at(123_456_790)]).to.deep.equal([1_000_000_001, { a: 123, b: 456, c: 789 }]);
  });

  it("agrees with nested loops, and with its own description", () => {
    fc.assert(
      fc.property(fc.nat(3), fc.nat(3), fc.nat(3), fc.nat(3), (a, b, c, d) => {
        const sweep = product(chain({ a: range(a) }, { b: range(b) }), { c: range(c), d: range(d) });
        const heads = [...range(a).map((a) => ({ a })), ...range(b).map((b) => ({ b }))];
        const expected = heads.flatMap((head) => range(c).flatMap((c) => range(d).map((d) => ({ ...head, c, d }))));
        expect([[...sweep], [...loadSweep(file("s.json", JSON.stringify(sweep)))]]).to.deep.equal([expected, expected]);
      }),
      { numRuns: 60 },
    );
  });

  it("warns of a misspelt form, which would be read as a path", async () => {
    const warned = once(process, "warning");

    expect(loadSweep(file("s.json", { prodcut: [{ a: [1, 2] }, { b: [3, 4] }] })).size).to.equal(2);
    expect(String(await warned)).to.include('Did you mean "product"?');
  });

  it("refuses what is ambiguous or would be lost", () => {
    const mistakes = {
      "duplicate-key": () => product({ a_b: [1] }, fixed({ aB: 1 })),
      invalid: () => fixed({ a: NaN }).save(join(folder(), "p.jsonl")),
      usage: () => fixed({}).at(1),
      limit: () => product(...range(60).map((n) => ({ [`k${n}`]: [0, 1] }))),
    };
    for (const [code, mistake] of Object.entries(mistakes)) expect(issueOf(mistake).code).to.equal(code);
  });

  it("reads descriptions as the schema does, with the line of a fault", () => {
    const valid = new Ajv({ strict: false }).compile(
      JSON.parse(readFileSync(join(root, "schemas/sweep.schema.json"), "utf8")),
    );
    for (const good of [{ a: [1] }, { product: { a: [1] } }, { $comment: "", chain: [{ fixed: { a: "${X}" } }] }]) {
      expect([valid(good), loadSweep(file("s.json", good)).size]).to.deep.equal([true, 1]);
    }
    for (const bad of [{}, { a: 1 }, { zip: { a: 1 } }, { zip: { a: [1] }, b: [1] }, { product: [1] }]) {
      expect([valid(bad), issueOf(() => loadSweep(file("s.json", bad))).source?.line !== undefined]).to.deep.equal([
        false,
        true,
      ]);
    }
    expect(issueOf(() => loadSweep(file("s.jsonl", '{"a":1}\n\n{"a":'))).source?.line).to.equal(3);
    expect(issueOf(() => loadSweep(file("s.jsonl", "[\n{}\n]"))).message).to.include("JSON array");
  });
});
