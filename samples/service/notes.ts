import { config } from "config-injector";
import { inject, injectable } from "inversify";
import { STORE, type Store, store } from "./store.js";

export interface Note {
  id: number;
  text: string;
}

@config({ store })
export class Notes {
  constructor(private readonly args: { store: Store }) {}

  async add(text: string): Promise<Note> {
    return (await this.args.store.query<Note>("INSERT INTO notes (text) VALUES ($1) RETURNING *", [text])).rows[0];
  }

  async find(id: number): Promise<Note | undefined> {
    return (await this.args.store.query<Note>("SELECT * FROM notes WHERE id = $1", [id])).rows[0];
  }
}

@config({ store })
export class Health {
  constructor(private readonly args: { store: Store }) {}

  async check(): Promise<{ ok: true }> {
    await this.args.store.query("SELECT 1");
    return { ok: true };
  }
}

/** An ordinary inversify class, which knows nothing of the configuration. */
@injectable()
export class Statistics {
  constructor(@inject(STORE) private readonly store: Store) {}

  async read(): Promise<{ notes: number }> {
    return (await this.store.query<{ notes: number }>("SELECT count(*)::int AS notes FROM notes")).rows[0];
  }
}
