import { config } from "config-injector";
import { inject, injectable } from "inversify";
import type { Logger } from "pino";
import { log } from "./logging.js";
import { type Queryable, STORE } from "./store.js";
import { transaction } from "./transaction.js";

export interface Note {
  id: number;
  text: string;
}

@config([{ transaction }, { log }])
export class Notes {
  constructor(
    private readonly transaction: Queryable,
    private readonly log: Logger,
  ) {}

  async add(text: string): Promise<Note> {
    const [note] = (await this.transaction.query<Note>("INSERT INTO notes (text) VALUES ($1) RETURNING *", [text]))
      .rows;
    this.log.info(`added note ${note.id}`);
    return note;
  }

  async find(id: number): Promise<Note | undefined> {
    return (await this.transaction.query<Note>("SELECT * FROM notes WHERE id = $1", [id])).rows[0];
  }
}

/** It shares the request's transaction, and so sees a note that is not yet committed. */
@config([{ transaction }])
export class History {
  constructor(private readonly transaction: Queryable) {}

  async record({ id }: Note, event: string): Promise<void> {
    await this.transaction.query("INSERT INTO history VALUES ($1, $2)", [id, event]);
  }
}

/** An ordinary inversify class, which knows nothing of the configuration. */
@injectable()
export class Statistics {
  constructor(@inject(STORE) private readonly store: Queryable) {}

  async read(): Promise<{ notes: number }> {
    return (await this.store.query<{ notes: number }>("SELECT count(*)::int AS notes FROM notes")).rows[0];
  }
}
