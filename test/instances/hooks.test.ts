import { expect } from "chai";
import { config, given, int, lazy, type Lifecycle, lifecycle, object, ref, scoped, secret } from "config-injector";
import { toSchema } from "config-injector/inspect";
import { logged } from "../run/support.js";
import { everything, gate, injectorWith, issueOf, make, pause, rejected, summary, thrown, until } from "../support.js";

const { log, part, hooked } = logged();
const never = () => new Promise(() => {});
const boom = new Error("boom");

describe("lifecycle", () => {
  beforeEach(() => (log.length = 0));

  it("starts after the build, drains all at once, and closes last registered first", async () => {
    const pool = ref(
      "pool",
      hooked("pool", {}, (life) => life.onStart(() => log.push("start pool"))),
    );
    const server = hooked("server", { pool }, (life) => {
      life.onStart(() => pause(1).then(() => log.push(`start ${life.path}`)));
      life.onDrain(() => pause(1).then(() => log.push("drained")));
      life.onClose(() => pause(1).then(() => log.push("second closer")));
    });
    const injector = make({ web: {} });

    await injector["web"].instantiateAsync(server);
    expect(log.splice(0)).to.deep.equal(["+pool", "+server", "start pool", "start web"]);
    await injector.dispose();

    expect(log).to.deep.equal(["~server", "~pool", "drained", "second closer", "-server", "-pool"]);
  });

  it("gives each instance its own object, also inside an object of arguments", () => {
    const own = config({ life: lifecycle, inner: object({ life: lifecycle }) })((args) => args);
    const { a, b } = make().instantiate(object({ a: own, b: own }));

    expect([a.life.path, b.life.path]).to.deep.equal(["a", "b"]);
    expect(a.inner.life).to.equal(a.life);
  });

  it("takes no configuration, and needs a factory", () => {
    const injector = make({ a: { life: 1 } });
    const outside = config({ later: lazy(lifecycle), each: scoped(object({ life: lifecycle })) })(() => 1);

    expect(summary(injector.check({ a: hooked("a"), b: outside, c: lifecycle }))).to.deep.equal([
      "invalid a.life",
      "definition b.later",
      "definition b.each.life",
      "definition c",
    ]);
    expect(JSON.stringify(toSchema({ a: hooked("a") }))).not.to.include('"life"');
  });

  const failing = {
    throws: () => expect.fail("broke"),
    rejects: async () => expect.fail("broke"),
    "throws, with an async closer": (life: Lifecycle) => (life.onClose(() => pause(1)), expect.fail("broke")),
    "fails to start": (life: Lifecycle) => life.onStart(() => expect.fail("broke")),
  };
  for (const [how, fail] of Object.entries(failing)) {
    it(`closes a factory that ${how}, once, and before what it needs`, async () => {
      const db = ref("db", hooked("db", { tunnel: part("tunnel") }, fail));

      const { issues } = await rejected(make().instantiateAsync(object({ a: db, b: db })));

      expect(summary(issues)).to.deep.equal(["factory-failed db"]);
      expect(log.filter((line) => line[0] !== "~")).to.deep.equal(["+tunnel", "+db", "-db!", "-tunnel"]);
    });
  }

  it("keeps that order under instantiate, which cannot wait", async () => {
    thrown(() => make().instantiate(hooked("db", { tunnel: part("tunnel") }, failing["throws, with an async closer"])));
    await until(() => log.length === 4);

    expect(log).to.deep.equal(["+tunnel", "+db", "-db!", "-tunnel"]);
  });

  it("aborts and closes a factory that outlasts its timeout, and closes what it opens later", async () => {
    const late = gate();
    const connect = async (life: Lifecycle) => {
      life.signal.addEventListener("abort", () => log.push("abort"));
      await late.opened;
      life.onClose(() => log.push("late closer"));
    };

    const error = await rejected(make().instantiateAsync(hooked("client", {}, connect, { timeout: "10ms" })));
    expect(log.splice(0)).to.deep.equal(["+client", "abort", "-client!"]);
    late.open();
    await pause();

    expect(error.message).to.include("did not finish in 10 ms");
    expect(log).to.deep.equal(["late closer"]);
  });

  it("aborts and closes a factory that dispose gives up on, before what it needs", async () => {
    const injector = make();
    const hang = (life: Lifecycle) => (life.signal.addEventListener("abort", () => log.push("abort")), never());
    const building = rejected(injector.instantiateAsync(hooked("client", { tunnel: part("tunnel") }, hang)));

    await rejected(injector.dispose({ timeout: 10 }));

    expect((await building).message).to.include("given up on");
    expect(log).to.deep.equal(["+tunnel", "+client", "abort", "-client!", "-tunnel"]);
  });

  it("aborts the factories of a build that has failed, unless another call is waiting for one", async () => {
    const ready = gate();
    const connect = ({ signal }: Lifecycle) =>
      new Promise(
        (resolve, reject) => ((signal.onabort = () => reject(signal.reason)), void ready.opened.then(resolve)),
      );
    const db = ref("db", hooked("db", {}, connect));
    const doomed = object({ db, broken: config()(async () => expect.fail("broke")) });
    const injector = make();

    expect(summary((await rejected(injector.instantiateAsync(doomed))).issues)).to.deep.equal([
      "factory-failed broken",
    ]);
    const both = [rejected(injector.instantiateAsync(doomed)), injector.instantiateAsync(db)];
    await pause();
    ready.open();
    await Promise.all(both);

    expect(log).to.deep.equal(["+db", "-db!", "+db"]);
  });

  it("aborts its signal when closing begins, and not at the drain", async () => {
    const injector = make();
    const note = (life: Lifecycle) => () => log.push(String(life.signal.aborted));
    injector.instantiate(hooked("a", {}, (life) => (life.onDrain(note(life)), life.onClose(note(life)))));

    await injector.dispose();

    expect(log).to.deep.equal(["+a", "~a", "false", "true", "-a"]);
  });

  it("replaces Symbol.dispose, but not the dispose option", async () => {
    const factory = (options = {}) =>
      config(
        { life: lifecycle },
        options,
      )(({ life }) => (life.onClose(() => log.push("hook")), { [Symbol.dispose]: () => log.push("symbol") }));
    const injector = make();
    injector.instantiate(config({ inner: factory() })(({ inner }) => inner));
    injector.instantiate(factory({ dispose: () => log.push("option") }));

    await injector.dispose();

    expect(log).to.deep.equal(["option", "hook", "hook"]);
  });

  it("reports each hook that fails or hangs, and runs the others", async () => {
    const injector = make();
    injector.get(
      "a",
      hooked("a", {}, (life) => {
        life.onDrain(() => expect.fail("no drain"));
        life.onDrain(never);
        life.onClose(never);
        life.onClose(() => expect.fail("no close"));
      }),
    );

    const { issues } = await rejected(injector.dispose({ timeout: 10 }));

    expect(issues.map(({ message }) => message)).to.deep.equal([
      "draining failed: no drain",
      "it was still draining after 10 ms, and was given up on",
      "closing failed: no close",
      "it was still closing after 10 ms, and was given up on",
    ]);
    expect(log).to.deep.equal(["+a", "~a", "-a"]);
  });

  it("refuses a hook that is no function, and a start that comes too late", () => {
    const life = make().instantiate(config({ life: lifecycle })((args) => args.life));

    expect(issueOf(() => life.onClose(Promise.resolve())).message).to.equal("onClose() takes a function");
    expect(issueOf(() => life.onStart(() => {})).code).to.equal("usage");
  });

  describe("in a scope", () => {
    const pool = ref("pool", part("pool"));

    it("tells onClose how the action ended", async () => {
      const outcomes: unknown[] = [];
      const transaction = hooked("t", {}, (life) => life.onClose((outcome) => outcomes.push(outcome)));
      const scopes = make().instantiate(scoped(transaction));

      await scopes.run({}, () => {});
      await scopes.run({}, () => Promise.reject(boom)).catch(() => {});

      expect(outcomes).to.deep.equal([
        { failed: false, error: undefined },
        { failed: true, error: boom },
      ]);
      expect(log).to.deep.equal(["+t", "-t", "+t", "-t!"]);
    });

    it("drains at a shutdown, also a scope that opens during it, and lets the hook close the scope", async () => {
      const injector = make();
      const stream = hooked("stream", { pool, end: given() }, (life, { end }) => life.onDrain(end));
      const connect = async (): Promise<void> => {
        const scope = await server.streams.open({ end: () => scope.dispose() });
      };
      const server = injector.instantiate(
        hooked("server", { streams: scoped(stream) }, (life) => life.onDrain(() => pause(1).then(connect))),
      );
      await connect();
      log.length = 0;

      await injector.dispose();

      expect(log).to.deep.equal(["~server", "~stream", "-stream", "+stream", "-server", "~stream", "-stream", "-pool"]);
    });

    it("rolls back before the pool closes if it is given up on, and does not let its action succeed", async () => {
      const [injector, done] = [make(), gate()];
      const request = injector.instantiate(scoped(hooked("t", { pool }))).run({}, () => done.opened);
      await pause();

      await rejected(injector.dispose({ timeout: 10 }));
      done.open();

      expect((await rejected(request)).message).to.include("was closed as failed");
      expect(log).to.deep.equal(["+pool", "+t", "~t", "-t!", "-pool"]);
    });
  });
});

