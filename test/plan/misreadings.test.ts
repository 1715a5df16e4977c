import { expect } from "chai";
import { bigint, config, dict, float, int, json, lazy, list, object, oneOf, str } from "config-injector";
import { snapshot } from "config-injector/inspect";
import { z } from "zod";
import { file, injectorWith, issueOf, loaded, make, summary } from "../support.js";

function fromVariables(env: Record<string, string>, data: object = {}) {
  const made = injectorWith(data, env);
  made.injector.loadEnv("APP");
  return made;
}

describe("infinity and NaN under json()", () => {
  for (const word of [".inf", "-.inf", ".nan"]) {
    it(`refuses ${word} as a number or an integer, at any depth`, () => {
      const injector = loaded("c.yaml", `n: ${word}\nall: [1, ${word}]`);

      for (const type of ["integer", "number"]) {
        expect(issueOf(() => injector.get("n", json({ type }))).code).to.equal("invalid");
        expect(issueOf(() => injector.get("all", json({ items: { type } }))).path).to.equal("all[1]");
      }
    });
  }

  it("still holds them to a bound with no type, and passes them where anything goes", () => {
    const injector = loaded("c.yaml", "n: .inf");

    expect(issueOf(() => injector.get("n", json({ maximum: 5 }))).code).to.equal("invalid");
    expect(injector.get("n", json({}))).to.equal(Infinity);
  });
});

describe("keys inside z.preprocess", () => {
  const pool = z.strictObject({ poolSize: z.number() });
  const same = (value: unknown) => value;

  it("match in any spelling, at any depth", () => {
    const injector = make({ db: { pool_size: 3 }, all: { "read-only": [{ POOL_SIZE: 4 }] } });

    expect(injector.get("db", z.preprocess(same, pool))).to.deep.equal({ poolSize: 3 });
    expect(injector.get("all", z.object({ readOnly: z.preprocess(same, z.array(pool)) }))).to.deep.equal({
      readOnly: [{ poolSize: 4 }],
    });
  });

  it("can still be read as they were written, at each call", () => {
    const renaming = z.preprocess((value: any) => ({ poolSize: value.pool_size }), pool);
    const next = make({ db: { pool_size: 3 } }).db.instantiate(lazy(renaming));

    expect([next(), next()]).to.deep.equal([{ poolSize: 3 }, { poolSize: 3 }]);
  });
});

describe("a key that a variable adds to a dict", () => {
  const env = { APP_DRIVER__connect_timeout: "5", APP_DRIVER__READ_TIMEOUT: "6", APP_DRIVER__Keep_Alive: "7" };
  const expected = { connect_timeout: 5, readTimeout: 6, Keep_Alive: 7 };

  it("stays as it is written unless it is all upper case, while a plain get has camel case", () => {
    const { injector } = fromVariables(env);

    expect(injector.get("driver", dict(int))).to.deep.equal(expected);
    expect(injector.get("driver")).to.include({ connectTimeout: "5" });
    expect(injector.loadEnv("APP").set("driver.more", 8).get("driver", dict(int))).to.deep.equal({
      ...expected,
      more: 8,
    });
  });

  it("has the spelling of a file that gives the key, before or after the variable", () => {
    const one = { APP_DRIVER__connect_timeout: "5" };
    const after = (driver: object) => fromVariables(one).injector.load({ driver }).get("driver", dict(int));

    expect(fromVariables(one, { driver: { connectTimeout: 1 } }).injector.get("driver", dict(int))).to.deep.equal({
      connectTimeout: 5,
    });
    expect(after({ connectTimeout: 1 })).to.deep.equal({ connectTimeout: 1 });
    expect(after({ connect_timeout: 1 })).to.deep.equal({ connect_timeout: 1 });
  });

  it("is the same in nested dicts, and in a snapshot with a shape", () => {
    const nested = { APP_POOLS__read_only__eu_west__max_size: "5" };
    const pools = dict(dict(object({ maxSize: int, minSize: int.default(1) })));
    const { injector } = fromVariables(nested);

    const saved = loaded("c.json", snapshot(injector, { shape: { pools } }), nested);

    expect(injector.get("pools", pools)).to.deep.equal({ read_only: { eu_west: { maxSize: 5, minSize: 1 } } });
    expect(saved.get("pools", pools)).to.deep.equal(injector.get("pools", pools));
  });
});

