import { expect } from "chai";
import { bool, config, dict, int, lifecycle, list, ref, scoped, str } from "config-injector";
import { reload } from "config-injector/run";
import { folder, gate, make, pause, rejected, summary, until, write } from "../support.js";
import { logged, started, stopAll } from "./support.js";

const { log, part, hooked } = logged();
const n = int.default(0);
const never = () => new Promise(() => {});
const exclusive = { exclusive: true };

describe("a reload with exclusive instances", () => {
  const taken = new Set<number>();
  const listener = (args = {}) =>
    config(
      { port: int, life: lifecycle, ...args },
      exclusive,
    )(({ port, life }) =>
      life.onStart(() => {
        if (taken.has(port)) throw new Error("EADDRINUSE");
        taken.add(port);
        log.push(`+${port}`);
        life.onClose(() => (taken.delete(port), log.push(`-${port}`)));
      }),
    );
  beforeEach(() => (log.length = 0));
  afterEach(() => stopAll().then(() => taken.clear()));

  const hanging = {
    factory: config({ n })(({ n }) => (n === 1 ? never() : n)),
    start: config({ n }, { start: (n) => n === 1 && never() })(({ n }) => n),
  };
  for (const [what, db] of Object.entries(hanging)) {
    it(`never closes the port if the ${what} of an unrelated node hangs`, async () => {
      const shape = { server: listener(), db };
      const { app, edit } = await started({ "default.json": { server: { port: 1 } } }, shape, { timeout: 20 });

      edit({ "default.json": { server: { port: 2 }, db: { n: 1 } } });

      expect(summary((await rejected(app.reload())).issues)).to.deep.equal(["factory-failed db"]);
      expect(log).to.deep.equal(["+1"]);
    });
  }

  it("closes each just before its own successor, and leaves the second alone if the first fails", async () => {
    const ports = (a: number, b: number) => ({ "default.json": { all: { a: { port: a }, b: { port: b } } } });
    const { app, edit } = await started(ports(1, 2), { all: dict(listener()) });
    log.length = 0;

    edit(ports(3, 4));
    await app.reload();
    expect(log.splice(0)).to.deep.equal(["-1", "+3", "-2", "+4"]);
    taken.add(5);
    edit(ports(5, 6));
    await rejected(app.reload());

    expect(log).to.deep.equal(["-3", "+3"]);
  });

  for (const ports of [[2, 1, 3], [2, 3], [0, 1, 2, 3], [3]]) {
    it(`lets ports move from one to another: 1,2,3 to ${ports.join()}`, async () => {
      const file = (all: number[]) => ({ "default.json": { all: all.map((port) => ({ port })) } });
      const { app, edit } = await started(file([1, 2, 3]), { all: list(listener()) });

      edit(file(ports));
      await app.reload();

      expect([...taken]).to.have.members(ports);
    });
  }

  it("does not try a taken port again at each refresh, but does for reload() and for another port", async () => {
    const shape = { server: listener({ pages: scoped(config({ n })(() => 1)) }), db: part("db", { n }) };
    const { app, edit, errors } = await started({ "default.json": { server: { port: 1 } } }, shape, { refresh: 5 });
    const bounces = () => log.filter((line) => line === "-1").length;
    taken.add(2);

    edit({ "default.json": { server: { port: 2 } } });
    await until(() => errors.length >= 3);
    edit({ "default.json": { server: { port: 2, pages: { n: 1 } }, db: { n: 1 } } });
    const before = errors.length;
    await until(() => errors.length >= before + 3);
    expect([bounces(), errors.at(-1)!.message]).to.deep.equal([1, errors[0]!.message]);
    await rejected(app.reload());
    expect(bounces()).to.equal(2);
    edit({ "default.json": { server: { port: 3 } } });

    await until(() => taken.has(3));
  });

  describe("whose closer outlasts the timeout", () => {
    const withCloser = async (closer: () => unknown) => {
      const lock = hooked("lock", { n }, (life) => life.onClose(closer), exclusive);
      const running = await started({ "default.json": {} }, { lock }, { timeout: 100 });
      running.edit({ "default.json": { lock: { n: 1 } } });
      return running;
    };

    it("fails, says why, and builds the old one again once the closer has ended", async () => {
      const closed = gate();
      const { app } = await withCloser(() => closed.opened);

      const reloading = rejected(app.reload());
      await until(() => log.includes("-lock0"));
      await pause(10);
      log.push("closed");
      closed.open();

      expect((await reloading).message).to.include("lock is still closing, so its successor was not built");
      expect([log, app.status().state]).to.deep.equal([["+lock0", "~lock0", "-lock0", "closed", "+lock0"], "ready"]);
    });

    it("stops the app if the closer never ends", async () => {
      const { app } = await withCloser(never);

      await rejected(app.reload());

      expect((await rejected(app.stopped)).message)
        .to.include("still closing")
        .and.include("the app stops");
      expect(log.filter((line) => line[0] === "+")).to.deep.equal(["+lock0"]);
    });
  });
});

