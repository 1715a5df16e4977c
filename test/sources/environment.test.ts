import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { int, list, object } from "config-injector";
import fc from "fast-check";
import { everything, file, folder, injectorWith, issueOf, make } from "../support.js";

const valueOf = (text: string | Buffer, env = {}) => make({ v: "${V}" }, env).loadEnvFile(file(".env", text)).v;

describe(".env files", () => {
  const cases = {
    "V=plain # note": "plain",
    "export V = 'a $b # c'": "a $b # c",
    'V="a\\nb"': "a\nb",
    'V="one\ntwo"\nW=1': "one\ntwo",
    "V=": "",
    "A=1\nV=$A-${A}": "1-1",
    "V=${A}\nA=later": "later",
    "V=${U:-${W:-d}}": "d",
    "A=1\nV=${A:+yes}${U:+no}": "yes",
    "A=1\nV=${A:-$U}": "1",
    "V=a$&b": "a$&b",
    "V=a$$": "a$$",
    "V=\\$A": "$A",
    "A='a$$b$&${A}'\nV=<${A}>": "<a$$b$&${A}>",
    "V=a\nV=${V}b": "ab",
    "A=1\nV=C:\\x\\y$A": "C:\\x\\y1",
    'V="C:\\dir\\"\nW="x"': "C:\\dir\\",
  };
  for (const [text, expected] of Object.entries(cases)) {
    it(`reads ${JSON.stringify(text)}`, () => void expect(valueOf(text)).to.equal(expected));
  }

  it("answers a reference to an unset name with advice, only when it is used", () => {
    for (const text of ["V=k9$tail", "V=${V}", "V=${constructor}", "V=pa$$tail"]) {
      const issue = issueOf(() => valueOf(text));
      expect([issue.code, issue.path, issue.source?.line]).to.deep.equal(["missing-env", "v", 1]);
      expect(everything(issue)).to.include("single quotes").and.not.include("tail");
    }
    expect(valueOf("PW=k9$tail\nV=ok")).to.equal("ok");
    expect(issueOf(() => valueOf("V=$W\nW=$V")).code).to.equal("cycle");
  });

  it("never runs a command", () => {
    const marker = join(folder(), "ran");
    const command = `$(touch ${marker})`;
    expect([valueOf(`A=1\nV=${command}$A`), valueOf("V=${A}", { A: command })]).to.deep.equal([`${command}1`, command]);
    expect(existsSync(marker)).to.equal(false);
  });

  it("delivers any real variable unchanged through a reference", () => {
    const name = file(".env", "V=<${A}$A>");
    const text = fc.string({ unit: fc.constantFrom("$", "$&", "${A}", "\\", "\ue0000;", "a", "}", "$'") });
    fc.assert(
      fc.property(text, (A) => void expect(make({ v: "${V}" }, { A }).loadEnvFile(name).v).to.equal(`<${A}${A}>`)),
    );
  });

  it("lets the real environment win, then later files, whenever they are loaded", () => {
    const injector = make({}, { A: "" }).loadEnvFile(file(".env", "A=1\nB=1\nC=1")).load({ v: "${A}-${B}-${C}" });
    expect(injector.loadEnvFile(file(".env", "B=2")).loadEnvFile("nowhere", { optional: true }).v).to.equal("-2-1");
  });

  it("reads a file saved by PowerShell or Notepad", () => {
    const text = "\ufeffV=é\r\nW=2\r\n";
    for (const bytes of [Buffer.from(text, "utf16le"), Buffer.from(text)]) expect(valueOf(bytes)).to.equal("é");
  });

  it("warns of a value cut by # and of a line that it skips", () => {
    const { injector, warnings } = injectorWith();
    injector.loadEnvFile(file(".env", "A=hunter#2\nB=x #note\nC=#x\nhunter\nD= # note\nE='a#b'"));
    expect(warnings.map(({ source }) => source?.line)).to.deep.equal([1, 3, 4]);
    expect(everything(warnings)).not.to.include("hunter");
  });

  it("refuses an open quote, curly quotes and operators that it lacks", () => {
    for (const text of ['V="abc\nW="x"', "V=“abc”", "V=${A:?x}", "V=${A:-x"]) {
      expect(issueOf(() => valueOf(text)).code, text).to.equal("syntax");
    }
  });
});

describe("loadEnv", () => {
  it("maps variables to paths, in the spelling that is there", () => {
    const env = { APP_DB__POOL_SIZE: "5", APP_MAX_AGE: "${x}", APP_HOSTS__1: "9", APP_ENV: "production", APPLE: "1" };
    const injector = make({ max_age: 1, hosts: [1, 2] }, env).loadEnv("APP");
    expect(injector.get("")).to.deep.equal({ db: { poolSize: "5" }, max_age: "${x}", hosts: [1, "9"] });
    expect([injector.get("db", object({ pool_size: int })), injector.get("hosts", list(int))]).to.deep.equal([
      { pool_size: 5 },
      [1, 9],
    ]);
    expect(issueOf(() => injector.get("max_age", int)).message).to.equal("variable APP_MAX_AGE is not an integer");
  });

  it("starts a list at index 0, and otherwise takes numbers for keys", () => {
    expect(make({}, { APP_L__0: "a", APP_L__1: "b", APP_CODES__404: "c" }).loadEnv("APP").get("")).to.deep.equal({
      l: ["a", "b"],
      codes: { 404: "c" },
    });
  });

  it("refuses two variables for one value", () => {
    expect(issueOf(() => make({}, { APP_DB: "1", APP_DB__X: "2" }).loadEnv("APP_")).code).to.equal("duplicate-key");
  });
});
