import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { arg, config, int, lazy, object, oneOf, recursive, ref, scoped, str } from "config-injector";
import { injectorWith, issueOf, loaded, make, root, summary } from "../support.js";

describe("an optional ref with no section", () => {
  const logger = ref(
    "logger",
    config({ level: str.env("LEVEL").default("info") })((args) => args),
  );
  const redis = config({
    url: str.env("REDIS_URL").default("local"),
    tls: object({ ca: str.env("CA").optional() }),
    logger,
  })((args) => ({ ...args }));
  const cache = ref("cache", redis);
  const maybe = config({ cache: cache.optional() })((args) => args.cache);
  const surely = config({ cache })((args) => args.cache);

  it("is absent if nothing speaks of it, an empty variable and another ref's variable included", () => {
    expect(make({}, { REDIS_URL: "", LEVEL: "debug" }).instantiate(maybe)).to.equal(undefined);
  });

  it("is present if a variable of its own is set, at any depth", () => {
    expect(make({}, { REDIS_URL: "r" }).instantiate(maybe).url).to.equal("r");
    expect(make({}, { CA: "c" }).instantiate(maybe).tls.ca).to.equal("c");
  });

  it("is present if it, its factory or a value in it is overridden", () => {
    expect(make().override(cache, "fake").instantiate(maybe)).to.equal("fake");
    expect(make().override(redis, "fake").instantiate(maybe)).to.equal("fake");
    expect(make().override("cache.url", "r").instantiate(maybe).url).to.equal("r");
  });

  const takers = {
    before: [{ surely, maybe }, (built: any) => built.surely],
    after: [{ maybe, surely }, (built: any) => built.surely],
    "as a section of the shape": [{ maybe, cache: redis }, (built: any) => built.cache],
    "through lazy": [{ maybe, later: lazy(surely) }, (built: any) => built.later()],
  } as const;
  for (const [how, [shape, other]] of Object.entries(takers)) {
    it(`is the same instance if something else in the call takes it: ${how}`, () => {
      const built = make().instantiate(object(shape));

      expect(built.maybe).to.equal(other(built)).and.include({ url: "local" });
    });
  }

  it("is present for a node that is itself present only through another taker", () => {
    const outer = ref("outer", surely);

    expect(make().instantiate(object({ maybe, a: outer.optional(), b: outer })).maybe).to.include({ url: "local" });
  });
});

describe("override", () => {
  const postgres = config({ url: str, size: int.default(1) })((args) => ({ kind: "postgres", ...args }));
  const memory = config({ size: int.default(1) })((args) => ({ kind: "memory", ...args }));
  const store = oneOf({ postgres, memory });

  const sections = {
    "another choice's keys": [{ type: "postgres", url: "${UNSET}", size: 2 }, 2],
    "the short form": ["postgres", 1],
    "a type that cannot be read": [{ type: "${UNSET}" }, 1],
    "JSON text": ['{"type": "postgres", "url": "u", "size": 3}', 3],
    "no section": [undefined, 1],
  } as const;
  for (const [what, [section, size]] of Object.entries(sections)) {
    it(`of a type makes the choice, over ${what}`, () => {
      const { injector, warnings } = injectorWith({ store: section });

      const built = injector
        .override("store.type", "memory")
        .instantiate(object({ a: ref("store", store).optional() }));

      expect([built.a, warnings]).to.deep.equal([{ kind: "memory", size }, []]);
    });
  }

  it("of a type that does not exist is an issue", () => {
    const injector = make({ store: "memory" }).override("store.type", "memroy");

    expect(issueOf(() => injector.get("store", store)).hint).to.equal('Did you mean "memory"?');
  });

  it("warns of a path that nothing reaches and that is nearly one that is reached", () => {
    const { injector, warnings } = injectorWith({ store: "memory", stores: "memory" });
    for (const path of ["stoer", "store.szie", "store.tpye", "stores", "unrelated"]) injector.override(path, 5);

    injector.get("each", scoped(ref("store", store)));

    expect(warnings.map(({ path, hint }) => `${path}: ${hint}`)).to.deep.equal([
      'stoer: Did you mean "store"?',
      'store.szie: Did you mean "store.size"?',
      'store.tpye: Did you mean "store.type"?',
    ]);
  });
});

describe("a mistake in wiring", () => {
  const users = config({}, { name: "users" })(() => 1);
  const orders = config({ limit: int }, { name: "orders" })(() => 2);

  it("is told that an array is a choice, and how to take all", () => {
    const [issue] = loaded("c.json", { other: 1 }).check({ controllers: [users, orders] });

    expect(issue.hint).to.include("This is a choice").and.include("object({ users, orders })");
    expect(issue).not.to.have.property("source");
  });

  it("names no file for an absent section, and the section's line for a key that it lacks", () => {
    const issues = loaded("c.json", { b: {} }).check({ a: orders, b: orders, c: arg(object({ d: orders })) });

    expect(issues.map(({ path, source }: any) => [path, source?.line])).to.deep.equal([
      ["a.limit", undefined],
      ["b.limit", 2],
      ["c.d.limit", undefined],
    ]);
  });

  it("is led to a recipe if two services take each other through lazy", () => {
    const a: any = ref(
      "a",
      config({ b: lazy(recursive(() => b)) })(() => 1),
    );
    const b: any = ref(
      "b",
      config({ a: lazy(a) })(() => 1),
    );

    const issues = make().check({ a });

    expect(summary(issues)).to.deep.equal(["cycle a"]);
    expect(existsSync(join(root, /docs\S+\.md/.exec(issues[0].hint)![0]))).to.equal(true);
  });
});