describe("a long-lived scope", () => {
  beforeEach(() => (log.length = 0));
  afterEach(stopAll);

  const logger = ref(
    "logger",
    config({ level: str.default("info"), life: lifecycle })(({ level, life }) => ({ level, name: life.path })),
  );
  const pool = ref("pool", part("pool", { n }));
  const socket = (args = {}) => hooked("socket", { messages: scoped(config({ logger, n })((each) => each)), ...args });
  const connected = async (args = {}, server = {}) => {
    const shape = { server: part("server", { n, sockets: scoped(socket(args)) }, server), other: part("other", { n }) };
    const running = await started({ "default.json": {} }, shape, { timeout: 20 });
    const scope = await running.app.current.server.sockets.open();
    const change = async (data: object) => {
      running.edit({ "default.json": data });
      await running.app.reload();
      await pause(60);
    };
    const level = () => scope.value.messages.run({}, ({ logger }: any) => logger.level);
    return { ...running, scope, change, level };
  };

  it("is drained, and goes on opening inner scopes, when a node with nothing to close is replaced", async () => {
    const { scope, change, level, warnings } = await connected();

    await change({ logger: { level: "debug" } });

    expect([await level(), log.at(-1), warnings]).to.deep.equal(["info", "~socket", []]);
    await scope.dispose();
  });

  it("goes on opening them after it has been given up on for another node", async () => {
    const { change, level, warnings } = await connected({ pool });

    await change({ logger: { level: "debug" }, pool: { n: 1 } });

    expect([await level(), summary(warnings)]).to.deep.equal(["info", ["dispose-failed server.sockets"]]);
    expect(log.slice(-3)).to.deep.equal(["~socket", "-socket!", "-pool0"]);
  });

  it("keeps open what a replaced node with nothing to close was built from", async () => {
    const format = ref(
      "format",
      config({ n, pool })((args) => args),
    );
    const { app, edit } = await started({ "default.json": {} }, { each: scoped(format) });
    const scope = await app.current.each.open();

    for (const data of [{ format: { n: 1 } }, { format: { n: 1 }, pool: { n: 1 } }]) {
      edit({ "default.json": data });
      await app.reload();
      await pause();
    }
    expect(log).to.deep.equal(["+pool0", "+pool1"]);
    await scope.dispose();

    await until(() => log.includes("-pool0"));
  });

  const changes = { "an inner scope's own value": { sockets: { messages: { n: 1 } } }, "its holder": { n: 1 } };
  for (const [what, server] of Object.entries(changes)) {
    it(`is drained when ${what} changes, and not for an unrelated node`, async () => {
      const { scope, change } = await connected();

      await change({ other: { n: 1 } });
      expect(log).not.to.include("~socket");
      await change({ other: { n: 1 }, server });

      expect(log).to.include("~socket");
      await scope.dispose();
    });
  }
});

describe("what a reload reports", () => {
  afterEach(stopAll);

  it("is each instance that fails to close", async () => {
    const stuck = config({ n, fails: bool.default(true) }, { dispose: () => expect.fail("stuck") })((args) => args);
    const { app, edit, warnings } = await started({ "default.json": {} }, { stuck });

    for (const next of [1, 2, 3, 4, 5]) {
      edit({ "default.json": { stuck: { n: next } } });
      await app.reload();
    }
    await pause();

    expect(summary(warnings)).to.deep.equal(Array(5).fill("dispose-failed stuck"));
  });

  for (const url of ["pg://u:${file:pw}@${ref:host}", "${ref:host}/${file:pw}", "${file:pw}${oc.env:X}"]) {
    it(`is a changed file behind ${url}`, async () => {
      const { app, edit } = await started({ "default.json": { host: "h", url }, pw: "first" }, { url: str });
      expect((await app.reload()).changes).to.deep.equal([]);

      edit({ pw: "second" });

      expect((await app.reload()).changes).to.deep.equal([{ path: "url", before: url, after: url }]);
    });
  }

  it("is a changed file that was read before the last load", async () => {
    const directory = folder({ "default.json": { key: "${file:pw}" }, pw: "first" });
    const injector = make().loadDir(directory);
    injector.get("key");
    injector.set("other", 1);

    write(directory, { pw: "second" });

    expect((await reload(injector)).map(({ path }) => path)).to.deep.equal(["key"]);
  });
});
