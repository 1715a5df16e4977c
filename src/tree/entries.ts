import { fold } from "./spelling.js";

/** Up to this many keys, a scan is quicker than a table. */
const MOST_SCANNED: number = 12;

/** Tables over one array of keys, which only grows. Each is filled as far as a lookup has needed it. */
interface Tables {
  readonly exact: Map<string, number>;
  readonly folded: Map<string, number[]>;
  foldedCount: number;
}

/**
 * The keys of a record in order, with their values. No key can reach a prototype. It takes a fraction of a Map's time
 * and memory, and a copy shares its arrays with the original, so adding a key to a copy costs the same at any size.
 */
export class Entries<T> {
  size: number;
  /** For reading by index, below `size`. Both may go on past it. */
  names: string[];
  nodes: T[];
  private tables: Tables | undefined = undefined;
  /** Whether a copy may be reading `nodes`. */
  private lent: boolean = false;

  /** Takes the arrays over. No key may be there twice. `keys` may be shared, and go on past the last value. */
  constructor(keys: string[] = [], values: T[] = []) {
    this.size = values.length;
    this.names = keys;
    this.nodes = values;
  }

  static from<T>(pairs: Iterable<readonly [string, T]>): Entries<T> {
    const entries = new Entries<T>();
    for (const [key, value] of pairs) entries.set(key, value);
    return entries;
  }

  indexOf(key: string): number {
    const { names: keys, size } = this;
    if (size <= MOST_SCANNED) {
      for (let at = 0; at < size; at++) if (keys[at] === key) return at;
      return -1;
    }
    const { exact } = this.ownTables();
    while (exact.size < this.size) exact.set(keys[exact.size]!, exact.size);
    const at = exact.get(key) ?? -1;
    return at < this.size ? at : -1;
  }

  has(key: string): boolean {
    return this.indexOf(key) >= 0;
  }

  get(key: string): T | undefined {
    const at = this.indexOf(key);
    return at < 0 ? undefined : this.nodes[at];
  }

  /** The keys that differ from `key` at most in case, `-` or `_`. */
  spellingsOf(key: string): string[] {
    const table = this.ownTables();
    for (; table.foldedCount < this.size; table.foldedCount++) {
      const folded = fold(this.names[table.foldedCount]!);
      if (!table.folded.has(folded)) table.folded.set(folded, []);
      table.folded.get(folded)!.push(table.foldedCount);
    }
    return (table.folded.get(fold(key)) ?? []).filter((at) => at < this.size).map((at) => this.names[at]!);
  }

  keys(): string[] {
    return this.names.slice(0, this.size);
  }

  values(): T[] {
    return this.nodes.slice(0, this.size);
  }

  forEach(visit: (value: T, key: string) => void): void {
    for (let at = 0; at < this.size; at++) visit(this.nodes[at]!, this.names[at]!);
  }

  [Symbol.iterator](): Iterator<[string, T]> {
    return this.keys()
      .map((key, at): [string, T] => [key, this.nodes[at]!])
      .values();
  }

  copy(): Entries<T> {
    const copy = new Entries(this.names, this.nodes);
    copy.size = this.size;
    if (this.size > MOST_SCANNED) copy.tables = this.ownTables();
    copy.lent = this.lent = true;
    return copy;
  }

  set(key: string, value: T): void {
    let at = this.indexOf(key);
    if (at < 0 ? this.nodes.length > this.size : this.lent) {
      this.nodes = this.values();
      this.lent = false;
    }
    if (at < 0) {
      // Another copy has added a key of its own here.
      if (this.names.length > this.size && this.names[this.size] !== key) this.setKeys(this.keys());
      at = this.size++;
      this.names[at] = key;
    }
    this.nodes[at] = value;
  }

  /** Removes keys, in one pass however many they are. */
  delete(keys: ReadonlySet<string>): void {
    this.nodes = this.values().filter((_, at) => !keys.has(this.names[at]!));
    this.setKeys(this.keys().filter((key) => !keys.has(key)));
    this.lent = false;
    this.size = this.names.length;
  }

  private setKeys(keys: string[]): void {
    this.names = keys;
    this.tables = undefined;
  }

  private ownTables(): Tables {
    return (this.tables ??= { exact: new Map(), folded: new Map(), foldedCount: 0 });
  }
}
