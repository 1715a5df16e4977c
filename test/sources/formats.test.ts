import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import { bool, config, date, dict, float, int, list, oneOf, str } from "config-injector";
import { everything, file, folder, injectorWith, issueOf, loaded, make, thrown } from "../support.js";

const disk = config({ dir: str })((args) => args);
const app = config({
  name: str,
  port: int,
  rate: float,
  on: bool,
  day: date,
  tags: list(str),
  sizes: dict(int),
  store: oneOf({ disk }),
})((args) => args);
const expected = {
  name: "Zoë",
  port: 80,
  rate: 0.5,
  on: true,
  day: new Date("2024-05-06"),
  tags: ["a", "b"],
  sizes: { S: 1 },
  store: { dir: "d" },
};

const samples = {
  json: `// note\n{"app": {\n"name": "Zoë",\n"port": "\${PORT}", "rate": 0.5, "on": true, "day": "2024-05-06",\n"tags": ["a", "b",], "sizes": {"S": 1}, "store": {"type": "disk", "dir": "d"}}}\n`,
  yaml: "# note\napp:\n  name: Zoë\n  port: ${PORT}\n  rate: 0.5\n  on: yes\n  day: 2024-05-06\n  tags: [a, b]\n  sizes: {S: 1}\n  store:\n    <<: {type: disk, dir: x}\n    dir: d\n",
  toml: '# note\n[app]\nname = "Zoë"\nport = "${PORT}"\nrate = 0.5\non = true\nday = 2024-05-06\ntags = ["a", "b"]\nsizes.S = 1\n[app.store]\ntype = "disk"\ndir = "d"\n',
  ini: "; note\n[app]\nname = Zoë\nport: ${PORT}\nrate = 0.5 ; half\non = True\nday = 2024-05-06\ntags = ['a', \"b\"]\nsizes = {'S': 1}\n[app.store]\ntype = disk\ndir = 'd'\n",
};
const data =
  '{app: {name: "Zoë", port: "${PORT}", rate: 0.5, on: true, day: new Date("2024-05-06"), tags: ["a", "b"], sizes: {S: 1}, store: {type: "disk", dir: "d"}}}';
const modules = {
  "c.mjs": `export default ${data}`,
  "c.cjs": `module.exports = ${data}`,
  "named.mjs": `export const { app } = ${data}`,
};

const utf16 = (text: string) => Buffer.from(text, "utf16le");
const savings: Record<string, (text: string) => string | Buffer> = {
  "as it is": (text) => text,
  "with a byte-order mark": (text) => `\ufeff${text}`,
  "as UTF-16LE": (text) => utf16(`\ufeff${text}`),
  "as UTF-16BE": (text) => utf16(`\ufeff${text}`).swap16(),
  "as UTF-16 with no mark": utf16,
  "with CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "with CR": (text) => text.replaceAll("\n", "\r"),
  "with no final newline": (text) => text.trimEnd(),
  "with tabs": (text) => text.replaceAll(" = ", "\t=\t").replaceAll(": ", ":\t"),
};

