import { type Builder, config, type Lifecycle, lifecycle, ref } from "config-injector";
import { type Connection, type Queryable, type Store, store } from "./store.js";

/** It begins at its first query, so a request that makes none takes no connection. */
export class Transaction implements Queryable {
  #connection: Promise<Connection> | undefined;

  constructor(
    private readonly store: Store,
    private readonly life: Lifecycle,
  ) {}

  async query<Row extends object>(sql: string, values?: unknown[]): Promise<{ rows: Row[] }> {
    // A shutdown that ran out of time has rolled back, and the connection is no longer this request's.
    this.life.signal.throwIfAborted();
    return (await (this.#connection ??= this.#begin())).query<Row>(sql, values);
  }

  async #begin(): Promise<Connection> {
    const connection = await this.store.connect();
    // These run last registered first. If the commit fails, so does the request.
    this.life.onClose(() => connection.release());
    this.life.onClose(({ failed }) => connection.query(failed ? "ROLLBACK" : "COMMIT"));
    await connection.query("BEGIN");
    return connection;
  }
}

/** One for each request. It is committed when the request succeeds, and rolled back when the request throws. */
export const transaction: Builder<Transaction> = ref(
  "transaction",
  config([{ store }, { life: lifecycle }], { perScope: true })(Transaction),
);
