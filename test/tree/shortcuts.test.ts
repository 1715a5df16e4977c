// Each cache or shortcut of the tree, compared with the long way of getting the same result.
import { expect } from "chai";
import { ConfigError } from "config-injector";
import fc from "fast-check";
import { Entries } from "../../src/tree/entries.js";
import { scan, scanAnyText } from "../../src/tree/placeholders.js";
import { make } from "../support.js";

const seeded = { seed: 19, numRuns: 200 };

function outcomeOf(read: () => unknown) {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.issues.map(({ code, path, message }) => ({ code, path, message }));
  }
}

describe("the tree's shortcuts", () => {
  it("fills a text that it has filled before as a new injector would", () => {
    const piece = fc.constantFrom("${A}", "$A", "$${A}", "${EMPTY:-d}", "${UNSET}", "${ref:target}", "x");
    const text = fc.array(piece, { minLength: 1, maxLength: 2 }).map((pieces) => pieces.join(""));
    const property = fc.property(fc.array(text, { minLength: 8 }), (texts) => {
      const fresh = () => make({ texts, target: 1 }, { A: "a", EMPTY: "" });
      const used = fresh();
      for (const at of texts.keys()) {
        expect(outcomeOf(() => used.get(["texts", at]))).to.deep.equal(outcomeOf(() => fresh().get(["texts", at])));
      }
    });
    fc.assert(property, seeded);
  });

  it("scans a lone variable as the general path does", () => {
    const name = fc.string({ unit: fc.constantFrom("A", "b", "_", "1", ":", "-", "}", "é"), maxLength: 3 });
    const edge = fc.constantFrom("", "", "", "$", "}", "\n");
    const property = fc.property(edge, name, edge, (before, inside, after) => {
      const text = `${before}\${${inside}}${after}`;
      expect(scan(text, 10)).to.deep.equal(scanAnyText(text, 10));
    });
    fc.assert(property, { ...seeded, numRuns: 1000 });
  });

  it("merges many layers in one pass as it would one at a time", () => {
    const key = fc.constantFrom("a", "b", "type");
    const leaf = fc.constantFrom<unknown>(1, "x", "y", null, [1], { $unset: true }, { $replace: true, a: 2 });
    const recordOf = (value: fc.Arbitrary<unknown>) => fc.dictionary(key, value, { noNullPrototype: true });
    const layer = recordOf(fc.oneof(leaf, recordOf(fc.oneof(leaf, recordOf(leaf)))));
    const property = fc.property(fc.array(layer), (layers) => {
      const [inOnePass, oneAtATime] = [make(), make()];
      for (const each of layers) {
        inOnePass.load(each);
        oneAtATime.load(each).get("");
      }
      expect(JSON.stringify(inOnePass.get(""))).to.equal(JSON.stringify(oneAtATime.get("")));
    });
    fc.assert(property, seeded);
  });

  it("keeps records that share their arrays as separate as Maps", () => {
    // Enough keys for a record to go from scanning its keys to indexing them.
    const keys = Array.from({ length: 20 }, (_, n) => `key${n}`);
    const step = fc.record({
      action: fc.constantFrom("set", "set", "set", "copy", "delete"),
      which: fc.nat(),
      key: fc.constantFrom(...keys),
    });
    const property = fc.property(fc.nat(16), fc.array(step, { maxLength: 40, size: "max" }), (size, steps) => {
      const start = new Map(keys.slice(0, size).map((key) => [key, -1]));
      const pairs = [{ entries: Entries.from(start), map: start }];
      for (const [value, { action, which, key }] of steps.entries()) {
        const { entries, map } = pairs[which % pairs.length]!;
        if (action === "copy") {
          pairs.push({ entries: entries.copy(), map: new Map(map) });
        } else if (action === "set") {
          entries.set(key, value);
          map.set(key, value);
        } else {
          entries.delete(new Set([key]));
          map.delete(key);
        }
      }
      for (const { entries, map } of pairs) {
        expect([...entries]).to.deep.equal([...map]);
        expect(keys.map((key) => entries.get(key))).to.deep.equal(keys.map((key) => map.get(key)));
      }
    });
    fc.assert(property, seeded);
  });
});
