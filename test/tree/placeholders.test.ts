import { join } from "node:path";
import { expect } from "chai";
import { int, list } from "config-injector";
import fc from "fast-check";
import { formatPath, readPath } from "../../src/tree/path.js";
import { escapeText } from "../../src/tree/placeholders.js";
import { folder, issueOf, make, thrown } from "../support.js";

const env = { A: "a", EMPTY: "", lower: "l" };
const expand = (text: string, variables: Record<string, string> = env) => make({ text }, variables).get("text");
const awkward = fc.string({
  unit: fc.constantFrom("$", "$", "${", "{", "}", "A", "a", ":-", ":", "<", ">", "$<A>", "\\", " ", "&", "ref:", "\n"),
});

describe("placeholders", () => {
  const cases = {
    "${A}": "a",
    $A: "a",
    "x$<A>y": "xay",
    "${lower}${EMPTY}": "l",
    "${EMPTY:-d}": "d",
    "${EMPTY-d}": "",
    "${U-d}": "d",
    "${A:+y}": "y",
    "${EMPTY:+y}": "",
    "${EMPTY+y}": "y",
    "${U+y}": "",
    "${U:-${V:-${A}!}}": "a!",
    "${A:-${U}}": "a",
    '${A:-{"k":1}}': "a",
    "${A:?why}": "a",
    "$${A}": "${A}",
    "$$<A>": "$<A>",
    $$A: "$A",
    "$${A:-${A}}": "${A:-${A}}",
  };
  for (const [text, expected] of Object.entries(cases)) {
    it(`expands ${text}`, () => void expect(expand(text)).to.equal(expected));
  }

  it("leaves every other dollar alone", () => {
    for (const text of [
      "pa$$word",
      "$2b$10$abc",
      "^a$",
      "$abc",
      "${abc def}",
      "$(id)",
      "x$A",
      "$<lower>",
      "${",
      "${}",
      "$${a b}",
    ]) {
      expect(expand(text)).to.equal(text);
    }
  });

  it("reports each unset variable, and shows the escape", () => {
    expect(issueOf(() => expand("$LATEST")).hint).to.include("$$LATEST");
    expect(issueOf(() => expand("${EMPTY:?ask the team}")).message).to.include("ask the team");
    expect(thrown(() => expand("${U}${V}")).issues).to.have.length(2);
    for (const name of ["constructor", "__proto__"]) {
      expect(issueOf(() => expand(`\${${name}}`)).code).to.equal("missing-env");
    }
  });

  it("needs a variable only where its value is used", () => {
    const injector = make({ db: { password: "${DB_PASSWORD}" }, other: "${UNSET}", "${KEY}": 1 }).load({
      db: { password: "dev" },
    });
    expect([injector.get("db"), injector["${KEY}"]]).to.deep.equal([{ password: "dev" }, 1]);
  });

  it("reads a file beside the config, less one line break", () => {
    const directory = folder({ "c.json": { a: "${file:${NAME}}", b: "${file:none}" }, pw: "${x}\n\r\n" });
    const injector = make({}, { NAME: "pw" }).loadFile(join(directory, "c.json"));
    expect(injector.a).to.equal("${x}\n");
    expect(issueOf(() => injector.b)).to.include({ code: "file", path: "b" });
  });

  it("refers to other values", () => {
    const injector = make(
      { db: { host: "${A}", ports: [1] }, url: "//${ref:db.host}:${ref:db.ports[0]}", ports: "${ref:db.ports}" },
      env,
    );
    expect([injector.url, injector.get("ports", list(int))]).to.deep.equal(["//a:1", [1]]);
    expect(issueOf(() => injector.set("x", "${ref:db.hots}").x)).to.include({
      code: "bad-ref",
      hint: 'Did you mean "host"?',
    });
    expect(issueOf(() => make({ a: "x${ref:b}", b: "${ref:a}" }).a).code).to.equal("cycle");
  });

  it("calls a resolver once for each argument", () => {
    const calls: string[] = [];
    const resolvers: any = {
      vault: (key: string) => (calls.push(key), key === "x" ? "${A}" : undefined),
      slow: async () => "",
    };
    const injector = make(
      { a: "${vault:x}${vault:x}", b: "${vault:y}", c: "${valut:x}", d: "${slow:x}", e: "${PORT:80}" },
      env,
      { resolvers },
    );
    expect([injector.a, calls]).to.deep.equal(["${A}${A}", ["x"]]);
    expect(["b", "c", "d"].map((key) => issueOf(() => injector[key]).code)).to.deep.equal([
      "resolver",
      "resolver",
      "async",
    ]);
    expect(issueOf(() => injector.e).hint).to.include("${PORT:-value}");
  });

  it("gives back any text that was escaped", () => {
    fc.assert(
      fc.property(awkward, (text) => void expect(expand(escapeText(text))).to.equal(text)),
      { numRuns: 3000 },
    );
  });

  it("delivers any variable's value unchanged", () => {
    fc.assert(
      fc.property(
        fc.oneof(awkward, fc.string({ unit: "binary" })),
        fc.constantFrom("${A}", "$A", "$<A>", "${U:-${A}}"),
        (A, text) => {
          expect(expand(text, { A })).to.equal(A);
        },
      ),
    );
  });
});

describe("paths", () => {
  it("reads back any path that it writes", () => {
    const key = fc.oneof(
      fc.nat(),
      fc.string({ unit: "binary" }),
      fc.string({ unit: fc.constantFrom(...".[]\"'\\0a".split("")) }),
    );
    fc.assert(fc.property(fc.array(key), (keys) => void expect(readPath(formatPath(keys))).to.deep.equal(keys)));
  });
});
