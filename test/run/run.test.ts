import { once } from "node:events";
import { createServer } from "node:net";
import { expect } from "chai";
import { bool, config, dict, given, int, lazy, oneOf, ref, scoped, secret, service, str } from "config-injector";
import { flatten } from "config-injector/inspect";
import { activate, getParam, params } from "config-injector/params";
import { reload, run } from "config-injector/run";
import { gate, make, measured, pause, rejected, summary, until } from "../support.js";
import { logged, started, stopAll } from "./support.js";

describe("a running app", () => {
  const { log, part } = logged();
  beforeEach(() => (log.length = 0));
  afterEach(stopAll);

  const n = int.default(0);
  const fails = bool.default(false);
  const pool = ref("pool", part("pool", { n, fails }));
  const cache = ref("cache", part("cache", { n }));
  const server = part("server", { requests: scoped(part("handler", { pool, cache, n, id: given().optional() })) });

  it("rebuilds a changed leaf and its dependents, and keeps every other instance", async () => {
    const shape = {
      api: part("api", { users: part("users", { pool }), pages: part("pages", { cache }) }),
      jobs: part("jobs"),
    };
    const { app, edit } = await started({ "default.json": { pool: { n: 1 } } }, shape);
    const before = app.current;
    log.length = 0;

    edit({ "default.json": { pool: { n: 2 } } });
    const reloaded = await app.reload();
    await pause();

    expect(reloaded).to.deep.equal({
      changes: [{ path: "pool.n", before: 1, after: 2 }],
      rebuilt: ["pool", "api.users", "api"],
    });
    expect(log).to.deep.equal(["+pool2", "+users", "+api", "-api", "-users", "-pool1"]);
    expect([app.current.jobs, app.current.api.pages]).to.have.ordered.members([before.jobs, before.api.pages]);
  });

  it("rebuilds nothing for a comment, a spelling, or a default written out", async () => {
    const { app, edit } = await started({ "default.json": { pool: { n: 1 } } }, { server });
    log.length = 0;

    for (const text of [
      '// Note.\n{"pool": {"n": 1}}',
      '{"pool": {"N": "1"}}',
      '{"pool": {"n": 1.0, "fails": false}}',
    ]) {
      edit({ "default.json": text });
      expect((await app.reload()).rebuilt).to.deep.equal([]);
    }
    expect(log).to.deep.equal([]);
  });

  it("builds what is added, and closes what is removed or no longer chosen", async () => {
    const shape = { all: dict(oneOf({ a: part("a", { n }), b: part("b", { pool }) })) };
    const { app, edit } = await started({ "default.json": { all: { x: "b", y: { type: "a", n: 1 }, z: "a" } } }, shape);
    log.length = 0;

    edit({ "default.json": { all: { w: { type: "a", n: 2 }, x: "a", y: { type: "a", n: 1 } } } });
    const { rebuilt } = await app.reload();
    await pause();

    expect(rebuilt).to.deep.equal(["all.w", "all.x"]);
    expect(log).to.deep.equal(["+a2", "+a0", "-a0", "-b", "-pool0"]);
  });

  for (const what of ["factory", "start"]) {
    it(`goes on as it was when the third ${what} of five fails`, async () => {
      const start = ({ stops }: any) => stops && expect.fail("no start");
      const all = (base: number, fault = {}) =>
        Object.fromEntries([1, 2, 3, 4, 5].map((at) => [`k${at}`, { n: base + at, ...(at === 3 && fault) }]));
      const { app, injector, edit, errors } = await started(
        { "default.json": { all: all(0) } },
        { all: dict(part("p", { n, fails, stops: fails }, { start })) },
      );
      const before = app.current;
      log.length = 0;

      edit({ "default.json": { all: all(10, what === "start" ? { stops: true } : { fails: true }) } });
      const error = await rejected(app.reload());

      const opened = log.filter((line) => line.startsWith("+"));
      expect(opened).to.have.length(what === "start" ? 5 : 2);
      expect(log).to.deep.equal([...opened, ...opened.map((line) => line.replace("+", "-")).reverse()]);
      expect([summary(error.issues), errors]).to.deep.equal([["factory-failed all.k3"], [error]]);
      expect(app.current).to.equal(before);
      expect(injector.get("all.k1.n")).to.equal(1);
    });
  }

  it("ends a request in flight on the old instances, which then close, and keeps the server", async () => {
    const { app, edit } = await started({ "default.json": {} }, { server });
    const { requests } = app.current.server;
    const inFlight = await requests.open();
    log.length = 0;

    edit({ "default.json": { pool: { n: 1 }, cache: { n: 1 }, server: { requests: { n: 1 } } } });
    const { rebuilt } = await app.reload();
    const versions = ({ pool, cache, n }: any) => [pool.n, cache.n, n];

    expect(rebuilt).to.deep.equal(["pool", "cache"]);
    expect([versions(inFlight.value), await requests.run({}, versions)]).to.deep.equal([
      [0, 0, 0],
      [1, 1, 1],
    ]);
    expect(log.splice(0)).to.deep.equal(["+pool1", "+cache1", "+handler1", "-handler1"]);
    await inFlight.dispose();
    await pause();
    expect(log.splice(0)).to.deep.equal(["-handler0", "-cache0", "-pool0"]);
    await app.stop();
    expect(log).to.deep.equal(["-server", "-cache1", "-pool1"]);
  });

  it("gives a request during a reload all of the old configuration", async () => {
    const ready = gate();
    const slow = ref(
      "slow",
      config({ n })(async ({ n }) => (n === 1 && (await ready.opened), n)),
    );
    const shape = { requests: scoped(config({ pool, slow })((args: any) => [args.pool.n, args.slow])) };
    const { app, injector, edit } = await started({ "default.json": { slow: { n: 0 } } }, shape);
    const { requests } = app.current;

    edit({ "default.json": { pool: { n: 1 }, slow: { n: 1 } } });
    const reloading = app.reload();
    await until(() => log.includes("+pool1"));
    expect([await requests.run({}, (seen: any) => seen), injector.get("slow.n")]).to.deep.equal([[0, 0], 0]);
    ready.open();
    await reloading;

    expect(await requests.run({}, (seen: any) => seen)).to.deep.equal([1, 1]);
  });

  it("closes the old instances after the timeout if a scope never ends, with a warning", async () => {
    const { app, edit, warnings } = await started({ "default.json": {} }, { server }, { timeout: 20 });
    await app.current.server.requests.open();

    edit({ "default.json": { pool: { n: 1 } } });
    await app.reload();
    await until(() => warnings.length > 0);

    expect(log).to.include("-pool0");
    expect(summary(warnings)).to.deep.equal(["dispose-failed server.requests"]);
  });

  it("gives up on a factory that hangs, and closes what it gives later", async () => {
    const ready = gate();
    const slow = config(
      { n },
      { dispose: (n) => void log.push(`-slow${n}`) },
    )(async ({ n }) => (n === 1 && (await ready.opened), n));
    const { app, edit } = await started({ "default.json": {} }, { slow }, { timeout: 20 });

    edit({ "default.json": { slow: { n: 1 } } });
    expect((await rejected(app.reload())).message).to.include("did not finish in 20 ms");
    ready.open();
    await pause();

    expect([app.current.slow, log]).to.deep.equal([0, ["-slow1"]]);
  });

  it("rebuilds the holder of a lazy whose product changed, and closes what that made", async () => {
    const { app, edit } = await started(
      { "default.json": {} },
      { queue: part("queue", { next: lazy(part("job", { pool })) }) },
    );
    app.current.queue.next();
    log.length = 0;

    edit({ "default.json": { pool: { n: 1 } } });
    await app.reload();
    await pause();

    expect(log).to.deep.equal(["+queue", "+pool1", "-queue", "-job", "-pool0"]);
    expect(app.current.queue.next().pool.n).to.equal(1);
  });

  it("keeps an open shared node that only a lazy leads to, if its successor fails", async () => {
    const { app, edit } = await started({ "default.json": {} }, { queue: part("queue", { next: lazy(pool) }) });
    const before = app.current.queue.next();

    edit({ "default.json": { pool: { fails: true } } });
    await rejected(app.reload());

    expect(app.current.queue.next()).to.equal(before).and.not.to.have.property("closed");
  });

  it("never opens a replaced shared node again for a lazy function from before", async () => {
    const { app, edit } = await started({ "default.json": {} }, { pool, queue: part("queue", { next: lazy(pool) }) });
    const { next } = app.current.queue;

    edit({ "default.json": { pool: { n: 1 } } });
    await app.reload();
    await pause();

    expect(next()).to.equal(app.current.pool);
    expect(log.filter((line) => line.includes("pool"))).to.deep.equal(["+pool0", "+pool1", "-pool0"]);
  });

  it("closes again after a start that ends too late", async () => {
    const ready = gate();
    const start = async (made: any) => made.n === 1 && (await ready.opened, log.push("listening"));
    const { app, edit } = await started({ "default.json": {} }, { a: part("a", { n }, { start }) }, { timeout: 20 });

    edit({ "default.json": { a: { n: 1 } } });
    await rejected(app.reload());
    ready.open();
    await pause();

    expect(log.slice(-2)).to.deep.equal(["listening", "-a1"]);
  });

  it("leaves an object open that its factory gives again, and closes it at the end", async () => {
    const client = { [Symbol.dispose]: () => void log.push("-client") };
    const shape = { client: config({ n })((values) => Object.assign(client, values)) };
    const { app, edit } = await started({ "default.json": {} }, shape);

    edit({ "default.json": { client: { n: 1 } } });
    await app.reload();
    await pause();
    log.push("stop");
    await app.stop();

    expect(log).to.deep.equal(["stop", "-client"]);
  });

  it("compares what a converter was given, also where it gives a function", async () => {
    const filter = part("filter", { accepts: (name: string) => (other: string) => other === name });
    const { app } = await started({ "default.json": { filter: { accepts: "a" } } }, { filter });

    expect((await app.reload()).rebuilt).to.deep.equal([]);
  });

  it("shows no secret that is declared outside its shape", async () => {
    const locked = config({ pin: secret })(({ pin }) => pin);
    const file = (n: number) => ({
      "default.json": { bound: { pin: `bound-${n}` }, door: { pin: `door-${n}` }, job: { pin: `job-${n}` } },
    });
    const { app, edit, injector } = await started(file(1), {});
    injector.bind("locked", "bound", locked).job.instantiate(locked);
    params("door", { pin: secret.optional() });
    activate(injector);

    for (const n of [2, 3]) {
      edit(file(n));
      expect((await app.reload()).changes).to.deep.equal(
        ["bound.pin", "door.pin", "job.pin"].map((path) => ({ path, before: "[secret]", after: "[secret]" })),
      );
    }
    expect(flatten(injector)).to.include({ "bound.pin": "[secret]", "door.pin": "[secret]" });
  });

  it("stops without waiting for a store that hangs", async () => {
    const answers = [Promise.resolve("1"), gate().opened];
    const resolvers = { store: () => answers.shift() };
    const { app } = await started({ "default.json": { pool: { n: "${store:n}" } } }, { pool }, { resolvers });
    const reloading = rejected(app.reload());
    await until(() => answers.length === 0);

    await app.stop();

    expect((await reloading).message).to.include("has been stopped");
  });

  it("runs one reload at a time, and the last state wins", async () => {
    const ready = gate();
    const slow = part("slow", { n }, { start: ({ n }: any) => n === 1 && ready.opened });
    const { app, edit } = await started({ "default.json": {} }, { slow });

    edit({ "default.json": { slow: { n: 1 } } });
    const reloads = [app.reload()];
    await until(() => log.includes("+slow1"));
    for (const next of [2, 3]) {
      edit({ "default.json": { slow: { n: next } } });
      reloads.push(app.reload());
    }
    ready.open();
    await Promise.all(reloads);
    await app.stop();

    expect(log).to.deep.equal(["+slow0", "+slow1", "-slow0", "+slow3", "-slow1", "-slow3"]);
  });

  it("leaves nothing open, and calls nothing back, if it is stopped during a reload", async () => {
    const ready = gate();
    const slow = part("slow", { n }, { start: ({ n }: any) => n === 1 && ready.opened });
    const { app, edit, reloads, errors } = await started({ "default.json": {} }, { slow });

    edit({ "default.json": { slow: { n: 1 } } });
    const first = rejected(app.reload());
    await until(() => log.includes("+slow1"));
    const second = rejected(app.reload());
    await Promise.all([first, second, app.stop(), app.stopped]);

    expect(log).to.deep.equal(["+slow0", "+slow1", "-slow1", "-slow0"]);
    expect([reloads, errors]).to.deep.equal([[], []]);
    expect((await rejected(app.reload())).message).to.include("stopped");
  });

  it("keeps params, bound objects, services and direct reads current", async () => {
    const bound = part("mailer", { n });
    const shape = {
      a: config({ pool: service("pool") })((args) => args),
      b: config({ report: service("report") })((args) => args),
    };
    const load = (injector: any, at: any) => {
      injector.loadDir(at("")).bind("pool", "pool", pool).bind("mailer", "mailer", bound);
      injector.container.bind("report").toResolvedValue((pool: object) => ({ pool }), ["pool"]);
    };
    const { app, injector, edit } = await started({ "default.json": {} }, shape, { load });
    activate(injector);
    injector.container.get("mailer");

    edit({ "default.json": { pool: { n: 1 }, mailer: { n: 1 } } });
    await reload(injector);
    await pause();

    const current = injector.container.get("pool");
    expect([app.current.a.pool, app.current.b.report.pool, injector.instantiate(pool)]).to.have.ordered.members([
      current,
      current,
      current,
    ]);
    expect([current.n, getParam("pool.n"), injector.container.get("mailer").n]).to.deep.equal([1, 1, 1]);
    expect(log).to.have.members(["+pool0", "+mailer0", "+pool1", "+mailer1", "-pool0", "-mailer0"]);
    activate(make());
  });

  it("takes over a shared node that was built before it, and what is set while it runs", async () => {
    const load = (injector: any, at: any) => injector.loadDir(at("")).instantiate(pool);
    const { app, injector } = await started({ "default.json": {} }, { pool }, { load });

    injector.set("pool.n", 1);
    const { rebuilt } = await app.reload();
    await injector.dispose();
    await app.stopped;

    expect([rebuilt, log]).to.deep.equal([["pool"], ["+pool0", "+pool1", "-pool0", "-pool1"]]);
  });

  it("refreshes secrets, and keeps the last good ones if that fails", async () => {
    let answer = () => "first-secret";
    const resolvers = { vault: async () => answer() };
    const { app, injector, errors, reloads } = await started(
      { "default.json": { key: "${vault:key}" } },
      { key: str },
      { resolvers, refresh: 5 },
    );

    answer = () => expect.fail("the store is down");
    await until(() => errors.length > 0);
    expect([app.current.key, injector.get("key"), summary(errors[0]!.issues)]).to.deep.equal([
      "first-secret",
      "first-secret",
      ["resolver key"],
    ]);
    answer = () => "second-secret";
    await until(() => app.current.key === "second-secret");

    expect(reloads.flatMap(({ changes }) => changes)).to.deep.equal([
      { path: "key", before: "${vault:key}", after: "${vault:key}" },
    ]);
  });

  it("warns of a failed reload if it has no onError, and of a callback that throws", async () => {
    const onReload = () => expect.fail("my own fault");
    const { app, edit, warnings } = await started({ "default.json": {} }, { pool }, { onError: undefined, onReload });

    await app.reload();
    edit({ "default.json": { pool: { n: "x" } } });
    await rejected(app.reload());

    expect(warnings.map(({ message }) => message)).to.deep.equal([
      "onReload threw: my own fault",
      'not reloaded: "x" is not an integer',
    ]);
  });

  it("refuses wrong options, and a second run", async () => {
    const { injector } = await started({ "default.json": {} }, {});

    for (const options of [{ wacth: true }, { watch: "often" }, { refresh: 0 }, { onError: 1 }]) {
      expect((await rejected(run(make(), {}, options as any))).issues[0]!.code).to.equal("usage");
    }
    expect((await rejected(run(injector, {}))).message).to.include("already");
  });

  for (const format of ["json", "yaml"]) {
    it(`retains nothing of reloads of ${format} that each change another service`, () => {
      const program = `import { writeFileSync } from "node:fs";
        import { config, dict, Injector, int, lazy, ref, scoped, str } from "config-injector";
        import { run } from "config-injector/run";
        const closable = (args) => config(args, { dispose() {}, start() {} })((values) => ({ ...values }));
        const service = closable({ n: int, name: str, later: lazy(closable({})), each: scoped(closable({ pool: ref("pool", closable({})) })) });
        const all = Object.fromEntries(Array.from({ length: 200 }, (_, n) => ["a-long-service-name-" + n, { n, name: "a-text-of-some-length-" + n }]));
        const save = () => writeFileSync("c.${format}", JSON.stringify({ all, $comment: "-".repeat(50_000) }));
        save();
        const app = await run(new Injector().loadFile("c.${format}"), { all: dict(service) });
        let turn = 0;
        const heapAfter = async (count) => {
          for (let n = 0; n < count; n++) {
            Object.values(all)[turn++ % 200].n++;
            save();
            await app.reload();
          }
          return heap();
        };
        const before = await heapAfter(30);
        console.log((await heapAfter(200)) / before);`;

      expect(Number(measured(program))).to.be.below(1.25);
    });
  }
});

