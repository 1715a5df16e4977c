import { rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { expect } from "chai";
import { int } from "config-injector";
import { reload } from "config-injector/run";
import { Load } from "config/lib/util.js";
import fc from "fast-check";
import { everything, type Files, folder, injectorWith, issueOf, make, rejected, summary } from "../support.js";

/** Files that each add their own name to a list. */
const marking = (...stems: string[]): Files =>
  Object.fromEntries(stems.map((stem) => [`${stem}.json`, { seen: { $append: [stem] } }]));

function withProcess<T>(changes: { env?: Record<string, string>; argv?: string[] }, action: () => T) {
  const { env, argv } = process;
  Object.assign(process, changes);
  try {
    return action();
  } finally {
    Object.assign(process, { env, argv });
  }
}

describe("loadDir with several environments", () => {
  const directory = folder(marking("default", "staging", "eu"));

  it("takes them from a list, or between commas", () => {
    for (const [env, environment] of [
      [{ NODE_ENV: "staging,eu" }, undefined],
      [{ APP_ENV: "staging, eu" }, []],
      [{}, ["staging", "eu"]],
      [{}, "staging,eu"],
    ] as const) {
      const { injector, warnings } = injectorWith({}, env);

      expect(injector.loadDir(directory, { environment }).get("seen")).to.deep.equal(["default", "staging", "eu"]);
      expect(warnings).to.deep.equal([]);
    }
  });

  it("names the one that has no file", () => {
    const { injector, warnings } = injectorWith({}, { NODE_ENV: "staging,k9tail" });

    expect(injector.loadDir(directory).get("seen")).to.deep.equal(["default", "staging"]);
    expect(everything(warnings)).to.include("environment 2 of those that NODE_ENV names").and.not.include("k9tail");
    expect(issueOf(() => make().loadDir(directory, { environment: ["eu", "stagin"] })).hint).to.include("staging");
  });

  it("needs no file for development, however it is named", () => {
    for (const env of [{ NODE_ENV: "development" }, { APP_ENV: "development" }]) {
      const { injector, warnings } = injectorWith({}, env);

      expect(injector.loadDir(directory).get("seen")).to.deep.equal(["default"]);
      expect(warnings).to.deep.equal([]);
    }
    expect(issueOf(() => make({}, { APP_ENV: "test" }).loadDir(directory)).hint).to.include("{}");
  });

  it("reads a file with a comma in its name", () => {
    expect(
      make({}, { APP_ENV: "a,b" })
        .loadDir(folder(marking("a,b", "a", "b")))
        .get("seen"),
    ).to.deep.equal(["a,b"]);
  });
});

describe("loadDir with an instance", () => {
  const stems = ["default", "default-0", "development", "development-0", "local", "local-0"];

  it("follows each file with the instance's own, and only if it is asked to", () => {
    const directory = folder(marking(...stems, "default-1"));
    const injector = () => make({}, { NODE_APP_INSTANCE: "0" });

    expect(injector().loadDir(directory, { instance: 0 }).get("seen")).to.deep.equal(stems);
    expect(injector().loadDir(directory).get("seen")).to.deep.equal(["default", "development", "local"]);
  });

  it("refuses a reload when the instance's file is gone", async () => {
    const directory = folder(marking(...stems));
    const injector = make().loadDir([folder(), pathToFileURL(directory)], { instance: "0" });

    rmSync(join(directory, "default-0.json"));

    expect((await rejected(reload(injector))).message).to.include("is gone");
  });
});

describe("loadDir with a variable of JSON", () => {
  const load = (NODE_CONFIG: string) =>
    make({}, { NODE_CONFIG }).loadDir(folder({ "default.json": { a: 1 } }), { jsonVariable: "NODE_CONFIG" });

  it("takes its text literally, and does not print it", () => {
    const injector = load('{"b": "${k9tail}"}');

    expect(injector.get("")).to.deep.equal({ a: 1, b: "${k9tail}" });
    expect(everything([injector, issueOf(() => injector.get("b", int))])).not.to.include("k9tail");
    expect(load("").get("")).to.deep.equal({ a: 1 });
  });

  it("refuses what is no JSON object", () => {
    for (const text of ["{k9tail", '["k9tail"]', '"k9tail"']) {
      expect(everything(issueOf(() => load(text))))
        .to.include("variable NODE_CONFIG")
        .and.not.include("k9tail");
    }
  });
});

describe("loadDir's arguments", () => {
  it("are refused if they have the wrong type", () => {
    const directory = folder({ "default.json": {} });
    const calls = [
      [[]],
      [[directory, 1]],
      ...[{ environment: [1] }, { instance: {} }, { jsonVariable: "{}" }].map((options) => [directory, options]),
    ];

    for (const call of calls) expect(issueOf(() => make().loadDir(...call)).code).to.equal("usage");
  });

  it("must name folders that exist, and have a layer between them", () => {
    expect(issueOf(() => make().loadDir([folder({ "default.json": {} }), "nowhere"])).source?.file).to.equal("nowhere");
    expect(issueOf(() => make().loadDir([folder(), folder()])).message).to.include("the folders have no default");
  });
});

describe("loadDir once for each folder", () => {
  const first = folder({
    "default.json": { db: { host: "localhost" } },
    "custom-environment-variables.json": { db: { host: "DB_HOST" } },
  });
  const second = folder({ "default.json": { db: { host: "second" } } });

  it("keeps its order, and warns where a list would give another value", async () => {
    const { injector, warnings } = injectorWith({}, { DB_HOST: "k9tail" });

    await reload(injector.loadDir(first).loadDir(second));

    expect(injector.get("db.host")).to.equal("second");
    expect(summary(warnings)).to.deep.equal(["usage db.host"]);
    expect(everything(warnings)).to.include("loadDir([").and.not.include("k9tail");
  });

  it("says nothing where a list would give the same, or a folder is loaded again", () => {
    const { injector, warnings } = injectorWith();

    injector.loadDir(first).loadDir(second).loadDir(first);

    expect(warnings).to.deep.equal([]);
  });
});

describe("node-config's flags", () => {
  const warningsFor = (flag: string, env = {}) => {
    const { injector, warnings } = injectorWith({}, env);
    withProcess({ argv: ["node", "main.js", flag] }, () => injector.loadDir(folder({ "default.json": {} })));
    return warnings;
  };

  for (const name of ["NODE_ENV", "NODE_CONFIG_ENV", "NODE_CONFIG", "NODE_APP_INSTANCE", "NODE_CONFIG_DIR"]) {
    it(`warns that --${name} is not read`, () => {
      const warnings = warningsFor(`--${name}=k9tail`);

      expect(warnings).to.have.length(1);
      expect(everything(warnings)).to.include(`the flag --${name} `).and.not.include("k9tail");
    });
  }

  it("says nothing of one that agrees with what is loaded", () => {
    expect(warningsFor("--NODE_ENV=production", { NODE_ENV: "production" })).to.deep.equal([]);
  });
});

describe("loadDir beside node-config", () => {
  const stems = ["default", "staging", "eu", "local", "local-staging", "local-eu"].flatMap((stem) => [
    stem,
    `${stem}-1`,
  ]);
  const leaf = fc.oneof(fc.nat(999), fc.constant(null), fc.array(fc.nat(9), { maxLength: 2 }));
  const shaped = (value: fc.Arbitrary<unknown>) =>
    fc.record(
      { a: value, b: value, db: fc.record({ host: value, port: value }, { requiredKeys: [] }) },
      { requiredKeys: [] },
    );
  // Each file is written as JSON, which is YAML too.
  const fileOf = (value: fc.Arbitrary<unknown>) =>
    fc.tuple(fc.constantFrom("json", "json", "jsonc", "yaml", "yml"), shaped(value));
  const folderOf = fc.record(
    {
      ...Object.fromEntries(stems.map((stem) => [stem, fileOf(leaf)])),
      "custom-environment-variables": fileOf(fc.constantFrom("ONE", "TWO", "UNSET")),
    },
    { requiredKeys: [] },
  );
  const variables = fc.record(
    {
      NODE_ENV: fc.constantFrom("staging", "eu", "staging,eu", "eu,staging", "eu,staging,eu"),
      NODE_APP_INSTANCE: fc.constantFrom("1", "2"),
      NODE_CONFIG: shaped(leaf).map((data) => JSON.stringify(data)),
      ONE: fc.constant("one"),
      TWO: fc.constantFrom("two", ""),
    },
    { requiredKeys: [] },
  );
  const cases = fc.tuple(fc.array(folderOf, { minLength: 1, maxLength: 3 }), variables).map(([contents, env]) => {
    const folders = contents.map((files) =>
      folder(
        Object.fromEntries(
          Object.entries({ default: ["json", {}], ...files }).map(([stem, [extension, data]]: any) => [
            `${stem}.${extension}`,
            data,
          ]),
        ),
      ),
    );
    return { folders, env: { ...env } as Record<string, string> };
  });
  const optionsFor = (env: Record<string, string>) => ({
    instance: env["NODE_APP_INSTANCE"],
    jsonVariable: "NODE_CONFIG",
  });

  it("gives the same values for any folders, environments, instance and NODE_CONFIG", () => {
    const property = fc.property(cases, ({ folders, env: given }) => {
      const env = { ...given, NODE_CONFIG_DIR: folders.join(delimiter), HOST: "no-such-host" };
      const { injector, warnings } = injectorWith({}, env);
      // This is what importing node-config does, once in a process.
      const theirs = withProcess({ env }, () =>
        Load.fromEnvironment().scan([{ name: "$NODE_CONFIG", config: JSON.parse(given["NODE_CONFIG"] ?? "{}") }]),
      );

      expect(injector.loadDir(folders, optionsFor(env)).get("")).to.deep.equal(theirs);
      expect(warnings.filter(({ code }) => code === "usage")).to.deep.equal([]);
    });
    fc.assert(property, { numRuns: 150 });
  });

  it("warns whenever a call for each folder ends with other values than the list", () => {
    const property = fc.property(cases, ({ folders: all, env }) => {
      const folders = all.slice(0, 2);
      const { injector, warnings } = injectorWith({}, env);
      const listed = make({}, env).loadDir(folders, optionsFor(env)).get("");

      for (const each of folders) injector.loadDir(each, optionsFor(env));

      expect(warnings.some(({ code }) => code === "usage")).to.equal(!isDeepStrictEqual(injector.get(""), listed));
    });
    fc.assert(property, { numRuns: 100 });
  });
});
