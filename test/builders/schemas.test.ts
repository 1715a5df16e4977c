import { expect } from "chai";
import { arg, json, object } from "config-injector";
import { loadArgs } from "config-injector/args";
import * as v from "valibot";
import { z } from "zod";
import { everything, issueOf, make, node, output, project, root, summary, thrown } from "../support.js";

const read = (builder: unknown, value: unknown, env = {}) => make({ value }, env).get("value", builder);
const faults = (builder: unknown, value: unknown) => summary(make({ value }).check({ value: builder }));
const answering = (result: unknown) => ({ "~standard": { version: 1, vendor: "test", validate: () => result } });

describe("a Standard Schema", () => {
  const refuse = (text: unknown) => {
    throw new Error(`cannot use ${String(text)}`);
  };
  const throwers = {
    "a zod transform": z.string().transform(refuse),
    "a zod refinement": z.string().refine(refuse),
    "a zod preprocessor": z.preprocess(refuse, z.string()),
    "a valibot transform": v.pipe(v.string(), v.transform(refuse)),
  };

  for (const [name, schema] of Object.entries(throwers)) {
    it(`makes an issue of a throw from ${name}, and keeps a secret out of it`, () => {
      const shown = issueOf(() => read(schema, "x"));
      const hidden = issueOf(() => read(schema, "${PIN}", { PIN: "hunter2" }));

      expect(shown).to.include({ code: "invalid", path: "value", message: "cannot use x" });
      expect(hidden.code).to.equal("invalid");
      expect(everything(hidden)).not.to.include("hunter2");
    });
  }

  it("still says that an async transform is one", () => {
    const schema = z.string().transform(async (text) => text);

    expect(faults(schema, "x")).to.deep.equal(["async value"]);
  });

  it("fails with any list of issues, and must give a result", () => {
    expect(faults(answering({ issues: [] }), 1)).to.deep.equal(["invalid value"]);
    expect(faults(answering({ value: 1, issues: [] }), 1)).to.deep.equal(["invalid value"]);
    expect(faults(answering({ value: 1, issues: undefined }), 1)).to.deep.equal([]);
    expect(faults(answering(undefined), 1)).to.deep.equal(["definition value"]);
  });
});

describe("the keys of a Standard JSON Schema", () => {
  const max_conn = z.coerce.number().default(1);
  const schemas = {
    "an object": z.object({ max_conn }),
    "a strict object": z.strictObject({ max_conn }),
    "a loose object": z.looseObject({ max_conn }),
    "a union": z.union([z.string(), z.object({ max_conn })]).optional(),
    "a transformed object": z.object({ max_conn }).transform((db) => db),
    "a named object": z.object({ max_conn }).meta({ id: "Pool" }),
  };

  for (const [name, schema] of Object.entries(schemas)) {
    it(`are set by a variable, in ${name}`, () => {
      const injector = make({}, { APP_DB__MAX_CONN: "5" }).loadEnv("APP");

      expect(injector.get("db", schema)).to.deep.equal({ max_conn: 5 });
    });
  }

  it("are matched in lists, records and beside types that JSON lacks", () => {
    const pool = z.object({ max_conn, since: z.date().optional() });
    const schema = z.object({ all_pools: z.array(pool), by_name: z.record(z.string(), pool) });

    const value = read(schema, { allPools: [{ "max-conn": 2 }], byName: { maxConn: { MAX_CONN: 3 } } });

    expect(value).to.deep.equal({ all_pools: [{ max_conn: 2 }], by_name: { maxConn: { max_conn: 3 } } });
  });

  it("are set by a flag", () => {
    const injector = make();

    loadArgs(injector, { argv: ["--db.max-conn", "7"], shape: { db: z.object({ max_conn }) } });

    expect(injector.get("db", z.object({ max_conn }))).to.deep.equal({ max_conn: 7 });
  });

  it("leave a file's keys to a schema that takes any, or that reads them first", () => {
    const renaming = z.preprocess((db: any) => ({ max_conn: db.maxConn }), z.object({ max_conn }));

    expect(read(z.looseObject({ max_conn }), { maxConn: 2 })).to.deep.equal({ max_conn: 1, maxConn: 2 });
    expect(read(renaming.optional(), { maxConn: 2 })).to.deep.equal({ max_conn: 2 });
  });

  it("are listed in help, with no secret default", () => {
    const cwd = project({
      "main.js": `import { Injector } from "config-injector";
        import { loadArgs } from "config-injector/args";
        import { z } from "${root}/node_modules/zod/index.js";
        const tree = z.object({ get next() { return tree.optional(); } });
        const db = z.object({
          max_conn: z.coerce.number().default(1).describe("Pool size."),
          mode: z.enum(["ro", "rw"]),
          password: z.string().default("hunter2"),
        });
        loadArgs(new Injector(), { shape: { db, tree } });`,
    });

    const help = output(node(["main.js", "--help"], { cwd }));

    expect(help).to.match(/--db.max_conn <float> +Pool size. \(default: 1\)/);
    expect(help).to.match(/--db.mode <choice> +\(one of: ro, rw; required\)/);
    expect(help).to.include("--db.password <str>").and.not.include("hunter2");
  });
});

