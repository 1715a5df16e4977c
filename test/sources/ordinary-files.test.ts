import { expect } from "chai";
import { config, dict, int, list, object, ref, str } from "config-injector";
import { snapshot } from "config-injector/inspect";
import { file, injectorWith, issueOf, loaded, make, summary } from "../support.js";

function readIni(text: string) {
  const { injector, warnings } = injectorWith();
  return { data: injector.loadFile(file("c.ini", text)).get(""), warnings: summary(warnings) };
}

describe("INI as people write it", () => {
  const cases = {
    "deps =\n  flask\n  requests>=2.0\nz = 1": { deps: "flask\nrequests>=2.0", z: 1 },
    "deps = flask\n  requests==2.0": { deps: "flask\nrequests==2.0" },
    "scripts =\n\tapp = pkg.cli:main": { scripts: "app = pkg.cli:main" },
    "setenv = A=1\n  B=2": { setenv: "A=1\nB=2" },
    "commands = lint\n  pytest --cov=src": { commands: "lint\npytest --cov=src" },
    "[s]\n  a =\n  b = 2": { s: { a: "", b: 2 } },
    "[s]\na = 1\n[t]\n[s]\nb = 2": { s: { a: 1, b: 2 }, t: {} },
    "[mysqld]\nskip-name-resolve # why\nport = 1": { mysqld: { "skip-name-resolve": true, port: 1 } },
    "a[] = x\nb = 1\na[] = 2": { a: ["x", 2], b: 1 },
    '["train.ts"]\na = 1': { "train.ts": { a: 1 } },
    "[a.'b.c'.d]": { a: { "b.c": { d: {} } } },
    '[a["b.c"]]': { a: { "b.c": {} } },
    '[branch "v1.2"]': { 'branch "v1.2"': {} },
    "pattern = ^\\S+ a=<X>\n  ^\\S+ b=<X>": { pattern: "^\\S+ a=<X>\n^\\S+ b=<X>" },
    "match = one\n  .*(user|id)=\\d+": { match: "one\n.*(user|id)=\\d+" },
    "log = start\n  %(name)s: done": { log: "start\n%(name)s: done" },
    "password =\n  [b]\n  c = 1": { password: "", b: { c: 1 } },
    "[DEFAULT]\na = 1": { DEFAULT: { a: 1 } },
  };
  for (const [text, data] of Object.entries(cases)) {
    it(`reads ${JSON.stringify(text)}`, () => void expect(readIni(text)).to.deep.equal({ data, warnings: [] }));
  }

  it("warns that [DEFAULT] is not inherited", () => {
    expect(readIni("[DEFAULT]\na = 1\n[s]")).to.deep.equal({
      data: { DEFAULT: { a: 1 }, s: {} },
      warnings: ["syntax DEFAULT"],
    });
  });

  it("keeps an entry that is badly lined up, with a warning", () => {
    expect(readIni("a = 1\n  b = 2")).to.deep.equal({ data: { a: 1, b: 2 }, warnings: ["syntax "] });
  });

  it("takes a deeper line for an entry if its key looks like a name", () => {
    for (const key of ["read only", "größe", "a.b-c/d", '"^x"', "x[]"]) {
      expect(Object.keys(readIni(`a = 1\n  ${key} = 2`).data), key).to.have.length(2);
    }
  });

  const swallowing = {
    "password =\n  host = h": ["host = h", 2],
    "password=\n\n\thost: h\n\tport: 1": ["host: h\nport: 1", 3],
    "password =\n  x\n  [b] ; next": ["x\n[b]", 3],
    "password = a=b\n  host = h": ["a=b\nhost = h", 2],
    "password = a\n  *.py = h": ["a\n*.py = h", 2],
  };
  for (const [text, [value, line]] of Object.entries(swallowing)) {
    it(`warns of the line that the value swallows in ${JSON.stringify(text)}`, () => {
      const { injector, warnings } = injectorWith();

      injector.loadFile(file("c.ini", text));

      expect(injector.get("")).to.deep.equal({ password: value });
      expect(warnings.map(({ path, source }) => [path, source?.line])).to.deep.equal([["password", line]]);
    });
  }

  it("reads a deeper line with a long run of spaces", () => {
    const line = `b${" ".repeat(1_000_000)}c`;

    expect(readIni(`a = x\n  ${line}`).data).to.deep.equal({ a: `x\n${line}` });
  });

  it("says that a key and a section clash, whichever is first", () => {
    for (const text of ["home = Home\n[home]", "home\n[home.a]", "[a.b]\n[a]\nb = 1", "[a.b]\n[a]\nb[] = 1"]) {
      const { code, message } = issueOf(() => readIni(text));

      expect(code, text).to.equal("duplicate-key");
      expect(message, text).to.match(/^a key and a section clash.*line 1/);
    }
  });

  it("still refuses a key that is given twice", () => {
    for (const text of ["[s]\na = 1\n[s]\na = 2", "a = 1\na[] = 2", "a[] = 1\na = 2", "a\na"]) {
      expect(issueOf(() => readIni(text)).code, text).to.equal("duplicate-key");
    }
  });

  it("still refuses a line that is no key", () => {
    for (const text of ["port 80", 'a = "x"\n  more', "!includedir /etc/mysql"]) {
      expect(issueOf(() => readIni(text)).code, text).to.equal("syntax");
    }
  });
});

