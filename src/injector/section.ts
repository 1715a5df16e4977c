import { ruleOf, ruleOfShape } from "../builders/builder.js";
import type { Buildable, Explicit, Result, Settled, Shape } from "../builders/types.js";
import { Pending } from "../instances/pending.js";
import { issuesOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import type { Values } from "../plan/steps.js";
import { Printer } from "../secrets/printer.js";
import type { Computed, Verbatim } from "../tree/code-data.js";
import { isNote } from "../tree/directives.js";
import { hintForMissing } from "../tree/lookup.js";
import { childrenOf } from "../tree/node.js";
import { type Key, parsePath, type Path } from "../tree/path.js";
import { failAt, type Place } from "../tree/place.js";
import { plainData } from "../tree/plain-read.js";
import type { Reader } from "../tree/reader.js";
import { isProbe } from "./probes.js";
import type { State } from "./state.js";

/** The methods of every section, and of the injector. A section is live: it sees layers that are loaded later. */
export interface SectionMethods {
  /**
   * Checks this section against a factory or any builder, and then builds it with its dependencies. All faults in the
   * configuration are thrown in one `ConfigError`, before any factory runs. If a factory throws, the instances that
   * this call had built are closed. `explicit` passes arguments directly to the outermost factory, without conversion.
   *
   * @example
   * const db = injector.at("db").instantiate(database);
   */
  instantiate<B extends Buildable>(factory: B, explicit?: Explicit<B>): Result<B>;
  /**
   * Does what `instantiate` does, and awaits async factories. Factories that do not depend on each other run
   * concurrently.
   *
   * @example
   * const db = await injector.at("db").instantiateAsync(database);
   */
  instantiateAsync<B extends Buildable>(factory: B, explicit?: Explicit<B>): Promise<Settled<Result<B>>>;
  /**
   * Returns the faults that `instantiate` would throw for this configuration, or an empty list. It builds nothing.
   *
   * @example
   * for (const issue of injector.check({ db: database })) console.error(issue.path, issue.message);
   */
  check(factory: Shape): Issue[];
  /**
   * Returns the section at a path. It throws if the path has no value.
   *
   * @example
   * const replica = injector.at("db.replicas[0]");
   */
  at(path: Path): Section;
  /** Tells whether a path has a value or an override. */
  has(path: Path): boolean;
  /**
   * Returns a copy of the value at a path, with its placeholders filled in. It throws if the path has no value.
   *
   * @example
   * const host = injector.get("db.host");
   */
  get(path: Path): unknown;
  /**
   * Returns the value at a path, checked and converted by a builder. If the path has no value, the builder's default
   * applies.
   *
   * @example
   * const port = injector.get("db.port", int.default(5432));
   */
  get<B extends Buildable>(path: Path, builder: B): Result<B>;
  /**
   * Returns the section as plain data that is safe to log. Placeholders stay as they are written, and a literal secret
   * becomes `[secret]`.
   */
  toJSON(): unknown;
}

/** An interface, since an alias that leads back to itself through a conditional type loses its index signature. */
interface AnyKeys {
  readonly [key: string]: Section;
}

/** How the keys of `Data` are typed on a section. Without `Data`, any key is typed as a section. */
export type Keys<Data, Methods> = unknown extends Data
  ? AnyKeys
  : Data extends readonly (infer Item)[]
    ? { readonly [index: number]: Child<Item>; readonly length: number } & Iterable<Child<Item>>
    : { readonly [K in Exclude<keyof Data, keyof Methods>]: Child<Data[K]> };

type Child<Value> = unknown extends Value
  ? Section
  : Value extends Computed<infer T> | Verbatim<infer T>
    ? Child<T>
    : Value extends object
      ? Section<Value>
      : Value;

/** A part of the configuration. Indexing gives a section for an object or a list, and the value for a scalar. */
export type Section<Data = unknown> = SectionMethods & Keys<Data, SectionMethods>;

const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");
export const POSITION: unique symbol = Symbol("position");

export interface Position {
  readonly state: State;
  readonly keys: readonly Key[];
  /** The places that paths have led to, for as long as `reader` is the injector's. */
  found: { readonly reader: Reader; readonly places: Map<string, Place> } | undefined;
}

function placeOf({ state, keys }: Position, more: readonly Key[] = []): Place {
  return state.reader.find([...keys, ...more]);
}

function exists(position: Position, place: Place): boolean {
  return place.node !== undefined || position.state.reader.overrideAt(place) !== undefined;
}

function existing(position: Position, more: readonly Key[]): Place {
  const place = placeOf(position, more);
  return exists(position, place) ? place : failAt(place, "missing", "no such key", hintForMissing(place));
}

/** Paths that are made from a program's input could be new for ever. */
const MOST_REMEMBERED: number = 10_000;

/** The same for a path, which is looked up once however often it is read. */
function existingAt(position: Position, reader: Reader, path: Path): Place {
  if (typeof path !== "string") return existing(position, parsePath(path));
  if (position.found?.reader !== reader) position.found = { reader, places: new Map() };
  const { places } = position.found;
  let place = places.get(path);
  if (place !== undefined) return place;
  const reads = reader.volatileReads;
  place = existing(position, parsePath(path));
  if (reader.volatileReads === reads && places.size < MOST_REMEMBERED) places.set(path, place);
  return place;
}

function ownKeys(position: Position): string[] {
  const { node } = position.state.reader.follow(placeOf(position));
  return [...childrenOf(node)].flatMap(([key, value]) => (isNote(key, value) ? [] : String(key)));
}

function child(position: Position, key: string): unknown {
  const { state, keys } = position;
  const place = state.reader.follow(existing(position, [key]));
  const isSection = place.node?.kind === "record" || place.node?.kind === "list";
  return isSection ? new SectionObject(state, [...keys, key]) : plainData(state.reader, place);
}

function hasKey(position: Position, key: string): boolean {
  return exists(position, placeOf(position, [key]));
}

/** Whether a name is a method. Those of `Object.prototype` give way to a key, so `constructor` can be one. */
function isMember(target: SectionObject, key: string): boolean {
  if (!(key in target) || key === "__proto__") return false;
  return !(key in Object.prototype) || !hasKey(target[POSITION], key);
}

function refuseChange(target: SectionObject, key: string | symbol): never {
  return failAt(
    placeOf(target[POSITION], [String(key)]),
    "usage",
    "a section is read-only",
    "Use injector.set(path, value).",
  );
}

const INDEXING: ProxyHandler<SectionObject> = {
  get(target: SectionObject, key: string | symbol, receiver: unknown): unknown {
    if (typeof key === "symbol" || isMember(target, key)) return Reflect.get(target, key, receiver);
    const position = target[POSITION];
    if (isProbe(key, (other) => hasKey(position, other)) && !hasKey(position, key)) return undefined;
    const { node } = key === "length" ? position.state.reader.follow(placeOf(position)) : { node: undefined };
    return node?.kind === "list" ? node.items.length : child(position, key);
  },
  has: (target, key) => (typeof key === "symbol" ? key in target : hasKey(target[POSITION], key)),
  ownKeys: (target) => ownKeys(target[POSITION]),
  getOwnPropertyDescriptor(target: SectionObject, key: string | symbol): PropertyDescriptor | undefined {
    if (typeof key === "symbol" || placeOf(target[POSITION], [key]).node === undefined) return undefined;
    return { enumerable: true, configurable: true, get: () => child(target[POSITION], key) };
  },
  set: refuseChange,
  defineProperty: refuseChange,
  deleteProperty: refuseChange,
};

/** The object behind `Section`. Its constructor returns a proxy, which reads unknown properties as keys. */
export class SectionObject {
  declare readonly [POSITION]: Position;

  constructor(state: State, keys: readonly Key[]) {
    const position: Position = { state, keys, found: undefined };
    // Not enumerable: `console.dir` and `assert` pass by a proxy and a custom printer, and would reach the secrets.
    Object.defineProperty(this, POSITION, { value: position, configurable: true });
    return new Proxy(this, INDEXING);
  }

  instantiate(factory: unknown, explicit?: Values): unknown {
    const { state, keys } = this[POSITION];
    return state.instantiate(ruleOf(factory), keys, "never", { explicit });
  }

  async instantiateAsync(factory: unknown, explicit?: Values): Promise<unknown> {
    const { state, keys } = this[POSITION];
    const outcome = state.instantiate(ruleOf(factory), keys, "always", { explicit });
    return outcome instanceof Pending ? (await outcome.box)[0] : outcome;
  }

  check(factory: unknown): Issue[] {
    const rule = ruleOfShape(factory);
    try {
      const { state, keys } = this[POSITION];
      return state.check(state.context, rule, keys).issues;
    } catch (error) {
      return issuesOf(error);
    }
  }

  at(path: Path): SectionObject {
    const { state, keys } = this[POSITION];
    const more = parsePath(path);
    existing(this[POSITION], more);
    return new SectionObject(state, [...keys, ...more]);
  }

  has(path: Path): boolean {
    return exists(this[POSITION], placeOf(this[POSITION], parsePath(path)));
  }

  get(path: Path, builder?: unknown): unknown {
    const position = this[POSITION];
    const { state, keys } = position;
    if (builder === undefined) return plainData(state.reader, existingAt(position, state.reader, path));
    return state.instantiate(ruleOf(builder), [...keys, ...parsePath(path)], "never");
  }

  toJSON(): unknown {
    const outline = this[POSITION].state.cachedOutline();
    return new Printer(outline).print(outline.reader.find(this[POSITION].keys));
  }

  [INSPECT](): unknown {
    return this.toJSON();
  }

  [Symbol.toPrimitive](): string {
    return JSON.stringify(this.toJSON()) ?? "undefined";
  }

  /** Present on a list only. */
  get [Symbol.iterator](): (() => Iterator<unknown>) | undefined {
    const position = this[POSITION];
    if (position.state.reader.follow(placeOf(position)).node?.kind !== "list") return undefined;
    return function* items(): Generator<unknown> {
      for (const key of ownKeys(position)) yield child(position, key);
    };
  }
}