describe("a borrowed result", () => {
  beforeEach(() => (log.length = 0));
  const pools = ref(
    "pools",
    config()(() => ({ tenant: { [Symbol.dispose]: () => log.push("closed") } })),
  );
  const twice = async (options: object) => {
    const { injector, warnings } = injectorWith();
    const borrowed = config({ pools }, options)(({ pools }) => pools.tenant);
    const scopes = injector.instantiate(scoped(config({ borrowed })((args) => args.borrowed)));
    for (const _ of [1, 2]) await scopes.run({}, () => {});
    return warnings;
  };

  it("stays open with dispose: false, also when another factory passes it on", async () => {
    expect([await twice({ dispose: false }), log]).to.deep.equal([[], []]);
  });

  it("gets a warning that names the option, if it is returned after it was closed", async () => {
    const warnings = await twice({});

    expect(summary(warnings)).to.deep.equal(["definition borrowed"]);
    expect(warnings[0]!.hint).to.include("dispose: false");
  });
});

describe("onEvent", () => {
  const watched = (data?: object) => {
    const events: any[] = [];
    return { events, ...injectorWith(data, {}, { onEvent: (event) => events.push(event) }) };
  };

  it("is told of each step, with its own duration", async () => {
    const { injector, events } = watched({ web: {} });
    const db = ref(
      "db",
      config({ n: int.default(0) }, { name: "postgres" })(() => pause(30)),
    );
    const server = hooked("server", { db, each: scoped(part("request")) }, (life) => life.onStart(() => {}));

    await (await injector["web"].instantiateAsync(server)).each.run({}, () => {});
    await injector.dispose();

    expect(events.map(({ ms, ...rest }) => (expect(ms).to.be.at.least(0), rest))).to.deep.equal([
      { type: "build", path: "db", name: "postgres" },
      { type: "build", path: "web", name: "server" },
      { type: "start", path: "web", name: "server" },
      { type: "build", path: "web.each", name: "request", scoped: true },
      { type: "close", path: "web.each", name: "request", scoped: true },
      { type: "drain", path: "web", name: "server" },
      { type: "close", path: "web", name: "server" },
    ]);
    expect(events[0].ms).to.be.above(20);
  });

  it("is told of each failure, with no secret", async () => {
    const { injector, events } = watched({ pin: "hunter2-hunter2" });
    const leak = ({ pin }: any) => expect.fail(`refused ${pin}`);
    const leaky = hooked("a", { pin: secret }, (life, values) => {
      for (const register of [life.onStart, life.onDrain, life.onClose]) register(() => leak(values));
    });

    await rejected(injector.instantiateAsync(leaky));
    await rejected(injector.instantiateAsync(config({ pin: secret })(leak)));

    expect(events.map(({ type, error }) => `${type} ${error?.slice(-16)}`)).to.deep.equal([
      "build undefined",
      ...["start", "drain", "close", "build"].map((type) => `${type} refused [secret]`),
    ]);
    expect(everything(events)).not.to.include("hunter2");
  });

  it("does not fail a build when it throws", async () => {
    const { injector, warnings } = injectorWith({}, {}, { onEvent: () => expect.fail("my own fault") });

    expect(injector.instantiate(config()(() => 1))).to.equal(1);
    await pause();

    expect(warnings.map(({ message }) => message)).to.deep.equal(["onEvent threw: my own fault"]);
  });
});