describe("formats", () => {
  for (const [format, text] of Object.entries(samples)) {
    for (const [how, save] of Object.entries(savings)) {
      it(`reads ${format} saved ${how}, and knows the line of a fault`, () => {
        const name = file(`my résumé/C.${format.toUpperCase()}`, save(text));
        expect(make({}, { PORT: "80" }).loadFile(pathToFileURL(name))["app"].instantiate(app)).to.deep.equal(expected);
        expect(make().loadFile(name)["app"].check(app)[0].source).to.include({ file: name, line: 4 });
      });
    }

    it(`reads an empty or comments-only ${format} file as nothing`, () => {
      for (const content of ["", " \n", text.split("\n")[0]!]) {
        expect(loaded(`c.${format}`, content).get("")).to.deep.equal({});
      }
    });

    it(`gives the line of bytes that are not UTF-8 in ${format}`, () => {
      const issue = issueOf(() => loaded(`c.${format}`, Buffer.from(text, "latin1")));
      expect([issue.code, issue.source?.line]).to.deep.equal(["encoding", 3]);
    });
  }

  for (const [name, text] of Object.entries(modules)) {
    it(`builds the same graph from ${name}`, () =>
      void expect(loaded(name, text, { PORT: "80" })["app"].instantiate(app)).to.deep.equal(expected));
  }

  it("gives both positions of a repeated key", () => {
    const texts = {
      json: '{"o": {"a": 1,\n\n "\\u0061": 2}}',
      yaml: "o: {a: 1,\n\n a: 2}",
      toml: "o.a = 1\n\n o.a = 2",
      ini: "[o]\na = 1\n a = 2",
    };
    for (const [format, text] of Object.entries(texts)) {
      const issue = issueOf(() => loaded(`c.${format}`, text));
      expect([issue.code, issue.path, issue.source?.line], format).to.deep.equal(["duplicate-key", "o.a", 3]);
      expect(issue.message).to.match(/first at line [12], column \d/);
    }
  });

  it("quotes nothing near a syntax error", () => {
    const texts = [
      ["json", '{"password": hunter2}'],
      ["json", '{"password": "hunter2" "a": 1}'],
      ["yaml", "password: hunter2: x"],
      ["yaml", "password: *hunter2"],
      ["yaml", "password: !hunter2"],
      ["yaml", 'password: "hunter2\\q"'],
      ["toml", "password = hunter2"],
      ["ini", "password hunter2"],
      ["ini", 'password = "hunter2'],
      ["mjs", 'export default { password: "hunter2" x }'],
      ["cjs", "exports.password = hunter2 x"],
    ];
    for (const [format, text] of texts) {
      const error = thrown(() => loaded(`c.${format}`, text!));
      expect(error.issues[0]!.code, text).to.equal("syntax");
      expect(everything(error)).not.to.include("hunter2");
    }
  });

  it("names the cause of an ambiguous file", () => {
    const cases = [
      ["json", '{"a": “x”}', "urly"],
      ["yaml", "a: “x”", "urly"],
      ["toml", "a = “x”", "urly"],
      ["ini", "a = “x”", "urly"],
      ["ini", "a = [‘x’]", "urly"],
      ["json", '{"a": 1,5}', "decimal comma"],
      ["toml", "a = 1,5", "decimal comma"],
      ["json", '{"a": "C:\\dir"}', "Windows"],
      ["yaml", 'a: "C:\\dir"', "Windows"],
      ["toml", 'a = "C:\\Users"', "Windows"],
      ["ini", 'a = "C:\\dir"', "Windows"],
      ["yaml", "a:\n\tb: 1", "tab"],
      ["yaml", "a:\u00a01\nb: 2", "no-break"],
      ["json", "```json\n{}\n```", "Markdown"],
      ["json", '{"a": NaN}', "no NaN"],
      ["yaml", "a: 1\n---\nb: 2", "second document"],
      ["yaml", "a: [${X}]", "needs quotes"],
      ["json", "[1]", "must be an object"],
      ["txt", "", "extension"],
      ["env", "A=1", "loadEnvFile"],
    ];
    for (const [format, text, cause] of cases) {
      expect(thrown(() => loaded(`c.${format}`, text!)).message, text).to.include(cause);
    }
    expect(issueOf(() => make().loadFile(join(folder({ "c.json/x": "" }), "c.json"))).message).to.include("folder");
    const { injector, warnings } = injectorWith();
    injector.loadFile(file("c.json", '{"a": "C:\\temp"}'));
    expect(warnings[0]!.hint).to.include("Windows");
  });

  it("keeps YAML scalars as written for str", () => {
    for (const text of ["no", "0123", "1.10", "0x1F", "True", "1e3", "12:30", "2024-01-01", ".inf"]) {
      expect(loaded("c.yaml", `a: ${text}`).get("a", str)).to.equal(text);
    }
  });

  it("reads YAML with a closing bracket right under its key", () => {
    const injector = loaded("c.yaml", "hosts: [\n  a,\n]\nscript: |\n  }\n  f {\n  }\nport: x");
    expect(injector.get("")).to.deep.equal({ hosts: ["a"], script: "}\nf {\n}\n", port: "x" });
    expect(issueOf(() => injector.get("port", int)).source).to.include({ line: 8, column: 7 });
  });

  it("places YAML values that are quoted, empty, blocks or aliases", () => {
    const injector = loaded("c.yaml", 'quoted: &q "x"\nempty:\nblock: | # a > b\n  x\nalias: *q');
    const positions = { quoted: [1, 12], empty: [2, 7], block: [3, 8], alias: [5, 8] };
    for (const [key, [line, column]] of Object.entries(positions)) {
      expect(issueOf(() => injector.get(key, int)).source, key).to.include({ line, column });
    }
  });

  it("reads YAML's core tags", () => {
    const text = 'a: !!str 1\nb: !!int "2"\nc: ! true\nd: !<tag:yaml.org,2002:bool> "true"';
    expect(loaded("c.yaml", text).get("")).to.deep.equal({ a: "1", b: 2, c: "true", d: true });
  });

  it("gives the place and cause of a syntax error", () => {
    const cases = [
      ["yaml", "a: 1\nb\nc: 2", "2:1", "colon"],
      ["yaml", "a: x: y", "1:4", "needs quotes"],
      ["yaml", "a: @x", "1:4", "needs quotes"],
      ["yaml", "a:\n    b: 1\n  c: 2", "3:1", "indentation"],
      ["yaml", "a: [1, 2\nb: 1", "2:1", "never closed"],
      ["yaml", "a: x\n}", "2:1", "bracket"],
      ["yaml", 'a:\n- "x" b: 1', "2:7", "needs quotes"],
      ["yaml", 'a: "\\UFFFFFFFF"', "1:5", "backslash"],
      ["toml", "a = x", "1:5", "needs quotes"],
      ["toml", 'a = "x\nb = 1', "1:7", "never closed"],
      ["toml", "a = [1 2]", "1:8", "comma"],
      ["toml", "a = 010", "1:5", "leading zeros"],
      ["toml", "a = 2023-02-29", "1:5", "no such date"],
      ["toml", "[a\nb = 1", "1:3", "header"],
    ] as const;
    for (const [format, text, place, cause] of cases) {
      const { code, source, message } = issueOf(() => loaded(`c.${format}`, text));
      expect([code, `${source?.line}:${source?.column}`], text).to.deep.equal(["syntax", place]);
      expect(message, text).to.include(cause);
    }
  });

  it("reads TOML's four kinds of string", () => {
    const values = {
      '"a\\tb\\u00e9\\x41"': "a\tbéA",
      "'C:\\dir'": "C:\\dir",
      '"""\none \\\n   "two""""': 'one "two"',
      "'''\nit's\n\\n'''": "it's\n\\n",
    };
    for (const [text, value] of Object.entries(values)) {
      expect(loaded("c.toml", `a = ${text}`).get("a"), text).to.equal(value);
    }
  });

  it("lets a TOML table be defined once", () => {
    expect(loaded("c.toml", "[a.b]\n[a]\nc.d = 1\n[a.c.e]").get("a")).to.deep.equal({ b: {}, c: { d: 1, e: {} } });
    for (const text of ["[a]\n[a]", "a.b = 1\n[a]", "a = {}\na.b = 1", "a = []\n[[a]]", "[[a]]\n[a]"]) {
      expect(
        issueOf(() => loaded("c.toml", text)),
        text,
      ).to.include({ code: "duplicate-key", path: "a" });
    }
  });

  it("reads TOML's arrays of tables and number forms", () => {
    expect(loaded("c.toml", "[[s]]\nn = 0xff\n[[s]]\nn = 1_000\n[s.t]\nu = {v = 1}").get("s")).to.deep.equal([
      { n: 255 },
      { n: 1000, t: { u: { v: 1 } } },
    ]);
  });

  it("reads INI literals, and takes all else as text", () => {
    const values = {
      "['l', 'i']": ["l", "i"],
      "{1, 2, 2}": [1, 2],
      "{'d': 42}": { d: 42 },
      "(1, None)": [1, null],
      "[\n 1, # one\n [False],\n]": [1, [false]],
      None: null,
      '"a ; b" ; note': "a ; b",
      "'it\\'s\\n'": "it's\n",
      "": "",
      "one\n  two": "one\ntwo",
    };
    const texts = [
      "#fff",
      "a;b",
      "C:\\dir",
      "[::1]:80",
      "[a-z]+",
      "(555)",
      "http://h/?a=b",
      "__import__('os')",
      '"a" and "b"',
      "{name}",
    ];
    for (const [text, value] of [...Object.entries(values), ...texts.map((each) => [each, each] as const)]) {
      expect(loaded("c.ini", `[a.b]\nk = ${text}\nz = 1`).get("a.b"), text).to.deep.equal({ k: value, z: 1 });
    }
    expect(issueOf(() => loaded("c.ini", "k = [1, 2\nz = 1")).code).to.equal("syntax");
  });

  it("takes the optional and format options", () => {
    expect(
      make().loadFile("nowhere.json", { optional: true }).loadFile(file("rc", "a: 1"), { format: "yaml" }).a,
    ).to.equal(1);
    expect(issueOf(() => make().loadFile("nowhere.json")).code).to.equal("file");
  });
});

