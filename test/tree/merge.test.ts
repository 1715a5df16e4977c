import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { expect } from "chai";
import { computed, config, dict, int, object, oneOf, str } from "config-injector";
import fc from "fast-check";
import { z } from "zod";
import { folder, injectorWith, issueOf, make, root } from "../support.js";

const merged = (...layers: object[]) => layers.reduce((injector: any, layer) => injector.load(layer), make()).get("");

describe("merging", () => {
  it("merges objects by key, and replaces lists and scalars", () => {
    const base = { list: ["a", "b", "c"], o: { a: 1, b: 2 }, n: 1, kept: 1 };
    expect(merged(base, { list: ["x"], o: { b: 3 }, n: null, kept: undefined })).to.deep.equal({
      list: ["x"],
      o: { a: 1, b: 3 },
      n: null,
      kept: 1,
    });
  });

  it("replaces an object whose type changes, and no other", () => {
    const base = { s: { type: "disk", dir: "d" } };
    expect(merged(base, { s: { type: "s3", bucket: "b" } })).to.deep.equal({ s: { type: "s3", bucket: "b" } });
    expect(merged(base, { s: { __type__: "s3" } }).s).to.deep.equal({ __type__: "s3" });
    expect(merged(base, { s: { type: "Disk" } }).s.dir).to.equal("d");
    expect(merged({ s: { dir: "d" } }, { s: { type: "disk" } }).s.dir).to.equal("d");
  });

  it("warns, once, when a builder cannot tell whether type makes a choice", () => {
    const { injector, warnings } = injectorWith({ s: { type: "a", size: 1 } });
    const factory = dict(str);
    injector.load({ s: { type: "b" } })["s"].instantiate(factory);
    injector["s"].instantiate(factory);
    expect(warnings.map(({ code, message }) => [code, message.includes('"size"')])).to.deep.equal([
      ["dropped-keys", true],
    ]);
  });

  it("keeps an object under its own type's short form, and warns where a placeholder hid that", () => {
    const disk = config({ dir: str.default("") })((args) => args.dir);
    const base = { s: { type: "disk", dir: "d" } };
    expect(make(base, { APP_S: "disk" }).loadEnv("APP").get("s", oneOf({ disk }))).to.equal("d");
    const { injector, warnings } = injectorWith(base);
    injector.load({ s: { type: "${S:-disk}" } }).get("s", oneOf({ disk }));
    expect(warnings[0]!.code).to.equal("dropped-keys");
  });

  it("says so when a change of type dropped a section, or part of a schema's input", () => {
    for (const [path, builder] of [
      ["db", object({})],
      ["", z.any()],
    ] as const) {
      const { injector, warnings } = injectorWith({ type: "a", db: {} });
      injector.load({ type: "b" }).get(path, builder);
      expect([warnings.length, issueOf(() => injector.db).hint]).to.deep.equal([
        1,
        'A later layer changed "type" there, which dropped it.',
      ]);
    }
  });

  it("replaces a reference only by a choice or by $replace", () => {
    const over = (a: object) => merged({ db: { h: 1 }, a: { $ref: "db" } }, { a }).a;
    expect([over({ type: "x" }), over({ $replace: true, p: 2 }), over({})]).to.deep.equal([
      { type: "x" },
      { p: 2 },
      { h: 1 },
    ]);
    expect(issueOf(() => over({ p: 2 }))).to.include({ code: "bad-ref", path: "a.p" });
  });

  it("lets a later spelling win under a Standard Schema", () => {
    expect(
      make({ poolSize: 1 })
        .load({ pool_size: 2 })
        .instantiate(z.object({ poolSize: z.number() })),
    ).to.deep.equal({ poolSize: 2 });
  });

  it("does not take printing for the first read of a computed value", () => {
    const injector = make({ a: 1, c: computed((top) => top.a, { once: true }) });
    expect([injector.toJSON().c, injector.set("a", 2).c]).to.deep.equal([1, 2]);
  });

  it("follows directives", () => {
    const over = {
      a: { $replace: true, y: 2 },
      b: { $unset: true },
      c: { $append: [2] },
      d: { $append: [3] },
      e: { $unset: true },
    };
    expect(merged({ a: { x: 1 }, b: 1, c: [1] }, over)).to.deep.equal({ a: { y: 2 }, c: [1, 2], d: [3] });
  });

  it("refuses a malformed directive as the schema does, and changes nothing", () => {
    const valid = new Ajv({ strict: false }).compile(
      JSON.parse(readFileSync(join(root, "schemas/directives.schema.json"), "utf8")),
    );
    const injector = make({ a: 1 });
    for (const a of [
      { $unset: false },
      { $unset: true, b: 1 },
      { $append: 1 },
      { $replace: "yes" },
      { $extends: "x.json" },
    ]) {
      expect(issueOf(() => injector.load({ z: 1, a })).code).to.equal("invalid");
      expect(valid({ a })).to.equal(false);
    }
    expect(
      valid({ $extends: ["a.json"], $section: "s", a: { $append: [1] }, b: { $replace: true, c: { $unset: true } } }),
    ).to.equal(true);
    expect(issueOf(() => injector.load({ z: 1, a: { $append: [1] } })).path).to.equal("a");
    expect(injector.get("")).to.deep.equal({ a: 1 });
  });

  it("lets a later layer win in another spelling", () => {
    const injector = make({ db: { pool_size: 1, a: 1 } }).load({ DB: { poolSize: 2 } });
    expect(injector["db"].instantiate(object({ poolSize: int, a: int }))).to.deep.equal({ poolSize: 2, a: 1 });
    expect(injector.load({ db: { pool_size: 3 } }).get("db.poolSize")).to.equal(3);
    expect(injector.delete("db.poolSize").has("db.pool_size")).to.equal(false);
  });

  it("sets and deletes by path", () => {
    const injector = make({ l: [{ a: 1 }, 2] })
      .set("l[0].b", 2)
      .set("l[2]", 3)
      .delete("l[1]")
      .set("n[0]", 1)
      .delete("no.such");
    expect(injector.get("")).to.deep.equal({ l: [{ a: 1, b: 2 }, 3], n: [1] });
    expect(issueOf(() => injector.set("l[9]", 1)).path).to.equal("l[9]");
  });

  it("keeps a fork independent", () => {
    const parent = make({ o: { a: 1 } }).set("o.b", 1);
    const child = parent.fork({ o: { a: 2 } });
    expect(child.get("o")).to.deep.equal({ a: 2, b: 1 });
    expect(parent.set("o.b", 3).get("o")).to.deep.equal({ a: 1, b: 3 });
    expect(child.get("o.b")).to.equal(1);
  });

  it("loads what a file extends first, under its section", () => {
    const directory = folder({
      "sub/c.json": { $extends: ["../a.yaml", "b.json"], $section: "w.x", c: 3, pool_size: 2 },
      "a.yaml": "a: 1\nb: 1\nc: 1\npoolSize: 1",
      "sub/b.json": { b: 2 },
      "loop.json": { $extends: "loop.json" },
      "code.json": { $extends: "x.mjs" },
      "lost.json": { $extends: "nowhere.json" },
    });
    const load = (name: string) => make().loadFile(join(directory, name));
    expect(load("sub/c.json").get("w.x", object({ a: int, b: int, c: int, poolSize: int }))).to.deep.equal({
      a: 1,
      b: 2,
      c: 3,
      poolSize: 2,
    });
    const issues = ["loop.json", "code.json", "lost.json"].map((name) => issueOf(() => load(name)));
    expect(issues.map(({ code, source }) => `${code} ${source?.line}`)).to.deep.equal([
      "cycle 2",
      "invalid 2",
      "file 2",
    ]);
  });

  it("computes values from the final tree, at each read or once", () => {
    const injector = make({
      n: 1,
      unrelated: "${UNSET}",
      each: computed((top) => top.n * 2),
      once: computed((top) => top.n * 2, { once: true }),
    });
    expect([injector.set("n", 2).each, injector.once]).to.deep.equal([4, 4]);
    expect([injector.set("n", 3).each, injector.once, injector.fork().once]).to.deep.equal([6, 4, 6]);
    expect(issueOf(() => make({ a: computed((top) => top.b), b: computed((top) => top.a) }).a).code).to.equal("cycle");
    expect(issueOf(() => make({ a: computed((top) => top.b.c) }).a)).to.include({ code: "invalid", path: "a" });
  });

  it("passes functions and instances through", () => {
    const [fn, map] = [() => 1, new Map()];
    expect(make({ fn, map }).get("")).to.include({ fn, map });
  });

  it("agrees with a plain model, whenever the tree is read", () => {
    const { tree } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(1, null, "x", false),
        fc.array(tie("value"), { maxLength: 2 }),
        tie("tree"),
      ),
      tree: fc.dictionary(fc.constantFrom("a", "b", "c"), tie("value"), { noNullPrototype: true }),
    }));
    const isObject = (value: any) => value?.constructor === Object;
    const model = (base: any, over: any): any =>
      isObject(base) && isObject(over)
        ? { ...base, ...Object.fromEntries(Object.keys(over).map((key) => [key, model(base[key], over[key])])) }
        : over;
    fc.assert(
      fc.property(fc.array(fc.tuple(tree, fc.boolean()), { maxLength: 6 }), (steps) => {
        const injector = make();
        const forks: [any, object][] = [];
        let expected = {};
        for (const [layer, read] of steps) {
          forks.push([injector.load(layer).fork(), (expected = model(expected, layer))]);
          if (read) expect(injector.get("")).to.deep.equal(expected);
        }
        for (const [fork, then] of forks.reverse()) expect(fork.get("")).to.deep.equal(then);
      }),
    );
  });
});
