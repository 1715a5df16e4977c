import { once } from "node:events";
import { renameSync, symlinkSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { expect } from "chai";
import pg from "pg";
import { folder, node, output, pause, start, tsx, until, write } from "../support.js";

const main = [...tsx, "samples/service/main.ts"];
const base = { TSX_TSCONFIG_PATH: "samples/service/tsconfig.json", PORT: "0" };

function expectRoundTrip(text: string) {
  expect(text).to.match(
    /POST \/notes → 201[^]*GET \/notes\/\d+ → 200 .*"hello"[^]*GET \/statistics → 200 {"notes":[1-9]/,
  );
  expect(text).to.match(/closed the server\nclosed the store\n$/);
}

/** The server that CI starts. Without one, the test is skipped. */
function postgres(test: Mocha.Context) {
  const { TEST_POSTGRES_PORT: DB_PORT, TEST_POSTGRES_PASSWORD: DB_PASSWORD } = process.env;
  if (DB_PORT !== undefined) return { DB_PORT, DB_PASSWORD };
  console.log("\n  skipped a PostgreSQL test: no server is named by TEST_POSTGRES_PORT");
  return test.skip();
}

async function serving(env: Record<string, string | undefined>) {
  const running = start([...main, "--serve"], { env });
  await until(() => running.seen.stdout.includes("listening") || running.child.exitCode !== null);
  expect(running.seen.stdout, running.seen.stderr).to.include("listening");
  return { ...running, address: /http:\S+/.exec(running.seen.stdout)![0] };
}

const headers = { authorization: "Bearer a-test-token", "content-type": "application/json" };
const times = (text: string, line: string) => text.split(line).length - 1;

describe("the service sample", () => {
  it("writes and reads a record with no set-up, and shuts down in order", () => {
    expectRoundTrip(output(node(main, { env: base })));
  });

  it("shows a reload, after which each request logs through its own child of the new logger", () => {
    const printed = output(node(main, { env: base }));

    expect(printed).to.match(/rebuilt: logger\nkept: app, store\n.*"request":"req-3","msg":"added note 2"/);
  });

  it("answers each request that it has accepted when SIGTERM comes, from one pool", async () => {
    const { child, seen, ended, address } = await serving({ ...base, API_TOKEN: "a-test-token" });
    const posts = Array.from({ length: 20 }, () =>
      request(`${address}/notes`, { method: "POST", headers: { ...headers, expect: "100-continue" } }),
    );
    const answers = posts.map(async (post) => (await once(post, "response"))[0].resume().statusCode);
    await Promise.all(posts.map((post) => once(post, "continue")));

    for (const post of posts.slice(0, 10)) post.end('{"text": "before"}');
    child.kill("SIGTERM");
    while (await fetch(`${address}/health`).catch(() => false)) await pause(20);
    for (const post of posts.slice(10)) post.end('{"text": "during"}');

    expect(await Promise.all(answers)).to.deep.equal(Array(20).fill(201));
    expect(await ended).to.equal(0);
    expect(times(seen.stdout, "opened the store")).to.equal(1);
    expect(seen.stdout).to.match(/closed the server\nclosed the store\n$/);
  });

  it("serves until SIGTERM", async () => {
    const { child, seen, ended } = start([...main, "--serve"], { env: base });
    try {
      await until(() => seen.stdout.includes("listening"));
      const address = /http:\S+/.exec(seen.stdout)![0];
      expect([(await fetch(`${address}/health`)).status, (await fetch(`${address}/statistics`)).status]).to.deep.equal([
        200, 401,
      ]);
    } finally {
      child.kill("SIGTERM");
    }
    expect(await ended).to.equal(0);
    expect(seen.stdout).to.match(/closed the server\nclosed the store\n$/);
  });

  it("names the variables that production lacks", () => {
    const { status, stderr } = node(main, { env: { ...base, APP_ENV: "production" } });
    expect(status).to.equal(1);
    expect(stderr).to.include("API_TOKEN is not set").and.include("DB_PASSWORD is not set");
  });

  it("runs its production config against a PostgreSQL server", function () {
    const { DB_PORT, DB_PASSWORD } = postgres(this);
    const env = {
      ...base,
      APP_ENV: "production",
      API_TOKEN: "a-test-token",
      DB_NAME: "postgres",
      DB_PORT,
      DB_PASSWORD,
    };
    expectRoundTrip(output(node(main, { env })));
    const { status, stderr } = node(main, { env: { ...env, DB_PASSWORD: "wrong-one" } });
    expect(status).to.equal(1);
    expect(stderr).to.include('store: the factory "postgres" failed').and.not.include("wrong-one");
  });

  it("has its database credentials rotated 20 times under load, with a wrong one among them", async function () {
    const { DB_PORT, DB_PASSWORD } = postgres(this);
    const admin = new pg.Client({
      host: "127.0.0.1",
      port: Number(DB_PORT),
      user: "notes",
      password: DB_PASSWORD,
      database: "postgres",
    });
    const run = `r${process.pid}`;
    const roles = [`${run}_blue`, `${run}_green`];
    await admin.connect();
    await admin.query(`CREATE DATABASE ${run}`);
    for (const role of roles) {
      await admin.query(`CREATE ROLE ${role} LOGIN IN ROLE notes; ALTER ROLE ${role} SET ROLE notes`);
    }
    const connected = async () =>
      (await admin.query("SELECT usename FROM pg_stat_activity WHERE datname = $1", [run])).rows.map(
        (row) => row.usename,
      );
    const DB_SECRET = folder();
    for (const name of ["username", "password"]) symlinkSync(`..data/${name}`, join(DB_SECRET, name));
    const mount = (version: string, username: string, password: string) => {
      write(join(DB_SECRET, version), { username, password });
      symlinkSync(version, join(DB_SECRET, "..next"));
      renameSync(join(DB_SECRET, "..next"), join(DB_SECRET, "..data"));
    };
    const rotate = async (turn: number) => {
      await admin.query(`ALTER ROLE ${roles[turn % 2]} PASSWORD 'rotated-${turn}'`);
      mount(`..${turn}`, roles[turn % 2]!, `rotated-${turn}`);
    };
    await rotate(0);
    const { child, seen, ended, address } = await serving({
      ...base,
      APP_ENV: "kubernetes",
      API_TOKEN: "a-test-token",
      DB_NAME: run,
      DB_PORT,
      DB_SECRET,
    });
    const statuses: unknown[] = [];
    let isLoading = true;
    const clients = Array.from({ length: 8 }, async () => {
      for (let sent = 0; isLoading && sent < 20_000; sent++) {
        const posting = fetch(`${address}/notes`, { method: "POST", headers, body: '{"text": "x"}' });
        statuses.push(await posting.then(async (answer) => (await answer.text(), answer.status), String));
        await pause(5);
      }
    });

    try {
      for (let turn = 1; turn <= 20; turn++) {
        if (turn === 10) {
          mount("..wrong", roles[0]!, "the-wrong-password");
          await until(() => seen.stderr.includes("not reloaded"));
        }
        await rotate(turn);
        await until(() => times(seen.stdout, "closed the store") === turn);
      }
      isLoading = false;
      await Promise.all(clients);
      const users = await connected();

      expect(new Set(statuses)).to.deep.equal(new Set([201]));
      expect(statuses.length).to.be.above(200);
      expect(new Set(users)).to.deep.equal(new Set([roles[0]]));
      expect(users.length).to.be.within(1, 10);
      expect([times(seen.stdout, "listening"), times(seen.stdout, "rebuilt: store\n")]).to.deep.equal([1, 20]);
      expect(seen.stdout + seen.stderr).not.to.match(/wrong-password|rotated-/);
    } finally {
      isLoading = false;
      child.kill("SIGTERM");
      await admin.end();
    }
    expect(await ended).to.equal(0);
  });
});