describe("loadDir", () => {
  const directory = () =>
    folder({
      "default.json": { seen: ["default"] },
      "production.yaml": "seen: {$append: [production]}",
      "staging.json": {},
      "local.toml": 'seen = {"$append" = ["local"]}',
      "local-production.json": { seen: { $append: ["local-production"] } },
      "README.md": "",
    });

  it("loads four layers in order, for the option, APP_ENV or NODE_ENV", () => {
    const injectors = [
      make({}, { APP_ENV: "staging" }).loadDir(directory(), { environment: "production" }),
      make({}, { APP_ENV: "production", NODE_ENV: "staging" }).loadDir(directory()),
      make({}, { NODE_ENV: "production" }).loadDir(directory()),
    ];
    for (const injector of injectors) {
      expect(injector.get("seen")).to.deep.equal(["default", "production", "local", "local-production"]);
    }
    expect(make().loadDir(directory()).get("seen")).to.deep.equal(["default", "local"]);
  });

  it("lists the environments for a misspelt one", () => {
    const issue = issueOf(() => make().loadDir(directory(), { environment: "prodution" }));
    expect(issue.message).to.include('"production", "staging"');
    expect(issueOf(() => make({}, { APP_ENV: "../x" }).loadDir(directory())).code).to.equal("file");
    const { injector, warnings } = injectorWith({}, { NODE_ENV: "test" });
    expect([injector.loadDir(directory()).has("seen"), warnings.length]).to.deep.equal([true, 1]);
  });

  it("refuses two files for one layer, and changes nothing on a fault", () => {
    expect(issueOf(() => make().loadDir(folder({ "default.json": {}, "default.yml": "" }))).message).to.include(
      '"default.json", "default.yml"',
    );
    const injector = make();
    expect(issueOf(() => injector.loadDir(folder({ "default.json": { a: 1 }, "local.json": "{" }))).code).to.equal(
      "syntax",
    );
    expect(injector.has("a")).to.equal(false);
  });
});
