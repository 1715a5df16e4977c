import { join } from "node:path";
import { expect } from "chai";
import { dict, int, object, str } from "config-injector";
import { everything, folder, injectorWith, issueOf, make, summary } from "../support.js";

describe("custom-environment-variables", () => {
  const directory = folder({
    "default.json": { auth: { secret: "committed" }, db: { host: "h" } },
    "local.json": { auth: { secret: "local" } },
    "custom-environment-variables.json": { auth: { secret: "JWT_SECRET" }, db: { __name: "DB", __format: "json" } },
  });
  const formatted = (__format: string, V: string) => {
    const files = {
      "default.json": { v: "file" },
      "custom-environment-variables.yml": { v: { __name: "V", __format } },
    };
    return make({}, { V }).loadDir(folder(files)).get("v");
  };

  it("goes on top of every file, and is not printed", () => {
    const injector = make({}, { JWT_SECRET: "s3cr3t", DB: '{"pin":"k9tail"}' }).loadDir(directory);

    expect(injector.get("")).to.deep.equal({ auth: { secret: "s3cr3t" }, db: { host: "h", pin: "k9tail" } });
    expect(everything(injector)).not.to.match(/s3cr3t|k9tail/);
  });

  it("reads a variable with any line breaks", () => {
    expect(formatted("yaml", "a: 1\r\nb: x\r\n")).to.deep.equal({ a: 1, b: "x" });
    expect(formatted("toml", "a = 1\r\nb = 'x'\r\n")).to.deep.equal({ a: 1, b: "x" });
  });

  it("passes over a variable that is unset or empty", () => {
    const injector = make({}, { JWT_SECRET: "" }).loadDir(directory);

    expect(injector.get("")).to.deep.equal({ auth: { secret: "local" }, db: { host: "h" } });
  });

  const cases = [
    ["number", "0x10", 16],
    ["boolean", "true", true],
    ["boolean", "1", false],
    ["json", "[1]", [1]],
    ["json", "null", "file"],
    ["json", '{"$unset":true,"a":"${B}"}', { $unset: true, a: "${B}" }],
    ["yaml", "a: 1", { a: 1 }],
    ["toml", "a = 1", { a: 1 }],
  ] as const;
  for (const [format, text, value] of cases) {
    it(`reads ${text} as ${format}`, () => void expect(formatted(format, text)).to.deep.equal(value));
  }

  it("names a variable that does not fit its format, and does not quote it", () => {
    for (const format of ["number", "json", "toml"]) {
      const issue = issueOf(() => formatted(format, "{k9tail"));

      expect(everything(issue)).to.include("variable V").and.not.include("k9tail");
    }
  });

  it("refuses an unknown format, and a value that is no name", () => {
    const numbered = folder({ "default.json": {}, "custom-environment-variables.json": { a: 1 } });

    expect(issueOf(() => formatted("jsno", "1")).hint).to.equal('Did you mean "json"?');
    expect(issueOf(() => make().loadDir(numbered))).to.include({ code: "invalid", path: "a" });
  });
});

describe("a folder from node-config", () => {
  for (const name of ["default.json5", "production.hjson", "local.properties", "custom-environment-variables.cson"]) {
    it(`is refused for its ${name}`, () => {
      const directory = folder({ [name]: "", "local-production.json": {} });

      const issue = issueOf(() => make().loadDir(directory, { environment: "production" }));

      expect(issue.source).to.deep.equal({ file: join(directory, name) });
    });
  }

  it("may hold backups, examples and the files of others", () => {
    const others = ["default.json.bak", "local.example.json5", "default.json5~", "default.conf", "staging.json5"];
    const directory = folder({ "default.json": { a: 1 }, ...Object.fromEntries(others.map((name) => [name, "{"])) });

    expect(make().loadDir(directory).a).to.equal(1);
  });

  it("needs no file for NODE_ENV if it has none for any environment", () => {
    const { injector, warnings } = injectorWith({}, { NODE_ENV: "production" });

    injector.loadDir(folder({ "default.json": {}, "local.json": {}, "custom-environment-variables.json": {} }));

    expect(warnings).to.deep.equal([]);
  });

  const switches = {
    NODE_CONFIG_ENV: "APP_ENV",
    NODE_CONFIG: "load(",
    NODE_APP_INSTANCE: "loadFile",
    NODE_CONFIG_DIR: "loadDir(",
  };
  for (const [name, ours] of Object.entries(switches)) {
    it(`warns that ${name} is not read`, () => {
      const { injector, warnings } = injectorWith({}, { [name]: "k9tail" });

      injector.loadDir(folder({ "default.json": {} }));

      expect(warnings).to.have.length(1);
      expect(everything(warnings)).to.include(name).and.include(ours).and.not.include("k9tail");
    });
  }
});

describe("another tool's forms, and unclosed placeholders", () => {
  const forms = [
    [{ $include: "db.yaml" }, "$extends"],
    [{ $file: "key.pem" }, "${file:path}"],
    [{ $env: "HOST" }, "${NAME}"],
    ["${oc.env:HOST}", "${HOST}"],
    ["http://${oc.env:HOST,k9tail}/", "${HOST:-default}"],
    ["???", "Leave the key out"],
    ["pg://me:${PASSWORD@db", "closing brace"],
    ["${file:/run/secrets/db", "closing brace"],
  ] as const;
  for (const [value, ours] of forms) {
    it(`gives ours for ${JSON.stringify(value)}, once it is read`, () => {
      const { injector, warnings } = injectorWith({ a: value, b: 1 });

      injector.get("b");
      expect(warnings).to.deep.equal([]);

      expect(injector.get("a")).to.deep.equal(value);
      expect(warnings.map(({ hint }) => hint?.includes(ours))).to.deep.equal([true]);
    });
  }

  it("warns at each place that a check meets, in a merged object too", () => {
    const { injector, warnings } = injectorWith({ a: "???", b: "???", c: { $env: "X" } });

    injector.load({ c: { d: "e" } }).check(object({ a: str, b: str, c: dict(str), n: int.optional() }));

    expect(summary(warnings)).to.deep.equal(["syntax a", "syntax b", "syntax c.$env"]);
  });

  it("does not look for them in a variable", () => {
    const { injector, warnings } = injectorWith({ b: {} }, { APP_A: "???", APP_B: '{"$env":"X"}' });

    injector.loadEnv("APP").get("");

    expect(warnings).to.deep.equal([]);
  });
});