describe("json(schema)", () => {
  it("takes multiples as they are written", () => {
    for (const [multipleOf, value] of [
      [0.01, 0.07],
      [0.1, -0.3],
      [1e-8, 1.1e-7],
      [0.01, 1234567.89],
      [5, 1e21],
    ]) {
      expect(read(json({ multipleOf }), value)).to.equal(value);
    }
    for (const [multipleOf, value] of [
      [0.01, 0.075],
      [0.01, 0.070000001],
      [1, 1e-12],
      [3, 1e21],
    ]) {
      expect(issueOf(() => read(json({ multipleOf }), value)).message).to.equal(`must be multiple of ${multipleOf}`);
    }
  });

  it("takes any pattern that JavaScript does", () => {
    for (const pattern of ["^[\\w-.]+$", "^a\\-b\\_?$", "^\\p{L}-\\p{L}$"]) {
      expect(faults(json({ pattern }), "a-b")).to.deep.equal([]);
      expect(faults(json({ pattern }), "a b")).to.deep.equal(["invalid value"]);
    }
    expect(faults(json({ patternProperties: { "^[\\w-.]$": false } }), { a: 1 })).to.deep.equal(["invalid value.a"]);
  });

  it("reads the draft that the schema names", () => {
    const pair = z.tuple([z.string(), z.number()]);
    const closed = { $schema: "https://json-schema.org/draft/2019-09/schema", unevaluatedProperties: false };

    for (const target of ["draft-2020-12", "draft-07"] as const) {
      expect(faults(json(z.toJSONSchema(pair, { target })), ["a", 1])).to.deep.equal([]);
      expect(faults(json(z.toJSONSchema(pair, { target })), ["a", "b"])).to.deep.equal(["invalid value[1]"]);
    }
    expect(faults(json(closed), { a: 1 })).to.deep.equal(["unknown-key value.a"]);
    expect(faults(json({ $schema: "https://json-schema.org/draft-06/schema", const: 1 }), 1)).to.deep.equal([]);
    expect(faults(json({ $schema: "http://json-schema.org/draft-04/schema#" }), 1)[0]).to.include("definition");
  });

  it("refuses $async", () => {
    for (const schema of [{ $async: true, type: "string" }, { items: { $async: true, type: "string" } }]) {
      expect(issueOf(() => read(json(schema), [1])).code).to.equal("definition");
    }
  });

  it("refuses a Standard Schema, at any depth", () => {
    for (const schema of [z.string(), v.string(), { properties: { a: v.string() } }, { items: z.string() }]) {
      const issue = issueOf(() => read(json(schema), {}));

      expect(issue.code).to.equal("definition");
      expect(issue.message).to.include("Standard Schema");
    }
  });
});

describe("keys in a schema's issues", () => {
  const refusers = {
    "a zod record": z.record(z.string(), z.string()),
    "a zod record's key": z.record(z.string().max(1), z.number()),
    "a strict zod object": z.strictObject({}),
    "a strict valibot object": v.strictObject({}),
    "a valibot record's key": v.record(v.pipe(v.string(), v.email()), v.number()),
    "json() values": json({ additionalProperties: { type: "string" } }),
    "json() keys": json({ additionalProperties: false }),
  };

  for (const [name, schema] of Object.entries(refusers)) {
    it(`are masked for ${name}, in a secret and in a variable's JSON`, () => {
      const errors = [
        thrown(() => make({ apiKeys: { k9Tail: 1 } }).get("apiKeys", schema)),
        thrown(() => read(arg(schema).secret(), { k9Tail: 1 })),
        thrown(() => read(object({ a: schema }), "${V}", { V: '{"a": {"k9Tail": 1}}' })),
        thrown(() => make({ a: { k9Tail: 1 }, tokens: { $ref: "a" } }).get("tokens", z.strictObject({}))),
      ];

      expect(everything(errors)).not.to.include("k9Tail");
    });
  }

  it("are masked where the schema takes a variable's text apart", () => {
    const parsed = z.string().transform((text) => JSON.parse(text));
    const pairs = z.string().transform((text) => Object.fromEntries(new URLSearchParams(text)));

    const errors = [
      thrown(() => read(parsed.pipe(z.record(z.string(), z.string())), "${V}", { V: '{"k9Tail": 1}' })),
      thrown(() => read(z.object({ a: parsed.pipe(z.strictObject({})) }), { a: "${V}" }, { V: '{"k9Tail": 1}' })),
      thrown(() => read(pairs.pipe(z.record(z.string(), z.string().min(2))), "${V}", { V: "k9Tail=1" })),
    ];

    expect(everything(errors)).not.to.include("k9Tail");
  });

  it("are masked below a secret's name only", () => {
    const counts = z.record(z.string(), z.string());

    const found = faults(z.object({ tokens: counts, hosts: counts }), { tokens: { k9Tail: 1 }, hosts: { web: 1 } });

    expect(found).to.deep.equal(['invalid value.tokens["[secret]"]', "invalid value.hosts.web"]);
  });

  it("are shown if the schema declares them", () => {
    const schemas = [
      z.object({ pin: z.string() }),
      v.object({ pin: v.string() }),
      json({ properties: { pin: false } }),
    ];

    for (const schema of schemas) {
      expect(faults(arg(schema).secret(), { pin: 1 })).to.deep.equal(["invalid value.pin"]);
    }
  });
});
