import { expect } from "chai";
import { ConfigError } from "config-injector";
import fc from "fast-check";
import { parse, stringify, TomlError } from "smol-toml";
import { loaded } from "../support.js";

const REFUSED = "refused";

/** The data of a text, or `REFUSED` if reading it throws the parser's own kind of error. */
function outcome(read: () => unknown, refusal: Function) {
  try {
    return structuredClone(read());
  } catch (error) {
    if (error instanceof refusal) return REFUSED;
    throw error;
  }
}

const ours = (text: string) => outcome(() => loaded("c.toml", text).get(""), ConfigError);
const theirs = (text: string) => outcome(() => parse(text, { integersAsBigInt: "asNeeded" }), TomlError);

describe("TOML and smol-toml", () => {
  it("agree on what smol-toml writes", () => {
    const pieces = ["a", "b c", ".", "\n", "\t", "=", "#", "[", "]", "'", '"', "\\", "\x01", "\x7f", "é", "😀", "1"];
    const text = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 8 });
    const { table } = fc.letrec((tie) => ({
      table: fc.dictionary(text, tie("value"), { maxKeys: 3, noNullPrototype: true }),
      value: fc.oneof({ maxDepth: 3 }, text, fc.integer(), fc.double(), fc.boolean(), tie("list"), tie("table")),
      list: fc.array(tie("value"), { maxLength: 3 }),
    }));

    fc.assert(
      fc.property(table, (data) => {
        const written = stringify({ data });

        expect(ours(written), written).to.deep.equal(theirs(written)).and.not.equal(REFUSED);
      }),
    );
  });

  it("accept and refuse the same headers, dotted keys and spellings of values", () => {
    const key = fc.array(fc.constantFrom("a", "b", '"a"', "'c d'", "1"), { minLength: 1, maxLength: 3 });
    const path = fc.tuple(key, fc.constantFrom(".", " . ")).map(([keys, dot]) => keys.join(dot));
    const numbers = "1 +1 -17 1_000 0x1F 0o17 0b11 1.5 1e3 -2E-2 inf -inf nan 9007199254740993 01 1_ 1. .5".split(" ");
    const texts = ['"a\\tb\\u00e9\\e\\x41"', "'C:\\dir'", '"""\na\\\n  b"""""', "'''\na\n'b'''", '"\\q"', '"a', "word"];
    const { value } = fc.letrec<{ value: string }>((tie) => ({
      value: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom(...numbers, ...texts, "true", "false"),
        fc.array(tie("value"), { maxLength: 2 }).map((items) => `[${items.join(", # note\n")}]`),
        fc
          .array(fc.tuple(path, tie("value")), { maxLength: 2 })
          .map((pairs) => `{${pairs.map((pair) => pair.join(" = ")).join(", ")}}`),
      ),
    }));
    const line = fc.oneof(
      fc.tuple(path, value).map((pair) => pair.join(" = ")),
      path.map((name) => `[${name}]`),
      path.map((name) => `[[${name}]] # note`),
    );
    const verdicts = new Set<boolean>();

    fc.assert(
      fc.property(fc.array(line, { maxLength: 6 }), (lines) => {
        const text = lines.join("\n");
        const expected = theirs(text);
        verdicts.add(expected === REFUSED);

        expect(ours(text), text).to.deep.equal(expected);
      }),
      { numRuns: 1000 },
    );
    expect([...verdicts]).to.have.members([true, false]);
  });
});