describe("setting one part of a value that has only a default", () => {
  const db = object({ name: str.optional(), pool: int, tls: str.default("on") }).default({
    name: "n",
    pool: 1,
    tls: "on",
  });

  it("warns of the keys that are dropped", () => {
    const { injector, warnings } = fromVariables({ APP_DB__POOL: "9" });

    expect(injector.get("db", db)).to.deep.equal({ pool: 9, tls: "on" });
    expect(summary(warnings)).to.deep.equal(["dropped-keys db"]);
    expect(warnings[0]!.message).to.include('loses "name", because');
  });

  it("warns for a dict, a list and set() too", () => {
    const { injector, warnings } = fromVariables({ APP_HOSTS__0: "c" });
    const shape = {
      hosts: list(str).default(["a", "b"]),
      limits: dict(dict(int)).default({ api: { read: 1, write: 2 } }),
    };

    injector.set("limits.api.read", 5).instantiate(object(shape));

    expect(warnings.map(({ message }) => /loses "(.*)"/.exec(message)?.[1])).to.deep.equal(["[1]", "api.write"]);
  });

  it("does not warn if a layer gives the whole object, or a variable makes another choice", () => {
    const { injector, warnings } = fromVariables({ APP_DB__POOL: "9", APP_STORE__TYPE: "s3" }, { db: { pool: 2 } });
    const store = oneOf({ disk: config({ dir: str })(() => 1), s3: config({})(() => 2) }).default({
      type: "disk",
      dir: "d",
    });

    injector.instantiate(object({ db, store }));

    expect(warnings).to.deep.equal([]);
  });
});

describe("the text null", () => {
  const { injector } = fromVariables({ APP_TTL: "null", TTL: "null" }, { filled: "${TTL}" });

  it("is null to a nullable builder that has no use for the text", () => {
    for (const builder of [int, list(int), dict(str), object({ a: int }), json({ type: "integer" })]) {
      expect(injector.get("ttl", builder.nullable())).to.equal(null);
    }
    expect(injector.get("filled", float.nullable())).to.equal(null);
    expect(injector.get("unset", int.nullable().env("TTL"))).to.equal(null);
  });

  it("stays text where text is wanted, and is refused by a builder that is not nullable", () => {
    expect(injector.get("ttl", str.nullable())).to.equal("null");
    expect(injector.get("ttl", list(str).nullable())).to.deep.equal(["null"]);
    expect(issueOf(() => injector.get("ttl", int)).code).to.equal("invalid");
  });
});

describe("a file mode with a leading zero", () => {
  const fromFile = (name: string, text: string) => {
    const made = injectorWith();
    made.injector.loadFile(file(name, text));
    return made;
  };

  for (const [name, text, key, decimal, advice] of [
    ["c.yaml", "mode: 0666", "mode", 666, "0o666"],
    ["c.ini", "umask = 0022", "umask", 22, "0o022"],
    ["c.json", '{ "filePermissions": "0755" }', "filePermissions", 755, "0o755"],
    ["c.toml", 'dir_mode = "02775"', "dir_mode", 2775, "0o2775"],
  ] as const) {
    it(`is decimal in ${text}, with a warning whose advice works`, () => {
      const { injector, warnings } = fromFile(name, text);
      const mended = fromFile(name, text.replace(/0\d+/, advice));

      expect(injector.instantiate(object({ [key]: int }))[key]).to.equal(decimal);
      expect(summary(warnings)).to.deep.equal([`syntax ${key}`]);
      expect(warnings[0]!.hint).to.include(advice);
      expect(mended.injector.get(key, int)).to.equal(Number(advice));
      expect(mended.warnings).to.deep.equal([]);
    });
  }

  it("gets the warning from a plain get, with the decimal value for a format that has no octal numbers", () => {
    const yaml = fromFile("c.yaml", "mode: 0666\numask: 0o022");
    const ini = fromFile("c.ini", "mode = 0666");

    expect([yaml.injector.get(""), ini.injector.get("mode")]).to.deep.equal([{ mode: 666, umask: 18 }, 666]);
    expect(summary([...yaml.warnings, ...ini.warnings])).to.deep.equal(["syntax mode", "syntax mode"]);
    expect(ini.warnings[0]!.hint).to.include("438");
  });

  it("is not quoted if it comes from a variable or is secret", () => {
    const { injector, warnings } = fromVariables({ APP_MODE: "0751", APP_UMASK: "0o22" });
    injector.loadFile(file("c.yaml", "a: { mode: 0751 }\nb: { mode: 0751 }\ncredentials: { mode: 0751 }"));

    injector.get("mode", int);
    injector.get("a", json().secret());
    injector.get("b", dict(int).secret());
    injector.get("credentials");

    expect(warnings).to.have.length(4);
    expect(JSON.stringify(warnings.map(({ message, hint }) => [message, hint]))).to.not.include("751");
    expect([injector.get("umask", float), injector.get("umask", bigint)]).to.deep.equal([18, 18n]);
  });

  it("gets no warning as text, under another name, or where both readings agree", () => {
    const { injector, warnings } = fromFile("c.yaml", "mode: 0666\nzip: 0666\nmodel: 0666\numask: 0007");

    injector.instantiate(object({ mode: str, zip: int, model: int, umask: int }));

    expect(warnings).to.deep.equal([]);
  });
});
