import { fold } from "./spelling.js";

/** Up to this many keys, comparing each key is quicker than building and using an index. */
const MAX_KEYS_TO_SCAN: number = 12;

/**
 * Finds the position of a key in a `names` array. Copies that share the array share the index too, which is safe
 * because the array is only ever appended to. Each map is filled when a lookup first needs it.
 */
interface KeyIndex {
  readonly exact: Map<string, number>;
  /** The positions of all the keys that have the same `fold`. */
  readonly folded: Map<string, number[]>;
  /** How many keys `folded` covers so far. */
  foldedCount: number;
}

/**
 * The keys of a record in order, with their values. Unlike in a plain object, `__proto__` is an ordinary key, and keys
 * that are numbers keep their order. Most records are small, and two arrays take a fraction of the time and memory of a
 * Map.
 *
 * Copying is copy-on-write: a copy shares its arrays with the original and reads only their first `size` items. So
 * copying a record and adding a key, as each `set()` on an injector does, costs the same at any size.
 */
export class Entries<T> {
  size: number;
  /** The keys, and in `nodes` their values. Read them only below `size`: later items belong to a copy. */
  names: string[];
  nodes: T[];
  private index: KeyIndex | undefined = undefined;
  /** Whether another `Entries` may be reading `nodes`, which must then be copied before a value is replaced. */
  private sharesNodes: boolean = false;

  /**
   * Uses the arrays without copying them. The keys must be distinct. `keys` may be shared with other records, and may
   * be longer than `values`.
   */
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
    if (size <= MAX_KEYS_TO_SCAN) {
      for (let at = 0; at < size; at++) if (keys[at] === key) return at;
      return -1;
    }
    const { exact } = this.keyIndex();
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
    const index = this.keyIndex();
    for (; index.foldedCount < this.size; index.foldedCount++) {
      const folded = fold(this.names[index.foldedCount]!);
      if (!index.folded.has(folded)) index.folded.set(folded, []);
      index.folded.get(folded)!.push(index.foldedCount);
    }
    return (index.folded.get(fold(key)) ?? []).filter((at) => at < this.size).map((at) => this.names[at]!);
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
    if (this.size > MAX_KEYS_TO_SCAN) copy.index = this.keyIndex();
    copy.sharesNodes = this.sharesNodes = true;
    return copy;
  }

  set(key: string, value: T): void {
    const at = this.indexOf(key);
    if (at < 0) return this.append(key, value);
    if (this.sharesNodes) this.unshareNodes();
    this.nodes[at] = value;
  }

  /** Removes keys, in one pass however many they are. */
  delete(keys: ReadonlySet<string>): void {
    this.nodes = this.values().filter((_, at) => !keys.has(this.names[at]!));
    this.setKeys(this.keys().filter((key) => !keys.has(key)));
    this.sharesNodes = false;
    this.size = this.names.length;
  }

  /** Appending to a shared array does not disturb the other users, unless one of them has appended to it already. */
  private append(key: string, value: T): void {
    const at = this.size;
    if (this.nodes.length > at) this.unshareNodes();
    if (this.names.length > at && this.names[at] !== key) this.setKeys(this.keys());
    this.names[at] = key;
    this.nodes[at] = value;
    this.size++;
  }

  private unshareNodes(): void {
    this.nodes = this.values();
    this.sharesNodes = false;
  }

  private setKeys(keys: string[]): void {
    this.names = keys;
    this.index = undefined;
  }

  private keyIndex(): KeyIndex {
    return (this.index ??= { exact: new Map(), folded: new Map(), foldedCount: 0 });
  }
}