describe("a YAML key with only comments under it", () => {
  const tls = object({ cert: str.default("none"), key: str.optional() });
  const overlaid = (text = "tls:\n  # cert: other\n") => make({ tls: { cert: "c" } }).loadFile(file("c.yaml", text));

  it("leaves the layer below, where an object is required", () => {
    for (const builder of [tls, dict(str), config({ cert: str })((args) => args)]) {
      expect(overlaid().get("tls", builder)).to.include({ cert: "c" });
    }
  });

  it("is null to a nullable argument and to a plain get", () => {
    expect([overlaid().get("tls", tls.nullable()), overlaid().get("tls")]).to.deep.equal([null, null]);
  });

  it("lets later layers merge with the one below", () => {
    expect(overlaid().set("tls.key", "k").get("tls", tls)).to.deep.equal({ cert: "c", key: "k" });
  });

  it("is absent if nothing is below", () => {
    const shared = config({ cert: str })((args) => args);
    const injector = loaded("c.yaml", "tls:\nhome: {cert: c}");

    expect(injector.get("tls", tls).cert).to.equal("none");
    expect(injector.get("tls", ref("home", shared))).to.equal(injector.get("home", shared));
  });

  it("is not what a written null means, nor an answer for a list or a number", () => {
    expect(issueOf(() => overlaid("tls: null").get("tls", tls)).code).to.equal("invalid");
    expect(issueOf(() => overlaid().get("tls", list(str))).code).to.equal("invalid");
    expect(issueOf(() => overlaid().get("tls", int.default(1))).code).to.equal("invalid");
  });

  it("is saved as it was read in a snapshot with a shape", () => {
    const text = snapshot(overlaid("tls:\nother:"), { shape: { tls, other: tls.optional() } });

    expect(JSON.parse(text)).to.deep.equal({ tls: { cert: "c" } });
  });
});

describe(".env as dotenv and dotenv-expand read it", () => {
  const cases = {
    'V="C:\\dir\\" # c\nW="x"': "C:\\dir\\",
    "V='C:\\dir\\'  \nW='x'": "C:\\dir\\",
    'V="a \\"b\\" # c"': 'a \\"b\\" # c',
    "V='90s music": "'90s music",
    "V='90s $W\nW='x'": "'90s x",
    'V="5 inches': '"5 inches',
    "A.B=1\nV=${A.B}": "1",
    "V=${A.B:-d}": "d",
    "A=1\nV=$A.B ${A.B}": "1.B ${A.B}",
  };
  for (const [text, value] of Object.entries(cases)) {
    it(`reads ${JSON.stringify(text)}`, () => {
      expect(make({ v: "${V}" }).loadEnvFile(file(".env", text)).v).to.equal(value);
    });
  }

  it("warns of a quote that stays in the value", () => {
    const { injector, warnings } = injectorWith();

    injector.loadEnvFile(file(".env", "A=1\nB='open"));

    expect(warnings.map(({ source }) => source?.line)).to.deep.equal([2]);
  });
});
