import { join } from "node:path";
import { expect } from "chai";
import { str } from "config-injector";
import { everything, folder, issueOf, make, thrown } from "../support.js";

describe("a file or folder that is missing", () => {
  const before = process.cwd();
  let home: string;

  beforeEach(() => {
    home = folder({
      "app/extending.json": { $extends: "../base.json" },
      "app/secrets.json": { written: "${file:token.txt}", named: "${file:${NAME}}", fetched: "${file:${vault:x}}" },
    });
    process.chdir(home);
  });
  afterEach(() => process.chdir(before));

  for (const [loader, name] of [
    ["loadFile", "config.yaml"],
    ["loadFile", "app/secrets.json/below.json"],
    ["loadDir", "config"],
    ["loadEnvFile", ".env"],
  ] as const) {
    it(`is reported by ${loader}("${name}") with the absolute path that was tried`, () => {
      const { message, issues } = thrown(() => make()[loader](name));

      expect(message).to.include(`The path that was tried is ${join(home, name)}.`);
      expect(issues[0]!.source).to.deep.equal({ file: name });
    });
  }

  it("is reported with its absolute path when another file extends it", () => {
    expect(issueOf(() => make().loadFile("app/extending.json")).hint).to.include(join(home, "base.json"));
  });

  it("is reported with its absolute path when ${file:} names it", () => {
    const injector = make().loadFile("app/secrets.json");

    expect(issueOf(() => injector.get("written", str)).hint).to.include(join(home, "app/token.txt"));
  });

  it("is not named twice when its name is absolute", () => {
    expect(issueOf(() => make().loadFile(join(home, "config.yaml"))).hint).to.equal(undefined);
  });

  it("is not named at all when a variable or a resolver gave ${file:} its name", () => {
    const injector = make({}, { NAME: "hunter2" }, { resolvers: { vault: () => "hunter2" } });
    injector.loadFile("app/secrets.json");

    for (const key of ["named", "fetched"]) {
      const error = thrown(() => injector.get(key, str));
      expect(error.message).to.include("there is no such file");
      expect(everything(error)).not.to.include("hunter2");
    }
  });
});
