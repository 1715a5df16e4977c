import { expect } from "chai";
import { config, given, int, lazy, list, ref, scoped, str } from "config-injector";
import { gate, injectorWith, issueOf, make, measured, pause, rejected, summary, thrown } from "../support.js";

let log: string[];
beforeEach(() => (log = []));

/** A factory that logs when it opens and closes. */
const part = (name: string, args: any = {}, options = {}) =>
  config(args, { name, dispose: () => void log.push(`-${name}`), ...options })((values: any) => {
    log.push(`+${name}`);
    return { name, ...values };
  });

describe("scopes", () => {
  const pool = ref("pool", part("pool"));
  const tx = ref("tx", part("tx", { pool }, { perScope: true }));
  const handler = part("handler", { users: part("users", { tx }), orders: part("orders", { tx }), request: given() });
  const server = part("server", { handle: scoped(handler) });

  it("builds the injector's nodes before the holder, and the scope's own at each opening", async () => {
    const injector = make();
    const { handle } = injector.get("server", server);
    expect(log.splice(0)).to.deep.equal(["+pool", "+server"]);

    const [first, second] = [await handle.open({ request: 1 }), await handle.open({ request: 2 })];

    expect(first.value.users.tx).to.equal(first.value.orders.tx);
    expect(first.value.users.tx).not.to.equal(second.value.users.tx);
    expect(first.value.users.tx.pool).to.equal(second.value.users.tx.pool);
    log.length = 0;
    await Promise.all([first.dispose(), first.dispose()]);
    expect(log.splice(0)).to.deep.equal(["-handler", "-orders", "-users", "-tx"]);
    await second[Symbol.asyncDispose]();
    await injector.dispose();
    expect(log.slice(4)).to.deep.equal(["-server", "-pool"]);
  });

  it("passes given values to any depth, untouched, and makes a shared node that takes one the scope's", async () => {
    const request = { $ref: "x", text: "${HOME}", [Symbol.dispose]: () => log.push("-request") };
    const logger = ref(
      "logger",
      config({ request: given(), tag: given().optional() })((args) => args),
    );
    const relay = config({ request: given() })((args) => args.request);
    const scopes = make().get(
      "s",
      scoped(config({ a: config({ logger })((args) => args), logger, relay })((args) => args)),
    );

    const seen = await scopes.run({ request }, (value: any) => value);
    const other = await scopes.run({ request: 2, tag: "t" }, (value: any) => value);

    expect(seen.a.logger).to.equal(seen.logger);
    expect(seen.logger.request).to.equal(request);
    expect(other.logger).to.deep.equal({ request: 2, tag: "t" });
    expect(log).to.deep.equal([]);
  });

  it("refuses a missing given value before any factory runs", async () => {
    const scopes = make().get("s", scoped(handler));
    log.length = 0;

    expect(summary((await rejected(scopes.open())).issues)).to.deep.equal(["missing s.request"]);
    expect(log).to.deep.equal([]);
  });

  it("is checked with its holder, and reads no configuration when it opens", async () => {
    let checks = 0;
    const job = config({ size: int.refine(() => ++checks) })((args) => args);
    expect(summary(make({ s: { size: "x" } }).check({ s: scoped(job) }))).to.deep.equal(["invalid s.size"]);
    const injector = make({ s: { size: 1 } });
    const scopes = injector.get("s", scoped(job));

    injector.set("s.size", 2);

    expect(await scopes.run({}, (value: object) => value)).to.deep.equal({ size: 1 });
    expect(checks).to.equal(1);
  });

  it("finds a perScope factory that is reached from outside any scope, and prints the chain", () => {
    const cache = ref("cache", part("cache", { tx }));

    for (const reach of [cache, lazy(cache), list(cache).default([{}])]) {
      expect(issueOf(() => make().get("app", part("app", { reach })))).to.include({ code: "captive", path: "tx" });
    }
    expect(issueOf(() => make().get("app", part("app", { cache }))).message).to.include("app → cache → tx");
    expect(log).to.deep.equal([]);
  });

  it("closes after run whatever happens, and keeps the caller's error", async () => {
    const stuck = config({}, { dispose: () => Promise.reject(new Error("stuck")) })(() => 1);
    const { injector, warnings } = injectorWith();
    const scopes = injector.get("s", scoped(part("a", { stuck })));
    const boom = new Error("boom");

    const error = await scopes.run({}, () => Promise.reject(boom)).catch((reason: unknown) => reason);

    expect(error).to.equal(boom);
    expect(summary((await rejected(scopes.run({}, () => 1))).issues)).to.deep.equal(["dispose-failed s.stuck"]);
    expect(log).to.deep.equal(["+a", "-a", "+a", "-a"]);
    expect(summary(warnings)).to.deep.equal(["dispose-failed s.stuck"]);
  });

  it("closes what a failed opening built, and keeps a secret given value out of the message", async () => {
    const bad = config({ tx, token: given<string>() })(async ({ token }) => expect.fail(`refused ${token}`));
    const scopes = make().get("s", scoped(bad));

    const { message } = await rejected(scopes.open({ token: "hunter2hunter2" }));

    expect(message).to.include("refused [secret]");
    expect(log).to.deep.equal(["+pool", "+tx", "-tx"]);
  });

  it("awaits async shared nodes before the holder, and async nodes in each scope", async () => {
    const slow = (name: string) => config()(async () => (await pause(1), name));
    const job = config({ shared: ref("shared", slow("shared")), own: slow("own") })((args) => args);

    const scopes = await make().instantiateAsync(scoped(job));

    expect(await scopes.run({}, (value: object) => value)).to.deep.equal({ shared: "shared", own: "own" });
  });

  it("gives a lazy function inside a scope that scope's nodes, and closes what it builds", async () => {
    const scopes = make().get("s", scoped(part("holder", { tx, later: lazy(part("job", { tx, request: given() })) })));
    const scope = await scopes.open({ request: 7 });

    const job = scope.value.later();
    await scope.dispose();

    expect(job).to.include({ tx: scope.value.tx, request: 7 });
    expect(log.slice(-3)).to.deep.equal(["-holder", "-job", "-tx"]);
    expect(issueOf(() => scope.value.later()).code).to.equal("usage");
  });

  it("nests, with the outer scope's given values and nodes of its own", async () => {
    const step = config({ tx, request: given(), item: given() })((args) => args);
    const scopes = make().get("s", scoped(config({ tx, steps: scoped(step) })((args) => args)));

    await scopes.run({ request: "r" }, (outer: any) =>
      outer.steps.run({ item: 1 }, (inner: any) => {
        expect(inner).to.include({ request: "r", item: 1 });
        expect(inner.tx).not.to.equal(outer.tx);
      }),
    );
    expect(log).to.deep.equal(["+pool", "+tx", "+tx", "-tx", "-tx"]);
  });

  it("has the injector wait for an open scope before it closes what that uses", async () => {
    const injector = make();
    const { handle } = injector.get("server", server);
    const scope = await handle.open({ request: 1 });
    log.length = 0;

    const disposed = injector.dispose();
    await pause(5);
    expect(log).to.deep.equal(["-server"]);
    await scope.dispose();
    await disposed;

    expect(log.slice(-2)).to.deep.equal(["-tx", "-pool"]);
    expect((await rejected(handle.open({ request: 2 }))).message).to.include("have been closed");
  });

  it("gives up on a scope and on a closer after the timeout, names them, and goes on", async () => {
    const hung = config({ pool }, { dispose: () => gate().opened })(() => ({}));
    const injector = make();
    injector.get("hung", hung);
    await injector.get("server", server).handle.open({ request: 1 });

    const { issues } = await rejected(injector.dispose({ timeout: "10ms" }));

    expect(summary(issues)).to.deep.equal(["dispose-failed hung", "dispose-failed server.handle"]);
    expect(log.slice(-2)).to.deep.equal(["-server", "-pool"]);
    expect((await rejected(injector.dispose({ timeout: "soon" }))).issues[0]!.code).to.equal("usage");
  });

  it("fails a call that ends after it was given up on, and closes what it built", async () => {
    const ready = gate();
    const slow = config({ pool }, { dispose: () => void log.push("-slow") })(() => ready.opened);
    const injector = make();
    const call = rejected(injector.instantiateAsync(slow));

    await rejected(injector.dispose({ timeout: "10ms" }));
    ready.open();

    expect((await call).message).to.include("still building at the timeout, so its dependencies were closed");
    expect(log).to.deep.equal(["+pool", "-pool", "-slow"]);
  });

  it("takes a fake for a ref()", async () => {
    const handle = make()
      .override(pool, "fake")
      .get("request", scoped(config({ pool })(({ pool }) => pool)));

    expect(await handle.run({}, (value) => value)).to.equal("fake");
  });

  it("retains nothing of 200,000 scopes", () => {
    const program = `import { config, given, Injector, lazy, ref, scoped } from "config-injector";
      const closable = (args, options) => config(args, { dispose() {}, ...options })((values) => ({ ...values }));
      const tx = ref("tx", closable({ pool: ref("pool", closable({})) }, { perScope: true }));
      const scopes = new Injector().instantiate(scoped(closable({ tx, token: given(), later: lazy(closable({ tx })) })));
      const heapAfter = async (count) => {
        for (let n = 0; n < count; n++) await scopes.run({ token: "token-" + count + n }, ({ later }) => later());
        return heap();
      };
      const before = await heapAfter(20_000);
      console.log((await heapAfter(200_000)) / before);`;

    expect(Number(measured(program))).to.be.below(1.1);
  });
});