describe("an exclusive factory", () => {
  const { log, part } = logged();
  beforeEach(() => (log.length = 0));
  afterEach(stopAll);

  const listenOn = async (port: number) => {
    const socket = createServer().listen(port, "127.0.0.1");
    await once(socket, "listening");
    return { port: (socket.address() as any).port, close: () => once(socket.close(), "close") };
  };
  const freePort = async () => {
    const { port, close } = await listenOn(0);
    await close();
    return port;
  };
  const pool = ref("pool", part("pool", { n: int.default(0), fails: bool.default(false) }));
  const server = config(
    { port: int, pool },
    { exclusive: true, dispose: (made: any) => made.close() },
  )(({ port }) => listenOn(port));

  it("keeps its port through a change", async () => {
    const port = await freePort();
    const { app, edit } = await started({ "default.json": { server: { port } } }, { server });

    edit({ "default.json": { server: { port }, pool: { n: 1 } } });

    expect((await app.reload()).rebuilt).to.deep.equal(["pool", "server"]);
    expect(app.current.server.port).to.equal(port);
  });

  it("is back on its old port, with its dependents, if the new one is taken", async () => {
    const [taken, port] = [await listenOn(0), await freePort()];
    const { app, edit } = await started(
      { "default.json": { probe: { server: { port } } } },
      { probe: part("probe", { server }) },
    );

    edit({ "default.json": { probe: { server: { port: taken.port } } } });
    const error = await rejected(app.reload());
    await taken.close();

    expect(error.message).to.include("EADDRINUSE");
    expect(app.current.probe.server.port).to.equal(port);
    expect(await listenOn(port).catch(({ code }) => code)).to.equal("EADDRINUSE");
    expect(log).to.deep.equal(["+pool0", "+probe", "-probe", "+probe"]);
  });

  it("is not closed if what its successor needs fails", async () => {
    const { app, edit } = await started({ "default.json": { server: { port: 0 } } }, { server });
    const before = app.current.server;

    edit({ "default.json": { server: { port: 0 }, pool: { fails: true } } });
    await rejected(app.reload());

    expect(app.current.server).to.equal(before);
  });

  it("has new scopes wait while it is replaced, and keeps their holder", async () => {
    const ready = gate();
    const lock = ref(
      "lock",
      part("lock", { n: int.default(0) }, { exclusive: true, start: ({ n }: any) => n === 1 && ready.opened }),
    );
    const { app, edit } = await started({ "default.json": {} }, { web: part("web", { requests: scoped(lock) }) });

    edit({ "default.json": { lock: { n: 1 } } });
    const reloading = app.reload();
    await until(() => log.includes("+lock1"));
    const request = app.current.web.requests.run({}, ({ n }: any) => n);
    ready.open();
    await reloading;

    expect([await request, log]).to.deep.equal([1, ["+lock0", "+web", "-lock0", "+lock1"]]);
  });

  it("stops the app if the old one cannot be built again", async () => {
    let builds = 0;
    const lock = config(
      { n: int.default(0), pool },
      { exclusive: true },
    )(() => builds++ === 0 || expect.fail("held elsewhere"));
    const { app, edit, errors } = await started({ "default.json": {} }, { lock });

    edit({ "default.json": { lock: { n: 1 } } });
    await rejected(app.reload());

    expect((await rejected(app.stopped)).message).to.include("the app stops");
    expect([errors.length, log]).to.deep.equal([1, ["+pool0", "-pool0"]]);
  });
});
