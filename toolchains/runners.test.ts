import { expect } from "chai";
import { type Files, node, output } from "../test/support.js";
import { app, example, tool, tour, toured } from "./project.js";

const touring = `test("the tour", async () => expect(await tour()).toBe(${JSON.stringify(toured)}));`;

/** How many tests passed, in a run that had no failure. */
function passedInJest(name: string, files: Files, flags: string[] = []) {
  const args = [...flags, tool("jest/bin/jest.js"), "--json", "--runInBand", "--no-cache"];
  return JSON.parse(output(node(args, { cwd: app(name, files) }))).numPassedTests;
}

describe("Jest", () => {
  it("runs the package as CommonJS, with no settings", () => {
    const files = { "a.test.js": `${tour("require")}\n${touring}` };

    expect(passedInJest("jest", files)).to.equal(1);
  });

  it("runs it in ES-module mode", () => {
    const files = { "package.json": { type: "module" }, "a.test.js": `${tour("import")}\n${touring}` };

    expect(passedInJest("jest-esm", files, ["--experimental-vm-modules"])).to.equal(1);
  });

  it("runs it through ts-jest, with its types and decorators", () => {
    const compilerOptions = { module: "commonjs", target: "es2022", strict: true, skipLibCheck: true, types: ["jest"] };
    const files = {
      "package.json": { jest: { preset: "ts-jest" } },
      "tsconfig.json": { compilerOptions },
      "a.test.ts": `${tour("import")}\n${touring}
        @config({ b: int })
        class Thing { constructor(readonly args: { b: number }) {} }
        test("a decorator", () => expect(new Injector().loadFile("b.yaml").instantiate(Thing).args.b).toBe(2));`,
    };

    expect(passedInJest("ts-jest", files)).to.equal(2);
  });

  it("gives it promises, objects, dates and errors from outside its sandbox", () => {
    const files = {
      "a.test.js": `const fs = require("node:fs");
        const { config, date, Injector, int, object } = require("config-injector");
        test("a promise", async () => {
          const text = config()(() => fs.promises.readFile("b.yaml", "utf8"));
          expect(await new Injector().instantiateAsync(config({ text })((args) => args.text.length))).toBe(4);
        });
        test("an object and a date", () => {
          const injector = new Injector(structuredClone({ a: { n: 1 }, since: new Date(5) }));
          const built = injector.instantiate(object({ a: object({ n: int }), since: date }));
          expect(built).toStrictEqual({ a: { n: 1 }, since: new Date(5) });
        });
        test("an error", () => {
          expect(() => new Injector().instantiate(config()(() => fs.readFileSync("none")))).toThrow("ENOENT");
          expect(new Injector().loadFile("none.json", { optional: true }).get("")).toEqual({});
        });
        test("fake timers", () => {
          jest.useFakeTimers();
          expect(new Injector({ since: "1970-01-02" }).get("since", Date).getTime()).toBe(86400000);
        });`,
    };

    expect(passedInJest("jest-realms", files)).to.equal(4);
  });

  it("is told why the container does not load", () => {
    const files = {
      "a.test.js": `const { Injector } = require("config-injector");
        test("the container", () => expect(() => new Injector().container).toThrow("Jest must transform it"));`,
    };

    expect(passedInJest("jest-no-container", files)).to.equal(1);
  });

  it("loads the container with the settings in the docs, beside ts-jest", () => {
    const body = `const { Injector } = require("config-injector");
      test("the container", () => expect(new Injector().provide("n", 1).fork().container.get("n")).toBe(1));`;
    const files = {
      "jest.config.cjs": `${example("docs/guides/jest.md", "jest.config.cjs")}module.exports.preset = "ts-jest";`,
      "tsconfig.json": { compilerOptions: { target: "es2022", types: ["jest", "node"] } },
      "a.test.js": body,
      "b.test.ts": body,
    };

    expect(passedInJest("jest-container", files)).to.equal(2);
  });
});

describe("Vitest", () => {
  it("runs the package, and a class that is registered by a call", () => {
    const cwd = app("vitest", {
      "a.test.ts": `import { expect, test } from "vitest";\n${tour("import")}\n${touring}
        class Thing { args; constructor(args: { b: number }) { this.args = args; } }
        const thing = config({ b: int })(Thing);
        test("a class", () => expect(new Injector({ b: 2 }).instantiate(thing)).toBeInstanceOf(Thing));
        test("the container", () => expect(new Injector().provide("n", 1).container.get("n")).toBe(1));`,
    });

    const report = output(node([tool("vitest/vitest.mjs"), "run", "--reporter=json"], { cwd }));

    expect(JSON.parse(report).numPassedTests).to.equal(3);
  });
});
