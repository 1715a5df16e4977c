import { type Choice, config, int, oneOf, path, secret, str } from "config-injector";

/** The part that PGlite and pg have in common. */
export interface Store {
  query<Row extends object>(sql: string, values?: unknown[]): Promise<{ rows: Row[] }>;
  close(): Promise<void>;
}

/** The store's id in the container. */
export const STORE: symbol = Symbol.for("store");

async function withTable(store: Store): Promise<Store> {
  try {
    await store.query("CREATE TABLE IF NOT EXISTS notes (id serial PRIMARY KEY, text text NOT NULL)");
    return store;
  } catch (error: unknown) {
    // The injector closes what a factory returns. What a factory opens before it throws is its own to close.
    await store.close();
    throw error;
  }
}

async function close(store: Store): Promise<void> {
  await store.close();
  console.log("closed the store");
}

const pglite = config(
  { directory: path.optional().describe("Where the data is kept. Without it, in memory.") },
  { description: "PostgreSQL inside this process", dispose: close },
)(async ({ directory }): Promise<Store> => {
  const { PGlite } = await import("@electric-sql/pglite");
  return withTable(await PGlite.create(directory));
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
)(async ({ pool: max, ...connection }): Promise<Store> => {
  const { Pool } = await import("pg");
  const pool = new Pool({ ...connection, max });
  // An idle connection that the server drops is replaced at the next query.
  pool.on("error", (error: Error): void => console.error(`lost a database connection: ${error.message}`));
  return withTable({
    query: <Row extends object>(sql: string, values?: unknown[]): Promise<{ rows: Row[] }> =>
      pool.query<Row>(sql, values),
    close: (): Promise<void> => pool.end(),
  });
});

export const store: Choice<Store, Promise<Store>> = oneOf({ pglite, postgres });
