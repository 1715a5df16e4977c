import { expect } from "chai";
import { config, int, type Lifecycle, ref, scoped, secret, str } from "config-injector";
import { type Application, application, run } from "config-injector/run";
import { everything, gate, injectorWith, issueOf, make, rejected, summary, until } from "../support.js";
import { logged, started, stopAll } from "./support.js";

const { log, part, hooked } = logged();
const n = int.default(0);
const never = () => new Promise(() => {});
const quiet = { signals: false, exit: false };

/** A node that hands the app's controls to the test, before `run` has resolved. */
function controls() {
  const seen = {} as { app: Application };
  return { seen, admin: config({ app: application })(({ app }) => (seen.app = app)) };
}

describe("operating an app", () => {
  beforeEach(() => (log.length = 0));
  afterEach(stopAll);

  describe("application", () => {
    it("is one object, which causes no rebuild", async () => {
      const { app, edit } = await started({ "default.json": {} }, { admin: controls().admin, a: part("a", { n }) });

      edit({ "default.json": { a: { n: 1 } } });

      expect((await app.current.admin.reload()).rebuilt).to.deep.equal(["a"]);
      expect(app.current.admin).to.have.keys("status", "health", "fail", "reload", "stop");
    });

    it("passes a check, and outside run is an issue before anything is built", () => {
      const shape = config({ a: part("a"), app: application })(() => 1);

      expect(make().check(shape)).to.deep.equal([]);
      expect(issueOf(() => make().instantiate(shape))).to.include({
        path: "app",
        message: "application is available only under run()",
      });
      expect(log).to.deep.equal([]);
    });
  });

  describe("status", () => {
    it("follows the app's life, and counts the reloads that changed something", async () => {
      const states: string[] = [];
      const watcher = hooked("a", { n, app: application }, (life, { app }) => {
        life.onStart(() => states.push(app.status().state));
        life.onClose(() => states.push(app.status().state));
      });
      const events: any[] = [];
      const { app, edit } = await started({ "default.json": {} }, { a: watcher }, { onEvent: (e) => events.push(e) });
      expect(app.status()).to.have.keys("state", "generation", "appliedAt").and.include({ generation: 1 });

      await app.reload();
      expect(app.status()).to.nested.include({ generation: 1, "lastReload.ok": true });
      edit({ "default.json": { a: { n: 1 } } });
      await app.reload();
      edit({ "default.json": { a: { n: "x" } } });
      await rejected(app.reload());
      await app.stop();

      const status = app.status();
      expect(status).to.nested.include({ state: "stopped", generation: 2, "lastReload.ok": false });
      expect(status.lastReload!.error).to.include("is not an integer");
      expect(JSON.parse(JSON.stringify(status))).to.deep.equal(status);
      expect(states).to.deep.equal(["starting", "ready", "ready", "stopping"]);
      expect(
        events.filter(({ type }) => type === "reload").map(({ trigger, error }) => [trigger, error]),
      ).to.deep.equal([
        ["call", undefined],
        ["call", undefined],
        ["call", status.lastReload!.error],
      ]);
    });
  });

  describe("health", () => {
    const checked = (check: (values: any) => unknown, options = {}) =>
      hooked("x", { n, pin: secret.optional() }, (life, values) => life.onHealth(() => check(values)), options);

    it("runs all checks at once, and says why each failed, with no secret", async () => {
      const shape = {
        hangs: checked(never, { timeout: 20 }),
        fine: checked(() => 0),
        refuses: checked(async () => false),
        throws: checked(({ pin }) => expect.fail(`denied for ${pin}`)),
      };
      const { app } = await started({ "default.json": { throws: { pin: "hunter2-hunter2" } } }, shape);

      const { ok, checks } = await app.health();

      expect(ok).to.equal(false);
      expect(checks.map(({ ms, ...rest }) => (expect(ms).to.be.at.least(0), rest))).to.deep.equal([
        { path: "hangs", ok: false, message: "the check did not finish in 20 ms" },
        { path: "fine", ok: true },
        { path: "refuses", ok: false, message: "the check returned false" },
        { path: "throws", ok: false, message: "denied for [secret]" },
      ]);
    });

    it("asks only the instances in service, and is ok only while the app is ready", async () => {
      const ready = gate();
      const db = ref(
        "db",
        checked(({ n }) => log.push(`check ${n}`)),
      );
      const slow = config({ n })(({ n }) => n === 1 && ready.opened);
      const { app, edit } = await started({ "default.json": {} }, { each: scoped(db), slow });
      const scope = await app.current.each.open();

      edit({ "default.json": { db: { n: 1 }, slow: { n: 1 } } });
      const reloading = app.reload();
      await until(() => log.includes("+x1"));
      const during = await app.health();
      ready.open();
      await reloading;
      const after = await app.health();
      const stopping = app.stop();

      expect([during.ok, after.ok, (await app.health()).ok]).to.deep.equal([true, true, false]);
      expect(log.filter((line) => line.startsWith("check")).slice(0, 3)).to.deep.equal([
        "check 0",
        "check 1",
        "check 1",
      ]);
      await Promise.all([scope.dispose(), stopping]);
    });
  });

  it("stops in order after fail(), and rejects stopped", async () => {
    const shape = { worker: hooked("worker", { pool: part("pool"), pin: secret }) };
    const { app } = await started({ "default.json": { worker: { pin: "hunter2-hunter2" } } }, shape);
    const cause = new Error("lost hunter2-hunter2");

    app.fail(cause);

    const error = await rejected(app.stopped);
    expect([error.issues[0]!.message, error.cause]).to.deep.equal(["the app has failed: lost [secret]", cause]);
    expect(log.slice(2)).to.deep.equal(["~worker", "-worker", "-pool"]);
  });

  describe("a stop during the start", () => {
    const hanging = {
      factory: (life: Lifecycle) => (life.signal.addEventListener("abort", () => log.push("abort")), never()),
      start: (life: Lifecycle) => (life.signal.addEventListener("abort", () => log.push("abort")), life.onStart(never)),
    };
    for (const [what, hang] of Object.entries(hanging)) {
      it(`aborts a ${what} that hangs, closes what was built, and starts nothing more`, async () => {
        const { seen, admin } = controls();
        const worker = part("worker", {}, { start: () => log.push("take a job") });
        const running = rejected(run(make(), { admin, db: hooked("db", {}, hang), worker }, quiet));
        await until(() => log.includes("+worker"));

        await seen.app.stop();

        expect((await running).message).to.include("has been stopped");
        expect(log).to.include.members(["abort", "-db!", "-worker"]).and.not.include("take a job");
        expect(seen.app.status().state).to.equal("stopped");
      });
    }

    it("rejects with the error of fail()", async () => {
      const broken = hooked("a", { app: application }, (life, { app }) =>
        life.onStart(() => app.fail(new Error("no"))),
      );

      expect((await rejected(run(make(), { broken }, quiet))).message).to.include("the app has failed: no");
      expect(log).to.deep.equal(["+a", "~a", "-a"]);
    });
  });

  it("calls every closer within stopTimeout, and reports what is unfinished by path", async () => {
    const pool = ref(
      "pool",
      hooked("pool", {}, (life) => life.onClose(never)),
    );
    const server = hooked("server", { streams: scoped(part("stream", { pool })) }, (life) => {
      life.onDrain(never);
      life.onClose(never);
    });
    const shape = { server, worker: hooked("worker", { pool }) };
    const { app } = await started({ "default.json": {} }, shape, { timeout: "1h", stopTimeout: 200 });
    await app.current.server.streams.open();
    log.length = 0;

    const { issues } = await rejected(app.stop());

    expect(log).to.deep.equal(["~worker", "~server", "~pool", "-worker", "-server", "-stream", "-pool"]);
    expect(
      issues.map(({ path, message }) => `${path}: ${message.replace(/ as stopTimeout ran out.*/, "")}`),
    ).to.deep.equal([
      "server: it was still draining",
      "server: it was still closing",
      "server.streams: a scope was still open",
      "pool: it was still closing",
    ]);
  });

  describe("retry", () => {
    let isDown = true;
    beforeEach(() => (isDown = true));
    const db = hooked("db", { n }, (_, { n }) => n === 1 && isDown && expect.fail("the database is down"));

    it("gets through a start, and shows the failure meanwhile", async () => {
      const { seen, admin } = controls();
      const starting = started({ "default.json": { db: { n: 1 } } }, { admin, db }, { retry: "1m" });
      await until(() => seen.app?.status().lastReload);
      expect(seen.app.status()).to.nested.include({ state: "starting", "lastReload.ok": false });

      isDown = false;
      const { app, warnings } = await starting;

      expect(app.status()).to.include({ state: "ready", generation: 1 }).and.not.have.property("lastReload");
      expect(warnings[0]!.message).to.include("will be tried again").and.include("is down");
    });

    it("gets through a reload, reading the sources afresh", async () => {
      const triggers: string[] = [];
      const onEvent = ({ trigger }: any) => trigger && triggers.push(trigger);
      const { app, edit } = await started({ "default.json": {} }, { db }, { retry: "1m", onEvent });

      edit({ "default.json": { db: { n: 1 } } });
      const reloading = app.reload();
      await until(() => app.status().lastReload);
      expect(app.status().lastReload!.error).to.include("is down");
      edit({ "default.json": { db: { n: 2 } } });
      await reloading;

      expect([app.current.db.n, triggers[0], triggers.at(-1)]).to.deep.equal([2, "call", "retry"]);
      expect(app.status()).to.nested.include({ generation: 2, "lastReload.ok": true });
    });

    it("tries a resolver again", async () => {
      let calls = 0;
      const resolvers = { vault: async () => (++calls < 3 ? expect.fail("sealed") : "open") };

      const { app } = await started(
        { "default.json": { key: "${vault:k}" } },
        { key: str },
        { resolvers, retry: "1m" },
      );

      expect([app.current.key, calls]).to.deep.equal(["open", 3]);
    });

    it("does not retry a fault in the configuration", async () => {
      for (const n of ["x", "${UNSET}", "${vualt:k}"]) {
        const { injector, warnings } = injectorWith({ db: { n } });
        await rejected(run(injector, { db }, { ...quiet, retry: "1h" }));
        expect(warnings).to.deep.equal([]);
      }
    });

    it("gives up after its duration, and at a stop", async () => {
      const { seen, admin } = controls();
      const attempt = (retry: unknown) =>
        rejected(run(make({ db: { n: 1 } }), { admin, db }, { ...quiet, retry } as any));

      expect(summary((await attempt(150)).issues)).to.deep.equal(["factory-failed db"]);
      expect(log.filter((line) => line === "+db1").length).to.be.within(2, 4);
      const endless = attempt("1h");
      await until(() => seen.app.status().state === "starting");
      await seen.app.stop();

      expect(everything(await endless)).to.include("has been stopped");
    });
  });

  it("refuses options that cannot work", async () => {
    for (const options of [{ stopDelay: "5s", stopTimeout: "5s" }, { signals: ["SIGTREM"] }, { retry: true }]) {
      expect(summary((await rejected(run(make(), {}, options as any))).issues)).to.deep.equal(["usage "]);
    }
  });
});
