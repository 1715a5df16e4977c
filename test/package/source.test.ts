import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { folder, node, output, root, write } from "../support.js";
import { entryPoints, npm } from "./packed.js";

const read = (name: string) => readFileSync(join(root, name), "utf8");

describe("a checkout that has not been built", () => {
  let cwd: string;
  const tsx = (...args: string[]) => output(node(["node_modules/tsx/dist/cli.mjs", ...args], { cwd }));

  before(() => {
    cwd = folder();
    for (const name of ["schemas", "src", "test", "package.json", "tsconfig.json"]) {
      cpSync(join(root, name), join(cwd, name), { recursive: true });
    }
    symlinkSync(join(root, "node_modules"), join(cwd, "node_modules"));
  });

  afterEach(() => expect(existsSync(join(cwd, "dist")), "dist exists").to.equal(false));

  for (const name of entryPoints) {
    const source = `${name.replace("config-injector", "src")}/index.ts`;
    it(`runs ${source}`, () => expect(tsx(source)).to.equal(""));
  }

  it("runs the command, with the dependencies that load at first use", () => {
    write(cwd, { "a.yaml": "port: ${PORT}", ".env": "BASE=80\nPORT=$BASE" });

    expect(tsx("src/cli/main.ts", "check", "a.yaml", "--dotenv", ".env")).to.include("No problems");
  });

  describe("given one test file", () => {
    let printed: string;

    before(() => {
      const mocha = ["test/tree/merge.test.ts", "--reporter=json", "--reporter-option=output=tests.json"];
      printed = npm(cwd, "run", "coverage", "--", ...mocha);
    });

    it("runs only that file", () => {
      const { passes, failures } = JSON.parse(readFileSync(join(cwd, "tests.json"), "utf8"));

      expect(failures).to.deep.equal([]);
      expect([...new Set(passes.map(({ file }: any) => file))]).to.deep.equal([join(cwd, "test/tree/merge.test.ts")]);
    });

    it("counts as covered only the code that the file runs", () => {
      const percentOfLines = (name: string) =>
        Number(
          printed
            .split("\n")
            .find((row) => row.trimStart().startsWith(`${name} `))
            ?.split("|")[4],
        );

      expect(percentOfLines("merge.ts")).to.be.above(80);
      // The TOML parser is imported and never called, so only its declarations count.
      expect(percentOfLines("toml.ts")).to.be.below(25);
      expect(percentOfLines("src/cli")).to.equal(0);
    });
  });
});

describe("the source", () => {
  it("has the validators that ajv writes", () => {
    expect(read("src/builders/validators.cjs"), "run `npm run validators`").to.equal(
      output(node(["scripts/validators.js"])),
    );
  });

  it("loads none of its own modules by require() or import()", () => {
    const names = readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" });
    const modules = names.filter((name) => /\.c?[jt]s$/.test(name));

    const late = modules.filter((name) => /\b(require|import)\(\s*["'`](\.|config-injector)/.test(read(`src/${name}`)));

    expect(modules).to.include("dependencies.cjs");
    expect(late).to.deep.equal([]);
  });
});
