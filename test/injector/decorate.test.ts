import { expect } from "chai";
import { config, decorate, given, int, lazy, object, oneOf, ref, scoped, service } from "config-injector";
import { logged, started, stopAll } from "../run/support.js";
import { injectorWith, issueOf, make, pause, rejected } from "../support.js";

describe("decorate", () => {
  const { log, part } = logged();
  beforeEach(() => (log.length = 0));
  afterEach(stopAll);

  const factory = part("db", { n: int.default(0) }, { start: (instance: any) => log.push(`start ${instance.n}`) });
  const db = ref("db", factory);
  const traced = (real: any): any => (log.push("wrap"), { real, [Symbol.dispose]: () => log.push("-wrapper") });

  for (const [what, target] of Object.entries<any>({ "a ref": db, "a factory": factory, "a path": "db" })) {
    it(`wraps ${what} once for all that take it, while starts and closers get the real one`, async () => {
      const injector = decorate(make({ all: { linked: { $ref: "db" } }, db: {} }), target, traced);
      injector.bind("db", "db", factory);
      const passesOn = config({ db })((args) => args.db);
      const shape = { passesOn, linked: factory, bound: service("db"), later: lazy(db), each: scoped(db) };

      const built = injector["all"].instantiate(object(shape));
      const others = [built.linked, built.bound, built.later(), (await built.each.open()).value];

      expect([...others, injector.container.get("db")]).to.have.ordered.members(Array(5).fill(built.passesOn));
      await rejected(injector.dispose({ timeout: 1 }));
      expect(log).to.deep.equal(["+db0", "wrap", "start 0", "-db0"]);
    });
  }

  it("follows a reload, and rebuilds nothing by itself", async () => {
    const load = (injector: any, at: any) => decorate(injector.loadDir(at("")), db, traced);
    const { app, edit } = await started({ "default.json": {} }, { api: part("api", { db }) }, { load });
    expect((await app.reload()).rebuilt).to.deep.equal([]);

    edit({ "default.json": { db: { n: 1 } } });
    await app.reload();

    expect(app.current.api.db.real.n).to.equal(1);
    expect(log.filter((line) => line === "wrap")).to.have.length(2);
  });

  it("wraps each scope's and each fork's own instance, and a fake", async () => {
    const user = ref(
      "user",
      config({ id: given() })((args) => args),
    );
    const injector = decorate(decorate(make(), user, traced), factory, traced);
    const scopes = injector.instantiate(scoped(object({ a: user, b: user })));
    const fake = injector.fork({ store: "factory" }).override(factory, "fake");

    for (const id of [1, 2]) {
      await scopes.run({ id }, ({ a, b }: any) => expect(a).to.equal(b).and.nested.include({ "real.id": id }));
    }

    expect(injector.fork().instantiate(db).real).not.to.equal(injector.instantiate(db).real);
    expect([fake.instantiate(db).real, fake.get("store", oneOf({ factory })).real]).to.deep.equal(["fake", "fake"]);
  });

  it("applies several in order, and to one consumer by its own path", () => {
    const base = config()(() => "x");
    const name = ref("name", base);
    const injector = make();
    decorate(injector, name, (text) => `${text}1`);
    decorate(injector, base, (text) => `${text}2`);
    decorate(injector, "b", (text: string) => `${text}3`);

    expect(injector.instantiate(object({ a: name, b: name }))).to.deep.equal({ a: "x12", b: "x123" });
  });

  it("works with async factories, async decorators and explicit arguments", async () => {
    const slow = config({ n: int })(async ({ n }) => ({ n }));
    const injector = decorate(make(), slow, async ({ n }) => (await pause(), { n: n + 1 }));

    expect(await injector.instantiate(slow, { n: 1 })).to.deep.equal({ n: 2 });
    expect(await injector.instantiateAsync(slow, { n: 2 })).to.deep.equal({ n: 3 });
  });

  it("reports a decorator that throws, a wrong target and a misspelt path", () => {
    const { injector, warnings } = injectorWith();
    decorate(injector, "dbb", traced).instantiate(db);
    decorate(injector, db, () => expect.fail("broke"));

    expect(issueOf(() => injector.instantiate(db))).to.include({ path: "db", message: "the decorator failed: broke" });
    expect(issueOf(() => decorate(injector, int, (n) => n)).code).to.equal("usage");
    expect(warnings.map(({ hint }) => hint)).to.deep.equal(['Did you mean "db"?']);
  });
});
