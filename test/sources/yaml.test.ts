import { expect } from "chai";
import { object, str } from "config-injector";
import { explain, snapshot } from "config-injector/inspect";
import fc from "fast-check";
import { CORE_SCHEMA, dump, load, YAML11_SCHEMA } from "js-yaml";
import { file, issueOf, loaded, make } from "../support.js";

const read = (text: string) => loaded("c.yaml", text).get("");

function reads(examples: Record<string, [text: string, data: object]>) {
  for (const [name, [text, data]] of Object.entries(examples)) {
    it(`reads ${name}`, () => expect(read(text)).to.deep.equal(data));
  }
}

describe("YAML's structure", () => {
  reads({
    "a list right under its key": ["a:\n- 1\n- 2\nb: 3", { a: [1, 2], b: 3 }],
    "objects and lists that start after a dash": [
      "a:\n  - b: 1\n    c: 2\n  - - 3\n    - 4",
      { a: [{ b: 1, c: 2 }, [3, 4]] },
    ],
    "empty values": ["a:\nb:\n  -\n  - 1\nc: {d, e: }", { a: null, b: [null, 1], c: { d: null, e: null } }],
    "keys after a question mark": ["? a\n: - 1\n? b\n? |-\n  c\n: 2", { a: [1], b: null, c: 2 }],
    "keys as they are written": [
      "1.10: a\n~: b\n'c: d': e\nf g : h",
      { "1.10": "a", "~": "b", "c: d": "e", "f g": "h" },
    ],
    "JSON with no spaces": ['{"a":[1,{"b":null}],"c":"d"}', { a: [1, { b: null }], c: "d" }],
    "pairs in a list": ["a: [b: 1, ? c, d:2]", { a: [{ b: 1 }, { c: null }, "d:2"] }],
    "a closing bracket under its key": ["a: [\n  1, # one\n  2,\n]\nb: 3", { a: [1, 2], b: 3 }],
    "tabs that do not indent": ["a:\t1\nb: [\t2,\n \t3]\n\t\nc: 4", { a: 1, b: [2, 3], c: 4 }],
    "one document among empty ones": ["%YAML 1.2\n---\n...\n--- # here\na: 1\n...\n---", { a: 1 }],
    "a byte-order mark after a header": ["# joined\n\ufeff# files\na: 1", { a: 1 }],
    "a byte-order mark before the first key": ["# joined\n\ufeffa: 1", { a: 1 }],
    "anchors on an object, a key and nothing": [
      "a: &o\n  &k b: &n\nc: [*o, *k, *n]\n*k : 1",
      { a: { b: null }, c: [{ b: null }, "b", null], b: 1 },
    ],
    "a tag and then an anchor on a nested object's first key": [
      "a:\n  !!str &k 1: x\n  b: *k",
      { a: { 1: "x", b: "1" } },
    ],
    "an anchor and then a tag on such a key": [
      "a:\n  &k\t!<tag:yaml.org,2002:str> 1: x\nb:\n  -\n    &l ! c: *k\n    d: *l",
      { a: { 1: "x" }, b: [{ c: "1", d: "c" }] },
    ],
    "an anchor and a tag that start a line of a value": [
      'a:\n  !!str &v 1\nb: |\n  !x &y z\nc: "d\n  &e !f g"\nh: [\n  &w !!str 2, *v, *w\n]',
      { a: "1", b: "!x &y z\n", c: "d &e !f g", h: ["2", "1", "2"] },
    ],
    "merge keys, where own keys and then the first source win": [
      "a: &a {x: 1, y: 1}\nb: {x: 2, <<: [*a, {y: 3, z: 3}], '<<': 4}",
      { a: { x: 1, y: 1 }, b: { x: 2, y: 1, z: 3, "<<": 4 } },
    ],
    "core tags in each spelling": [
      '%TAG !y! tag:yaml.org,2002:\n---\na: [!!str 1, ! 2, !y!int "3", !<tag:yaml.org,2002:bool> true]',
      { a: ["1", "2", 3, true] },
    ],
  });

  it("knows where each value stands", () => {
    const injector = loaded("c.yaml", "a:\n  - &x 'one'\n  - {b: *x}\nc: |\n  text\nd:\n");
    const positionOf = (path: string) => {
      const { line, column } = explain(injector, path)[0]!.source;
      return `${line}:${column}`;
    };

    expect(["a", "a[0]", "a[1]", "a[1].b", "c", "d"].map(positionOf)).to.eql([
      "2:3",
      "2:8",
      "3:5",
      "3:9",
      "4:4",
      "6:3",
    ]);
  });

  it("bounds the nesting of merge keys, which adds no level to the data", () => {
    expect(issueOf(() => read(`a: ${"{<<: ".repeat(100_000)}`)).hint).to.include("limits.depth");
  });
});

