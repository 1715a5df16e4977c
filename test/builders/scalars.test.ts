import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { expect } from "chai";
import { bigint, bool, date, duration, float, int, literal, path, str, url } from "config-injector";
import fc from "fast-check";
import { file, issueOf, loaded, make } from "../support.js";

const convert = (builder: unknown, value: unknown) => make({ value }).get("value", builder);
const fromJson = (builder: unknown, text: string) => loaded("c.json", `{"value": ${text}}`).get("value", builder);

describe("single values", () => {
  const cases: [string, unknown, [unknown, unknown][], unknown[]][] = [
    [
      "str",
      str,
      [
        ["", ""],
        [" a ", " a "],
        [5, "5"],
        [true, "true"],
      ],
      [null, [], {}, new Date()],
    ],
    [
      "int",
      int,
      [
        [3, 3],
        [" 3 ", 3],
        ["1e3", 1000],
        ["1_000", 1000],
        ["007", 7],
        ["-0", 0],
        ["2.0", 2],
        ["+4", 4],
        ["10e-1", 1],
      ],
      [
        "many",
        "",
        " ",
        "1,000",
        "3px",
        "0x10",
        "1__0",
        "_1",
        true,
        null,
        1.5,
        "1.0000000000000000001",
        2 ** 53,
        "1e400",
        NaN,
        ".",
      ],
    ],
    [
      "float",
      float,
      [
        [1.5, 1.5],
        [".5", 0.5],
        ["-1e-3", -0.001],
        ["5.", 5],
      ],
      ["", "1,5", "NaN", "Infinity", "1e999", Infinity, false, null],
    ],
    [
      "bigint",
      bigint,
      [
        ["123456789012345678901234567890", 123456789012345678901234567890n],
        [5, 5n],
        [7n, 7n],
        ["-1e20", -(10n ** 20n)],
      ],
      ["", "1.5", 2 ** 60, true, "1e99999999"],
    ],
    [
      "bool",
      bool,
      [
        ["false", false],
        ["NO", false],
        ["Off", false],
        [0, false],
        ["1", true],
        [" yes ", true],
        [true, true],
      ],
      ["", "y", 2, null, "maybe"],
    ],
    [
      "duration",
      duration,
      [
        ["250ms", 250],
        ["30s", 30_000],
        ["1h30m", 5_400_000],
        ["2d", 172_800_000],
        [5, 5],
        ["5", 5],
        ["1.1s", 1100],
        ["2 minutes", 120_000],
      ],
      ["", "s", "1h30", "1M", "-5", -1, "1,5s", "5x", true, "1.2.3s"],
    ],
    [
      "date",
      date,
      [
        ["2024-02-29", new Date("2024-02-29T00:00:00Z")],
        ["2024-01-02T03:04:05", new Date("2024-01-02T03:04:05Z")],
        ["2024-01-02 03:04+02:00", new Date("2024-01-02T01:04:00Z")],
        [new Date(5), new Date(5)],
      ],
      ["2023-02-29", "2024-13-01", "01/02/2024", "2024-01-01T25:00", "tomorrow", 2024, new Date(NaN)],
    ],
    [
      "literal",
      literal("read-only", "b", 3, false),
      [
        ["READ_ONLY", "read-only"],
        ["3", 3],
        ["off", false],
      ],
      ["c", null, 4],
    ],
    ["Number", Number, [["1.5", 1.5]], ["", null]],
    ["Boolean", Boolean, [["false", false]], ["x"]],
    ["String", String, [[1, "1"]], [null]],
    ["BigInt", BigInt, [["1", 1n]], [""]],
    ["Date", Date, [["1970-01-01", new Date(0)]], ["1"]],
    [
      "RegExp",
      RegExp,
      [
        ["^a/b$", /^a\/b$/],
        [/x/i, /x/i],
      ],
      ["("],
    ],
  ];
  for (const [name, builder, good, bad] of cases) {
    it(`${name} converts what it should`, () => {
      for (const [given, expected] of good) expect(convert(builder, given), String(given)).to.deep.equal(expected);
    });
    it(`${name} refuses the rest`, () => {
      for (const given of bad) {
        expect(issueOf(() => convert(builder, given))).to.include({ code: "invalid", path: "value" });
      }
    });
  }

  it("takes absolute URLs only", () => {
    expect(convert(url, "https://a.example/x").href).to.equal("https://a.example/x");
    expect(convert(URL, new URL("redis://h:1")).port).to.equal("1");
    for (const bad of ["/x", "localhost:5432", "C:\\dir", ""]) {
      expect(issueOf(() => convert(url, bad)).code).to.equal("invalid");
    }
  });

  it("keeps a number from a file as it was written", () => {
    for (const text of ["9007199254740993", "1.10", "7e4321", "-0", "1E3", "12345678901234567890"]) {
      expect(fromJson(str, text)).to.equal(text);
    }
    expect(fromJson(bigint, "9007199254740993")).to.equal(9007199254740993n);
    expect(loaded("c.json", '{"id": 9007199254740993}').get("id")).to.equal(9007199254740993n);
    for (const text of ["9007199254740993", "1.0000000000000000001"]) {
      expect(issueOf(() => fromJson(int, text)).code).to.equal("invalid");
    }
  });

  it("reads any integer exactly, in every data format", () => {
    fc.assert(
      fc.property(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), (n) => {
        const texts = { json: `{"n": ${n}}`, yaml: `n: ${n}`, toml: `n = ${n}`, ini: `n = ${n}` };
        for (const [format, text] of Object.entries(texts)) {
          expect(loaded(`c.${format}`, text).get("n", bigint)).to.equal(n);
        }
      }),
      { numRuns: 40 },
    );
  });

  it("names the cause of an ambiguous value", () => {
    expect(issueOf(() => convert(float, "1,5")).hint).to.include("decimal comma");
    expect(issueOf(() => convert(date, "31.12.2024")).hint).to.include("day-first");
    expect(issueOf(() => convert(path, "C:\temp")).hint).to.include("backslash");
  });

  it("resolves a path from its file, and from the working directory otherwise", () => {
    const name = file("c.json", { a: "x", b: "${D}/x", c: "${UNSET:-y}", d: "logs/${D}", e: "${ref:a}", f: "~/x" });
    const injector = make({ code: "z" }, { D: "d" }).loadFile(name);
    const paths = ["a", "b", "c", "d", "e", "f", "code"].map((key) => injector.get(key, path));
    const near = (relative: string) => join(dirname(name), relative);
    expect(paths).to.deep.equal([
      near("x"),
      resolve("d/x"),
      near("y"),
      near("logs/d"),
      near("x"),
      join(homedir(), "x"),
      resolve("z"),
    ]);
  });
});
