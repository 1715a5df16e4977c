import type { PGlite } from "@electric-sql/pglite";
import { type Builder, config, int, oneOf, path, ref, secret, str } from "config-injector";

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

async function withTables(store: Store): Promise<Store> {
  try {
    await store.query("CREATE TABLE IF NOT EXISTS notes (id serial PRIMARY KEY, text text NOT NULL)");
    await store.query("CREATE TABLE IF NOT EXISTS history (note integer REFERENCES notes, event text NOT NULL)");
  } catch (error) {
    // The injector closes what a factory returns. What a factory opens before it throws is its own to close.
    await store.end();
    throw error;
  }
  console.log("opened the store");
  return store;
}

async function close(store: Store): Promise<void> {
  await store.end();
  console.log("closed the store");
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
  { directory: path.optional().describe("Where the data is kept. Without it, in memory.") },
  // Two must not have one directory open.
  { description: "PostgreSQL inside this process", dispose: close, exclusive: true },
)(async ({ directory }) => {
  const { PGlite } = await import("@electric-sql/pglite");
  return withTables(poolOfOne(await PGlite.create(directory)));
});

const postgres = config(
  {
    host: str,
    port: int.min(1).max(65535).default(5432),
    database: str,
    user: str,
    password: secret,
    pool: int.min(1).default(10).describe("The most connections to hold open."),
  },
  { description: "A PostgreSQL server", dispose: close },
)(async ({ pool: max, ...connection }) => {
  const { Pool } = await import("pg");
  const pool = new Pool({ ...connection, max });
  // An idle connection that the server drops is replaced at the next query.
  pool.on("error", (error) => console.error(`lost a database connection: ${error.message}`));
  return withTables(pool);
});

/** One for the whole service. */
export const store: Builder<Store> = ref("store", oneOf({ pglite, postgres }));
