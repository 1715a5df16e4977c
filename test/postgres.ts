import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "chai";
import pg from "pg";
import { freePort } from "./deployment.js";
import { need, until } from "./support.js";

// Debian keeps the server's programs off the PATH, in a folder for each version.
const debian = "/usr/lib/postgresql";
const versions = existsSync(debian) ? readdirSync(debian).toSorted((a, b) => Number(b) - Number(a)) : [];
const program = (name: string) => versions.map((each) => join(debian, each, "bin", name)).find(existsSync) ?? name;

/** PostgreSQL refuses to run as root. */
function owner() {
  const id = (flag: string) => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
  return process.getuid?.() === 0 ? { uid: id("-u"), gid: id("-g") } : undefined;
}

/** A throwaway server on loopback, which a test can stop and start again. Its superuser is `notes`. */
export class Postgres {
  readonly password = `${randomUUID()}$tail`;
  readonly #as = { ...owner(), cwd: mkdtempSync(join(tmpdir(), "config-injector-postgres-")) };
  #server: ChildProcess | undefined;

  private constructor(readonly port: number) {}

  /** Starts a new server. Where PostgreSQL is not installed, the test is skipped, or in CI fails. */
  static async create(test: Mocha.Context) {
    need(test, program("initdb"));
    const postgres = new Postgres(await freePort());
    const { cwd, uid, gid } = postgres.#as;
    writeFileSync(join(cwd, "password"), postgres.password);
    if (uid !== undefined) for (const path of [cwd, join(cwd, "password")]) chownSync(path, uid, gid!);
    const args = ["-D", "data", "-U", "notes", "--auth=scram-sha-256", "--pwfile=password", "--no-sync", "--no-locale"];
    execFileSync(program("initdb"), args, postgres.#as);
    await postgres.start();
    return postgres;
  }

  async start() {
    const args = ["-D", "data", "-h", "127.0.0.1", "-p", String(this.port), "-k", "", "-F"];
    const server = (this.#server = spawn(program("postgres"), args, this.#as));
    let log = "";
    server.stderr.on("data", (chunk) => (log += chunk));
    await until(() => log.includes("ready to accept connections") || server.exitCode !== null);
    expect(server.exitCode, log).to.equal(null);
  }

  /** SIGINT is PostgreSQL's fast shutdown, and SIGQUIT its immediate one. */
  async stop(signal: "SIGINT" | "SIGQUIT" = "SIGINT") {
    if (this.#server?.kill(signal)) await once(this.#server, "close");
  }

  async remove() {
    await this.stop("SIGQUIT");
    rmSync(this.#as.cwd, { recursive: true, force: true });
  }

  /** Runs SQL as the superuser, on a connection of its own. */
  async query(sql: string) {
    const { port, password } = this;
    const client = new pg.Client({ host: "127.0.0.1", port, user: "notes", password, database: "postgres" });
    await client.connect();
    return (await client.query(sql).finally(() => client.end())).rows;
  }
}