describe("YAML's text", () => {
  reads({
    "colons and hashes inside words": ["a: http://h:1/#x # note\nb: -c", { a: "http://h:1/#x", b: "-c" }],
    "plain text over several lines": ["a: one\n  two\n\n  - three\nb: [c\n d]", { a: "one two\n- three", b: ["c d"] }],
    "single quotes": ["a: 'it''s \\n  \n  # so'", { a: "it's \\n # so" }],
    escapes: ['a: "\\t\\"\\\\\\/\\e\\_\\x41\\u00e9\\U0001F600"', { a: '\t"\\/\x1b\xa0Aé😀' }],
    "an escaped line break": ['a: "one \\\n  two\\\n\n  three"', { a: "one two\nthree" }],
    "kept lines": ["a: |\n  one\n   two\n\n  # three\n# note\nb: 1", { a: "one\n two\n\n# three\n", b: 1 }],
    "folded lines": ["a: >\n  one\n  two\n\n  three\n    code\n  four\n", { a: "one two\nthree\n  code\nfour\n" }],
    "each way to end a block": [
      "a: |-\n x\n\nb: |\n x\n\nc: |+\n x\n\nd: |\n",
      { a: "x", b: "x\n", c: "x\n\n", d: "" },
    ],
    "a stated indentation": ["a:\n  - |2-\n      x\n    y", { a: ["  x\ny"] }],
    "other spaces and line breaks as text": ["a: x\u2028y\u0085\u00a0", { a: "x\u2028y\u0085\u00a0" }],
  });
});

describe("a fault in YAML", () => {
  const faults = [
    ["a:\n\tb: 1", "2:1", "has a tab"],
    ["a:\n  b: 1\n c: 2", "3:1", "the indentation is uneven"],
    ["a: b: c", "1:4", 'text that holds ": " needs quotes'],
    ["a: &x b: c", "1:4", 'text that holds ": " needs quotes'],
    ["a: !!str b: c", "1:4", 'text that holds ": " needs quotes'],
    ["a:1\nb: 2", "1:1", 'expected "key: value"'],
    ["a: 1\n- b", "2:1", 'expected "key: value"'],
    ["a: 1\nb\nc: 2", "2:1", "colon or space is missing"],
    ['a: "x\nb: 1', "1:6", "a quote"],
    ["a: 'x''", "1:8", "a quote"],
    ["a: 'it's'", "1:8", "needs quotes around it all"],
    ["a: [1]\n]", "2:1", "closes nothing"],
    ["a: [1, 2\nb: 1", "2:1", "a bracket is never closed"],
    ["a: [1,, 2]", "1:7", "no entry before this comma"],
    ["a: [${X}]", "1:6", "a placeholder needs quotes"],
    ["a: {{ x }}", "1:5", "a key must be text"],
    ["[a]: 1", "1:1", "a key must be text"],
    ["a: @x", "1:4", "needs quotes"],
    ["a: > x", "1:6", "belongs on the next line"],
    ["a: *x", "1:4", "no anchor before it"],
    ["a: &x [*x]", "1:8", "inside its own anchor"],
    ["a: &x &y 1", "1:7", "takes one anchor"],
    ["a: !Ref x", "1:9", "this tag is not supported"],
    ['a: "C:\\dir"', "1:7", "double each backslash"],
    ['a: "\\U00110000"', "1:5", "starts no escape"],
    ["<<: 1", "1:1", "a merge key takes an object"],
    ["a: 1\n---\nb: 1", "2:1", "a second document"],
  ] as const;

  for (const [text, position, words] of faults) {
    it(`is located in ${JSON.stringify(text)}`, () => {
      const { code, source, message, hint } = issueOf(() => read(text));

      expect([code, `${source!.line}:${source!.column}`]).to.deep.equal(["syntax", position]);
      expect(`${message} ${hint}`).to.include(words);
    });
  }
});

