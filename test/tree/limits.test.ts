import { truncateSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { dict, json, str } from "config-injector";
import { file, issueOf, loaded, make, node, output, project } from "../support.js";

const levels = (count: number, line: (level: number) => string) =>
  Array.from({ length: count }, (_, at) => line(at + 1));

describe("limits", () => {
  it("refuses runaway files in a 256 MB heap", () => {
    const nested = "[".repeat(100_000) + "]".repeat(100_000);
    const files = {
      "aliases.yaml": ["a0: &a0 [x]", ...levels(30, (n) => `a${n}: &a${n} [${`*a${n - 1},`.repeat(9)}]`)].join("\n"),
      "merges.yaml": [
        "a0: &a0 {x: 1}",
        ...levels(40, (n) => `a${n}: &a${n} {l: {<<: *a${n - 1}}, r: {<<: *a${n - 1}}}`),
      ].join("\n"),
      "deep.json": `{"a": ${nested}}`,
      "deep.yaml": `a: ${nested}`,
      "dashes.yaml": `a:\n  ${"- ".repeat(100_000)}x`,
      "deep.toml": `a = ${nested}`,
      "dots.toml": `${"a.".repeat(100_000)}a = 1`,
      "deep.ini": `a = ${nested}`,
      "dots.ini": `[${"a.".repeat(100_000)}a]`,
      "wide.json": `{"a": [${"0,".repeat(5_000_000)}0]}`,
      "wide.yaml": `a: [${"0,".repeat(5_000_000)}0]`,
      "wide.toml": `a = [${"0,".repeat(5_000_000)}0]`,
      "wide.ini": `a = [${"0,".repeat(5_000_000)}0]`,
      "text.json": `{"a0": "xx", ${levels(60, (n) => `"a${n}": "\${ref:a${n - 1}}\${ref:a${n - 1}}"`).join()}}`,
      "refs.json": `{"a0": 1, ${levels(60, (n) => `"a${n}": [{"$ref": "a${n - 1}"}, {"$ref": "a${n - 1}"}]`).join()}}`,
      "chain.json": `{${levels(1000, (n) => `"a${n}": {"$ref": "a${n + 1}"}`).join()}}`,
      "nesting.json": `{"a": "${"${A:-".repeat(100_000)}${"}".repeat(100_000)}"}`,
      "huge.json": "{}",
    };
    const cwd = project({
      ...files,
      "main.js": `import { Injector } from "config-injector";
        try { new Injector().loadFile(process.argv[2]).get(""); }
        catch ({ issues }) { console.log(issues[0].code, issues[0].hint.includes("limits.")); }`,
    });
    truncateSync(join(cwd, "huge.json"), 2 ** 30);
    for (const name of Object.keys(files)) {
      expect(output(node(["--max-old-space-size=256", "main.js", name], { cwd })), name).to.equal("limit true\n");
    }
  });

  it("can be raised and lowered", () => {
    const name = file("c.json", `{"a": ${"[".repeat(300)}${"]".repeat(300)}}`);
    expect(
      make({}, {}, { limits: { depth: 400 } })
        .loadFile(name)
        .has("a[0][0]"),
    ).to.equal(true);
    expect(issueOf(() => make({}, {}, { limits: { fileSize: 10 } }).loadFile(name)).hint).to.include("limits.fileSize");
  });

  it("refuses data that contains itself", () => {
    const data: any = { a: {} };
    data.a.b = data;
    expect(issueOf(() => make(data))).to.include({ code: "cycle", path: "a.b" });
  });
});

describe("keys that name a prototype", () => {
  const own = (value: any) => Object.getOwnPropertyDescriptor(value, "__proto__")?.value;
  afterEach(() => expect(({} as any).polluted).to.equal(undefined));

  it("are ordinary in every format", () => {
    const texts = {
      json: '{"__proto__": {"polluted": "x"}, "constructor": {"prototype": {"polluted": "x"}}}',
      yaml: "__proto__: {polluted: x}\nconstructor: {prototype: {polluted: x}}",
      toml: '__proto__.polluted = "x"\nconstructor.prototype.polluted = "x"',
      ini: "[__proto__]\npolluted = x\n[constructor.prototype]\npolluted = x",
    };
    for (const [format, text] of Object.entries(texts)) {
      const injector = loaded(`c.${format}`, text).load({ a: {} }).delete("a");
      for (const data of [injector.get(""), injector.toJSON(), injector.instantiate(dict(json()))]) {
        expect(own(data)).to.deep.equal({ polluted: "x" });
        expect(Object.getPrototypeOf(data)).to.equal(Object.prototype);
      }
      expect([injector["__proto__"].polluted, injector["constructor"].prototype.polluted]).to.deep.equal(["x", "x"]);
    }
  });

  it("are ordinary by variable, path and reference", () => {
    const env = { APP_CONSTRUCTOR__PROTOTYPE__POLLUTED: "x", J: '{"__proto__": {"polluted": "x"}}' };
    const injector = make({ j: "${J}" }, env).loadEnv("APP").set("__proto__.polluted", "y");
    expect([injector.get("constructor.prototype.polluted"), injector.get("__proto__.polluted")]).to.deep.equal([
      "x",
      "y",
    ]);
    expect(own(injector.get("j", dict(dict(str))))).to.deep.equal({ polluted: "x" });
    for (const a of [{ $ref: "constructor.prototype" }, "${ref:__proto__}"]) {
      expect(issueOf(() => make({ a }).a).code).to.equal("bad-ref");
    }
  });
});
