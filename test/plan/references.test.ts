import { expect } from "chai";
import { config, given, int, lazy, list, recursive, str } from "config-injector";
import { issueOf, make, pause, rejected } from "../support.js";

describe("references", () => {
  let count: number;
  beforeEach(() => (count = 0));
  const link: any = config({ n: int.default(0), to: list(recursive(() => link)).default([]) })(
    (args) => (count++, args),
  );
  const to = (...paths: string[]) => ({ to: paths.map(($ref) => ({ $ref })) });

  it("builds a shared node once, from wherever it is reached", () => {
    const injector = make({ db: {}, a: to("db"), b: to("#/db", "alias"), alias: { $ref: "DB" } });
    const db = injector["db"].instantiate(link);
    const [a, b] = [injector["a"].instantiate(link), injector["b"].instantiate(link)];
    for (const seen of [a.to[0], ...b.to, injector["alias"].instantiate(link)]) expect(seen).to.equal(db);
    expect(injector["a"].instantiate(link)).not.to.equal(a);
    expect(injector.fork()["db"].instantiate(link)).not.to.equal(db);
    expect(injector["db"].instantiate(link, { n: 1 })).not.to.equal(db);
  });

  it("shares the objects in a list that is referred to, and copies the list", () => {
    const injector = make({ all: [{}], a: { to: { $ref: "all" } } });
    const [first, second] = [injector["a"].instantiate(link).to, injector["a"].instantiate(link).to];
    expect(first).not.to.equal(second);
    expect(first[0]).to.equal(second[0]);
  });

  it("rebuilds a shared node only if it or a dependency changed", () => {
    const env = { N: "1" };
    const injector = make({ low: { n: "${N}" }, mid: to("low"), other: {}, top: to("mid", "other") }, env);
    const parts = () => injector["top"].instantiate(link).to;
    const [mid, other] = parts();
    injector.load({ unrelated: 1, other: { n: 0 } });
    expect(parts()).to.have.ordered.members([mid, other]);
    env.N = "2";
    injector.load({});
    expect([parts()[0] === mid, parts()[1] === other, parts()[0].to[0].n]).to.deep.equal([false, true, 2]);
  });

  it("prints a loop before anything is built", () => {
    const injector = make({ a: to("ok", "b"), b: to("c"), c: to("a"), ok: {}, x: { $ref: "y" }, y: { $ref: "x" } });
    const issue = issueOf(() => injector["a"].instantiate(link));
    expect([issue.code, count]).to.deep.equal(["cycle", 0]);
    expect(issue.message).to.include("a → b → c → a");
    expect(issueOf(() => injector.get("x")).message).to.include("x → y → x");
    expect(issueOf(() => injector.get("a")).code).to.equal("cycle");
  });

  it("suggests a target, and says where to set a value behind a reference", () => {
    const injector = make({ store: {}, a: to("stor"), b: { $ref: "store" } });
    expect(issueOf(() => injector["a"].instantiate(link))).to.include({
      code: "bad-ref",
      path: "a.to[0]",
      hint: 'Did you mean "store"?',
    });
    expect(issueOf(() => injector.set("b.n", 1).get("b", link))).to.include({ code: "bad-ref", path: "b.n" });
  });

  it("is linear in distinct nodes", () => {
    const levels = Array.from({ length: 40 }, (_, at) => [`l${at + 1}`, to(`l${at}`, `l${at}`)]);
    make({ l0: {}, ...Object.fromEntries(levels) })["l40"].instantiate(link);
    expect(count).to.equal(41);
  });

  it("gives a lazy function the shared dependencies of the configuration that made it", () => {
    const job = config({ db: link, user: given<string>() })((args) => args);
    const injector = make({ db: { n: 1 }, job: { db: { $ref: "db" } } });
    const next = injector.get("job", lazy(job));
    const old = next({ user: "a" }).db;
    const fresh = injector.set("db.n", 2).get("db", link);
    expect([next({ user: "b" }).db, injector.load({}).get("db", link)]).to.have.ordered.members([old, fresh]);
  });

  it("swaps a node or a factory, and then needs nothing of its config", () => {
    const [fake, db] = [{ fake: true }, config({ url: str })((args) => args)];
    const app = config({ db })((args) => args.db);
    const data = { db: { url: "${UNSET}", extra: 1 }, app: { db: { $ref: "db" } } };
    for (const target of ["db", "app.db", db]) {
      expect(make(data).override(target, fake)["app"].instantiate(app)).to.equal(fake);
    }
    expect(make({ app: data.app }).override("db", fake).fork()["app"].instantiate(app)).to.equal(fake);
  });

  it("swaps a node behind a lazy function, a reference and a ${ref:}", () => {
    const injector = make({ db: { h: "${UNSET}" }, r: { $ref: "db" }, text: "x${ref:db.h}" })
      .override("r.h", "v")
      .override("job", 5);
    expect([injector.text, injector.r.h, injector.get("job", lazy(link))()]).to.deep.equal(["xv", "v", 5]);
  });

  describe("with async factories", () => {
    it("builds a shared node once for 50 concurrent calls, and does not cache a failure", async () => {
      const db = config()(async () => {
        await pause(5);
        return ++count === 1 ? expect.fail("not yet") : {};
      });
      const injector = make({ db: {}, a: { db: { $ref: "db" } } });
      const calls = () =>
        Array.from({ length: 50 }, () => injector["a"].instantiateAsync(config({ db })((args) => args.db)));
      await Promise.all(calls().map(rejected));
      expect([new Set(await Promise.all(calls())).size, count]).to.deep.equal([1, 2]);
      expect(injector["db"].instantiate(db)).to.be.instanceOf(Promise);
    });

    it("runs independent factories concurrently", async () => {
      const events: string[] = [];
      const slow = config()(async () => {
        events.push("start");
        await pause(1);
        events.push("end");
      });
      await make().instantiateAsync(config({ a: slow, b: slow })(() => events.push("root")));
      expect(events).to.deep.equal(["start", "start", "end", "end", "root"]);
    });

    it("hands a thenable to its dependents as it is", async () => {
      const thenable = { then: () => expect.fail("awaited") };
      const slow = config()(async () => 1);
      const holder = config({ inner: config({ slow })(() => thenable) })((args) => args);
      expect((await make().instantiateAsync(holder)).inner === thenable).to.equal(true);
    });

    it("returns the root's own promise under instantiate", () => {
      const promise = Promise.resolve(1);
      expect(make().instantiate(config()(() => promise))).to.equal(promise);
    });
  });
});