describe("start", () => {
  const started = (name: string, args: any = {}, start: () => unknown = () => pause(1)) =>
    part(name, args, { start: async () => (await start(), log.push(`>${name}`)) });

  it("runs once all of the call is built, dependencies first, each awaited", async () => {
    await make().instantiateAsync(started("app", { db: started("db", {}, () => pause(5)), cache: started("cache") }));

    expect(log).to.deep.equal(["+db", "+cache", "+app", ">db", ">cache", ">app"]);
  });

  it("runs once for a shared node, and every call waits for it", async () => {
    const user = config({ db: ref("db", started("db")) })(() => 1);
    const injector = make();
    const call = async () => (await injector.instantiateAsync(user), log.push("done"));

    await Promise.all([call(), call()]);
    await call();

    expect(log).to.deep.equal(["+db", ">db", "done", "done", "done"]);
  });

  it("closes what the call built if it fails, and is tried again by the next", async () => {
    let tries = 0;
    const db = ref(
      "db",
      started("db", {}, () => ++tries > 1 || expect.fail("refused")),
    );
    const injector = make();

    const { issues } = await rejected(injector.instantiateAsync(started("app", { db })));
    expect(issues[0]).to.include({
      code: "factory-failed",
      path: "db",
      message: 'the start of the factory "db" failed: refused',
    });
    expect(log.splice(0)).to.deep.equal(["+db", "+app", "-app", "-db"]);

    await injector.instantiateAsync(started("app", { db }));
    expect(log).to.deep.equal(["+db", "+app", ">db", ">app"]);
  });

  it("works under instantiate if it is synchronous, and is refused there if not", async () => {
    make().instantiate(part("now", {}, { start: () => void log.push(">now") }));
    const { issues } = thrown(() => make().instantiate(started("later")));
    await pause(10);

    expect(summary(issues)).to.deep.equal(["async "]);
    expect(log).to.deep.equal(["+now", ">now", "+later", ">later", "-later"]);
  });

  it("is part of the promise that an async root gives, and of opening a scope", async () => {
    const root = config({ name: str }, { start: () => pause(1).then(() => log.push("started")) })(async () => "made");
    const injector = make({ name: "n" });

    log.push(await injector.instantiate(root));
    await injector.instantiate(scoped(root)).run({}, (value: string) => log.push(value));

    expect(log).to.deep.equal(["started", "made", "started", "made"]);
  });
});