describe("YAML and js-yaml", () => {
  const pieces = ["a", "b c", " ", "\n", "\t", ":", "#", "-", "?", ",", "[", "}", "'", '"', "\\", "|", "*", "é", "1"];
  const text = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 25 });
  const { record } = fc.letrec((tie) => ({
    record: fc.dictionary(text, tie("value"), { maxKeys: 3, noNullPrototype: true }),
    value: fc.oneof({ maxDepth: 3 }, text, fc.integer(), fc.constantFrom(true, null), tie("list"), tie("record")),
    list: fc.array(tie("value"), { maxLength: 3 }),
  }));

  it("agree on what js-yaml writes, in any layout", () => {
    const layout = fc.record({
      indent: fc.integer({ min: 2, max: 5 }),
      flowLevel: fc.integer({ min: -1, max: 2 }),
      lineWidth: fc.constantFrom(10, 80),
      seqNoIndent: fc.boolean(),
    });
    fc.assert(
      fc.property(record, layout, (data, options) => {
        expect(read(dump({ data }, options))).to.deep.equal({ data });
      }),
    );
  });

  it("agree on what a snapshot holds", () => {
    const long = { ["k".repeat(1025)]: { a: [1] } };
    fc.assert(
      fc.property(record, (data) => {
        const written = snapshot(make({ data }), { format: "yaml" });

        expect(load(written)).to.deep.equal({ data });
        expect(make().loadFile(file("s.yaml", written)).get("data")).to.deep.equal(data);
      }),
      { examples: [[long]] },
    );
  });
});

describe("a YAML snapshot", () => {
  const yamlOf = (injector: any, options = {}) => snapshot(injector, { format: "yaml", ...options });

  function expectSameForAllReaders(data: object) {
    const written = yamlOf(make(data));

    expect(load(written, { schema: YAML11_SCHEMA }), written).to.deep.equal(data);
    expect(load(written, { schema: CORE_SCHEMA }), written).to.deep.equal(data);
    expect(read(written), written).to.deep.equal(data);
  }

  it("quotes what YAML 1.1 would read as a date, a boolean or a number", () => {
    const data = { day: "2006-03-01", mode: "off", n: "55_000", lr: 1e-8, on: 1 };

    expect(yamlOf(make(data))).to.equal('day: "2006-03-01"\nmode: "off"\n"n": "55_000"\nlr: 1.0e-8\n"on": 1\n');
    expectSameForAllReaders(data);
  });

  it("gives readers of YAML 1.1 and 1.2 the same keys and values", () => {
    const words = "y N yes No ON off true False null ~ = << .inf .NaN 0b1 0o7 0x1F 017 1e3 12:30 2006-03-01".split(" ");
    const pieces = [..."0123456789_.:-+eExob T".split(""), "\x85", "\u2028", "\ufeff", "\uffff", "😀"];
    const text = fc.oneof(fc.constantFrom(...words), fc.string({ unit: fc.constantFrom(...pieces), maxLength: 6 }));
    const number = fc.oneof(
      fc.double({ noNaN: true }).filter((value) => value !== 0),
      fc.integer({ min: -30, max: 30 }).map((exponent) => Number(`1e${exponent}`)),
    );
    const value = fc.oneof(text, number, fc.constantFrom(true, null), fc.array(text, { maxLength: 2 }));

    fc.assert(fc.property(fc.dictionary(text, value, { noNullPrototype: true }), expectSameForAllReaders));
  });

  it("keeps numbers as written, but for the form of an exponent", () => {
    const injector = loaded("c.json", '{"a": [1.10, 9007199254740993, 1E3, 2.50e-3, -1e999]}');

    expect(yamlOf(injector)).to.equal("a:\n  - 1.10\n  - 9007199254740993\n  - 1.0e+3\n  - 2.50e-3\n  - -.inf\n");
  });

  it("keeps the spelling of an exponent that is read as text", () => {
    const injector = loaded("c.yaml", "commit: 1234e56\nrate: 1e-8\nsame: ${ref:rate}\nname: run-${ref:same}");

    const saved = loaded("s.yaml", yamlOf(injector, { shape: object({ commit: str }) }));

    expect(saved.get("")).to.deep.equal({ commit: "1234e56", rate: 1e-8, same: 1e-8, name: "run-1e-8" });
  });
});
