import { type Builder, config, ref } from "config-injector";
import { type Connection, type Queryable, type Store, store } from "./store.js";

/** It begins at its first query, so a request that makes none takes no connection. */
export class Transaction implements Queryable {
  #connection: Promise<Connection> | undefined;

  constructor(private readonly store: Store) {}

  async query<Row extends object>(sql: string, values?: unknown[]): Promise<{ rows: Row[] }> {
    return (await (this.#connection ??= this.#begin())).query<Row>(sql, values);
  }

  async end(how: "COMMIT" | "ROLLBACK"): Promise<void> {
    const connection = await this.#connection?.catch(() => undefined);
    this.#connection = undefined;
    await connection?.query(how).finally(() => connection.release());
  }

  async #begin(): Promise<Connection> {
    const connection = await this.store.connect();
    await connection.query("BEGIN").catch((error: unknown) => {
      connection.release();
      throw error;
    });
    return connection;
  }
}

/** One for each request. What has not been committed when its scope closes is rolled back. */
export const transaction: Builder<Transaction> = ref(
  "transaction",
  config([{ store }], { perScope: true, dispose: (open: Transaction) => open.end("ROLLBACK") })(Transaction),
);
