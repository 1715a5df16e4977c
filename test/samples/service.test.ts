import { once } from "node:events";
import { cpSync, symlinkSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { expect } from "chai";
import { answers, freePort, mountSecret, takePort } from "../deployment.js";
import { Postgres } from "../postgres.js";
import { folder, node, output, pause, project, root, start, tsx, until, write } from "../support.js";

const main = [...tsx, "samples/service/main.ts"];
const base = { TSX_TSCONFIG_PATH: "samples/service/tsconfig.json", PORT: "0" };

const closedInOrder = /"msg":"close app"}\n.*"msg":"close store"}\n$/;

function expectRoundTrip(text: string) {
  expect(text).to.match(
    /POST \/notes → 201[^]*GET \/notes\/\d+ → 200 .*"hello"[^]*GET \/statistics → 200 {"notes":[1-9]/,
  );
  expect(text).to.match(closedInOrder);
}

const launched: ReturnType<typeof start>[] = [];

function launch(env: Record<string, string | undefined>, cwd: string) {
  launched.push(start([...main, "--serve"], { env, cwd }));
  return launched.at(-1)!;
}

/** A project with a copy of the sample, whose configuration a test may edit. */
function copyOfSample() {
  const cwd = project({});
  cpSync(join(root, "samples"), join(cwd, "samples"), { recursive: true });
  for (const name of ["inversify", "fastify", "pino", "pg", "@electric-sql"]) {
    symlinkSync(join(root, "node_modules", name), join(cwd, "node_modules", name));
  }
  return { cwd, edit: (local: object) => write(cwd, { "samples/service/config/local.json": local }) };
}

async function serving(env: Record<string, string | undefined>, cwd = root) {
  const running = launch(env, cwd);
  await until(() => running.seen.stdout.includes("listening") || running.child.exitCode !== null);
  expect(running.seen.stdout, running.seen.stderr).to.include("listening");
  return { ...running, address: /http:\S+/.exec(running.seen.stdout)![0] };
}

const headers = { authorization: "Bearer a-test-token", "content-type": "application/json" };
const times = (text: string, line: string) => text.split(line).length - 1;

/** Adds a note, and resolves to the status of the answer or to the error of the connection. */
const post = (address: string, text = "x") =>
  fetch(`${address}/notes`, { method: "POST", headers, body: JSON.stringify({ text }) }).then(
    async (answer) => (await answer.text(), answer.status),
    (error) => String(error.cause ?? error),
  );

/** Reads the event stream. `ended` rejects if the stream is cut off. */
async function subscribe(address: string) {
  const { body } = await fetch(`${address}/events`, { headers });
  const read = async () => {
    for await (const text of body!.pipeThrough(new TextDecoderStream())) stream.text += text;
  };
  const stream = { text: "", isOpen: true, ended: read().finally((): boolean => (stream.isOpen = false)) };
  return stream;
}

describe("the service sample", () => {
  afterEach(() => launched.splice(0).forEach(({ child }) => child.kill("SIGKILL")));

  it("writes and reads a record with no set-up, and shuts down in order", () => {
    expectRoundTrip(output(node(main, { env: base })));
  });

  it("logs its start with durations, and changes its log level without rebuilding anything", () => {
    const printed = output(node(main, { env: base }));

    expect(printed).to.match(/"ms":[1-9]\d*,"msg":"build store"[^]*"ms":\d+,"msg":"start app"/);
    expect(printed).to.match(/rebuilt: nothing\nkept: app, store\n.*"request":"req-3","msg":"added note 2"/);
    expect(printed).not.to.include("added note 1");
  });

  it("keeps an event stream through a new log level, and ends it when its server is replaced", async () => {
    const { cwd, edit } = copyOfSample();
    const { child, seen, ended, address } = await serving({ ...base, API_TOKEN: "a-test-token" }, cwd);
    const stream = await subscribe(address);
    const port = await freePort();

    edit({ log: { level: "debug" } });
    await until(() => seen.stdout.includes("rebuilt: nothing"));
    await post(address, "hello");
    await until(() => stream.text !== "");
    edit({ app: { port } });
    await stream.ended;

    expect(stream.text).to.equal('data: {"id":1,"text":"hello"}\n\n');
    expect(await post(`http://127.0.0.1:${port}`)).to.equal(201);
    child.kill("SIGTERM");
    expect([await ended, seen.stderr]).to.deep.equal([0, ""]);
  });

  it("answers each request that it has accepted when SIGTERM comes, from one pool", async () => {
    const { child, seen, ended, address } = await serving({ ...base, API_TOKEN: "a-test-token" });
    const posts = Array.from({ length: 20 }, () =>
      request(`${address}/notes`, { method: "POST", headers: { ...headers, expect: "100-continue" } }),
    );
    const statuses = posts.map(async (each) => (await once(each, "response"))[0].resume().statusCode);
    await Promise.all(posts.map((each) => once(each, "continue")));

    for (const each of posts.slice(0, 10)) each.end('{"text": "before"}');
    child.kill("SIGTERM");
    while (await fetch(`${address}/live`).catch(() => false)) await pause(20);
    for (const each of posts.slice(10)) each.end('{"text": "during"}');

    expect(await Promise.all(statuses)).to.deep.equal(Array(20).fill(201));
    expect(await ended).to.equal(0);
    expect(times(seen.stdout, "build store")).to.equal(1);
    expect(seen.stdout).to.match(closedInOrder);
  });

  it("serves until SIGTERM", async () => {
    const { child, seen, ended } = start([...main, "--serve"], { env: base });
    try {
      await until(() => seen.stdout.includes("listening"));
      const address = /http:\S+/.exec(seen.stdout)![0];
      const statuses = ["live", "ready", "statistics", "events"].map((path) => answers(`${address}/${path}`));
      expect(await Promise.all(statuses)).to.deep.equal([200, 200, 401, 401]);
    } finally {
      child.kill("SIGTERM");
    }
    expect(await ended).to.equal(0);
    expect(seen.stdout).to.match(closedInOrder);
  });

  it("names the variables that production lacks", () => {
    const { status, stderr } = node(main, { env: { ...base, APP_ENV: "production" } });
    expect(status).to.equal(1);
    expect(stderr).to.include("API_TOKEN is not set").and.include("DB_PASSWORD is not set");
  });

  describe("on a PostgreSQL server", () => {
    let postgres: Postgres;
    let production: Record<string, string>;

    beforeEach(async function () {
      postgres = await Postgres.create(this);
      const database = { DB_NAME: "postgres", DB_PORT: String(postgres.port), DB_PASSWORD: postgres.password };
      production = { ...base, ...database, APP_ENV: "production", API_TOKEN: "a-test-token" };
    });
    afterEach(() => postgres?.remove());

    it("runs its production config", () => {
      expectRoundTrip(output(node(main, { env: production })));
      const { status, stdout, stderr } = node(main, { env: { ...production, DB_PASSWORD: "wrong-one", RETRY: "0s" } });
      expect(status).to.equal(1);
      expect(stderr).to.include('store: the factory "postgres" failed');
      expect(stdout + stderr).not.to.include("wrong-one");
    });

    it("rolls back a request that throws, and fails a request whose commit fails", async () => {
      const { address } = await serving(production);
      await postgres.query("ALTER TABLE notes ADD UNIQUE (text) DEFERRABLE INITIALLY DEFERRED");
      const statuses = [await post(address, "once"), await post(address, "once")];
      await postgres.query("ALTER TABLE history ADD CHECK (false) NOT VALID");
      statuses.push(await post(address, "with no history"));

      expect(statuses).to.deep.equal([201, 500, 500]);
      expect(await postgres.query("SELECT text FROM notes")).to.deep.equal([{ text: "once" }]);
    });

    const interruptions = {
      "ends its connection": () =>
        postgres.query("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event = 'PgSleep'"),
      restarts: () => postgres.stop().then(() => postgres.start()),
      "quits at once and recovers": () => postgres.stop("SIGQUIT").then(() => postgres.start()),
    };
    for (const [what, interrupt] of Object.entries(interruptions)) {
      it(`fails only the request whose transaction is open when the server ${what}`, async () => {
        const { child, ended, address } = await serving(production);
        await postgres.query("ALTER TABLE notes ADD CHECK (text <> 'slow' OR pg_sleep(60) IS NULL)");
        const slow = post(address, "slow");
        const isSleeping = "SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
        while ((await postgres.query(isSleeping)).length === 0) await pause(20);

        await interrupt();

        expect([await slow, await post(address), await post(address)]).to.deep.equal([500, 201, 201]);
        child.kill("SIGTERM");
        expect(await ended).to.equal(0);
      });
    }

    /** Two database users that take turns in a mounted secret. */
    async function rotatingUsers() {
      const roles = ["blue", "green"];
      for (const role of roles) {
        await postgres.query(`CREATE ROLE ${role} LOGIN IN ROLE notes; ALTER ROLE ${role} SET ROLE notes`);
      }
      const DB_SECRET = folder();
      const rotate = async (turn: number) => {
        await postgres.query(`ALTER ROLE ${roles[turn % 2]} PASSWORD 'rotated-${turn}'`);
        mountSecret(DB_SECRET, { username: roles[turn % 2]!, password: `rotated-${turn}` });
      };
      const connected = async () =>
        (await postgres.query("SELECT usename FROM pg_stat_activity WHERE usename <> 'notes'")).map(
          (row) => row.usename,
        );
      await rotate(0);
      return { rotate, connected, env: { ...production, APP_ENV: "kubernetes", DB_SECRET, STOP_DELAY: "2s" } };
    }

    /** Keep-alive clients that add notes until they are stopped. */
    function load(address: string, count: number) {
      const statuses: unknown[] = [];
      let isLoading = true;
      const clients = Array.from({ length: count }, async () => {
        for (let sent = 0; isLoading && sent < 20_000; sent++) {
          statuses.push(await post(address));
          await pause(5);
        }
      });
      const stop = () => ((isLoading = false), Promise.all(clients));
      /** Waits for 50 more answers, and takes all that have come since the last call. */
      const take = async () => {
        const wanted = statuses.length + 50;
        await until(() => statuses.length >= wanted);
        return statuses.splice(0);
      };
      return { statuses, stop, take };
    }

    it("has its credentials rotated 20 times under load, with a wrong one among them", async () => {
      const { rotate, connected, env } = await rotatingUsers();
      const { child, seen, ended, address } = await serving(env);
      const { statuses, stop } = load(address, 8);

      try {
        for (let turn = 1; turn <= 20; turn++) {
          if (turn === 10) {
            mountSecret(env.DB_SECRET, { username: "blue", password: "the-wrong-password" });
            await until(() => seen.stderr.includes("not reloaded"));
          }
          await rotate(turn);
          await until(() => times(seen.stdout, "rebuilt: store\n") === turn);
        }
        // Each pool but the last is closed, and so is that of each failed attempt.
        await until(() => times(seen.stdout, "close store") === times(seen.stdout, "build store") - 1);
      } finally {
        await stop();
      }
      const users = await connected();

      expect(new Set(statuses)).to.deep.equal(new Set([201]));
      expect(statuses.length).to.be.above(200);
      expect(new Set(users)).to.deep.equal(new Set(["blue"]));
      expect(users.length).to.be.within(1, 10);
      expect([times(seen.stdout, "listening"), times(seen.stdout, "rebuilt: store\n")]).to.deep.equal([1, 20]);
      expect(seen.stdout + seen.stderr).not.to.match(/wrong-password|rotated-/);
      child.kill("SIGTERM");
      expect(await ended).to.equal(0);
    });

    it("goes through a boot with no database, a rotation, a restart, a port that is taken, and SIGTERM", async () => {
      const { rotate, connected, env } = await rotatingUsers();
      const { cwd, edit } = copyOfSample();
      const probes = () => Promise.all([answers(`${address}/live`), answers(`${address}/ready`)]);

      await postgres.stop();
      const { child, seen, ended } = launch(env, cwd);
      await until(() => times(seen.stderr, "will be tried again") >= 2);
      await postgres.start();
      await until(() => seen.stdout.includes("listening"));
      const address = /http:\S+/.exec(seen.stdout)![0];
      const stream = await subscribe(address);
      const clients = load(address, 4);
      const taken = await takePort();
      const [whileUp, whileDown]: [unknown[], unknown[]] = [[], []];

      try {
        await rotate(1);
        await until(() => seen.stdout.includes("rebuilt: store"));
        whileUp.push(...(await clients.take()));
        expect(await probes()).to.deep.equal([200, 200]);

        whileUp.push(...clients.statuses.splice(0));
        await postgres.stop();
        expect(await probes()).to.deep.equal([200, 503]);
        whileDown.push(...(await clients.take()));
        await postgres.start();
        whileDown.push(...(await clients.take()));
        expect(await probes()).to.deep.equal([200, 200]);

        edit({ app: { port: taken.port } });
        await until(() => times(seen.stderr, "EADDRINUSE") >= 2);
        whileUp.push(...(await clients.take()));
        expect(stream.isOpen).to.equal(true);

        // As a load balancer does, the clients go on until the app says that it is not ready.
        child.kill("SIGTERM");
        while ((await answers(`${address}/ready`)) === 200) await pause(20);
        expect(await probes()).to.deep.equal([200, 503]);
      } finally {
        await clients.stop();
        taken.release();
      }
      whileUp.push(...clients.statuses);
      await stream.ended;

      expect(await ended, seen.stderr).to.equal(0);
      expect(new Set(whileUp)).to.deep.equal(new Set([201]));
      expect(new Set(whileDown)).to.deep.equal(new Set([201, 500]));
      const added = [...whileUp, ...whileDown].filter((status) => status === 201).length;
      expect(times(stream.text, "data: ")).to.equal(added);
      // A commit can take effect though the restart cuts off its answer.
      expect((await postgres.query("SELECT FROM notes")).length).to.be.within(added, added + 4);
      expect(seen.stdout).to.match(closedInOrder);
      expect(await connected()).to.deep.equal([]);
      expect(seen.stdout + seen.stderr).not.to.include("rotated-");
    });
  });
});
