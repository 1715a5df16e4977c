import type { PGlite } from "@electric-sql/pglite";
import { type Builder, config, int, type Lifecycle, lifecycle, oneOf, path, ref, secret, str } from "config-injector";
import { logger } from "./logging.js";

export interface Queryable {
  query<Row extends object>(sql: string, values?: unknown[]): Promise<{ rows: Row[] }>;
}

/** One connection, which is its taker's alone until it is released. */
export interface Connection extends Queryable {
  release(): void;
}

/** The part that PGlite and pg have in common. */
export interface Store extends Queryable {
  connect(): Promise<Connection>;
  end(): Promise<void>;
}

/** The store's id in the container. */
export const STORE: symbol = Symbol.for("store");

/** Registers the store's hooks, and creates its tables. If a query fails, the store is closed again. */
async function open(store: Store, life: Lifecycle): Promise<Store> {
  life.onClose(() => store.end());
  life.onHealth(() => store.query("SELECT 1"));
  await store.query("CREATE TABLE IF NOT EXISTS notes (id serial PRIMARY KEY, text text NOT NULL)");
  await store.query("CREATE TABLE IF NOT EXISTS history (note integer REFERENCES notes, event text NOT NULL)");
  return store;
}

/** PGlite has one connection, so its takers queue for it. */
function poolOfOne(database: PGlite): Store {
  let free = Promise.resolve();
  return {
    async connect(): Promise<Connection> {
      const turn = free;
      let release!: () => void;
      free = new Promise((resolve) => (release = resolve));
      await turn;
      return { query: (sql, values) => database.query(sql, values), release };
    },
    async query<Row extends object>(sql: string, values?: unknown[]): Promise<{ rows: Row[] }> {
      const connection = await this.connect();
      return connection.query<Row>(sql, values).finally(() => connection.release());
    },
    end: () => database.close(),
  };
}

const pglite = config(
  { directory: path.optional().describe("Where the data is kept. Without it, in memory."), life: lifecycle },
  // Two must not have one directory open.
  { description: "PostgreSQL inside this process", exclusive: true },
)(async ({ directory, life }) => {
  const { PGlite } = await import("@electric-sql/pglite");
  return open(poolOfOne(await PGlite.create(directory)), life);
});

const postgres = config(
  {
    host: str,
    port: int.min(1).max(65535).default(5432),
    database: str,
    user: str,
    password: secret,
    pool: int.min(1).default(10).describe("The most connections to hold open."),
    life: lifecycle,
  },
  { description: "A PostgreSQL server" },
)(async ({ pool: max, life, ...connection }) => {
  const { Pool } = await import("pg");
  const pool = new Pool({ ...connection, max, connectionTimeoutMillis: 5000 });
  // A lost connection emits "error", which ends the process unless something listens. The pool listens only while the
  // connection is idle, and then repeats the event. It opens another connection for the next query.
  pool.on("connect", (client) => client.on("error", (error) => logger.warn(`lost a connection: ${error.message}`)));
  pool.on("error", () => {});
  return open(pool, life);
});

/** One for the whole service. */
export const store: Builder<Store> = ref("store", oneOf({ pglite, postgres }));
