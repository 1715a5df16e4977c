import { ruleOf, ruleOfShape } from "../builders/builder.js";
import type { Buildable, Explicit, Result, Settled, Shape } from "../builders/types.js";
import { Pending } from "../instances/build.js";
import { issuesOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { planAt } from "../plan/planner.js";
import type { ExplicitArguments } from "../plan/steps.js";
import { Printer } from "../secrets/printer.js";
import type { Computed } from "../tree/code-data.js";
import { hintForMissing } from "../tree/lookup.js";
import { childrenOf, NOTE_KEYS } from "../tree/node.js";
import { type Key, parsePath, type Path } from "../tree/path.js";
import { failAt, type Place } from "../tree/place.js";
import { plainData } from "../tree/plain.js";
import type { State } from "./state.js";

/** What every section can do. A section is live: it sees what is loaded after it was taken. */
export interface SectionMethods {
  /**
   * Checks this section against a factory or any builder, and then builds it. All faults are thrown together, before
   * any factory runs. If a factory throws, what the call had built is closed. Explicit arguments are not converted.
   */
  instantiate<B extends Buildable>(factory: B, explicit?: Explicit<B>): Result<B>;
  /** The same, awaiting async factories. Those that do not depend on each other run concurrently. */
  instantiateAsync<B extends Buildable>(factory: B, explicit?: Explicit<B>): Promise<Settled<Result<B>>>;
  /** The faults that `instantiate` would throw. It builds nothing. */
  check(factory: Shape): Issue[];
  /** The section at a path. Throws if there is nothing there. */
  at(path: Path): Section;
  has(path: Path): boolean;
  /** A copy of the value at a path, with its placeholders filled. Throws if there is nothing there. */
  get(path: Path): unknown;
  /** The value at a path, converted by a builder, whose default applies if there is nothing there. */
  get<B extends Buildable>(path: Path, builder: B): Result<B>;
  /** The section as plain data with no secret in it: placeholders unfilled, and `[secret]` for literal ones. */
  toJSON(): unknown;
}

/** How the keys of `Data` are typed on a section. Without `Data`, any key is typed as a section. */
export type Keys<Data, Methods> = unknown extends Data
  ? { readonly [key: string]: Section }
  : Data extends readonly (infer Item)[]
    ? { readonly [index: number]: Child<Item>; readonly length: number } & Iterable<Child<Item>>
    : { readonly [K in Exclude<keyof Data, keyof Methods>]: Child<Data[K]> };

type Child<Value> = unknown extends Value
  ? Section
  : Value extends Computed<infer T>
    ? Child<T>
    : Value extends object
      ? Section<Value>
      : Value;

/** A part of the configuration. Indexing gives a section for an object or a list, and the value for a scalar. */
export type Section<Data = unknown> = SectionMethods & Keys<Data, SectionMethods>;

/** Names that the language and common tools look for on any object. Their absence is no fault. */
const PROBED: RegExp = /^(?:then|inspect|nodeType|tagName|asymmetricMatch|\$\$typeof|__esModule|_isMockFunction|@@.*)$/;
const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");
export const HANDLE: unique symbol = Symbol("handle");

export interface Handle {
  readonly state: State;
  readonly keys: readonly Key[];
}

function placeOf({ state, keys }: Handle, more: readonly Key[] = []): Place {
  return state.reader.find([...keys, ...more]);
}

function exists(handle: Handle, place: Place): boolean {
  return place.node !== undefined || handle.state.reader.overrideAt(place) !== undefined;
}

function existing(handle: Handle, more: readonly Key[]): Place {
  const place = placeOf(handle, more);
  return exists(handle, place) ? place : failAt(place, "missing", "no such key", hintForMissing(place));
}

function ownKeys(handle: Handle): string[] {
  const { node } = handle.state.reader.follow(placeOf(handle));
  return Array.from(childrenOf(node), ([key]) => String(key)).filter((key) => !NOTE_KEYS.has(key));
}

function child(handle: Handle, key: string): unknown {
  const { state, keys } = handle;
  const place = state.reader.follow(existing(handle, [key]));
  const isSection = place.node?.kind === "record" || place.node?.kind === "list";
  return isSection ? new SectionObject(state, [...keys, key]) : plainData(state.reader, place);
}

/** Whether a name is a method. Those of `Object.prototype` give way to a key, so `constructor` can be one. */
function isMember(target: SectionObject, key: string): boolean {
  if (!(key in target) || key === "__proto__") return false;
  return !(key in Object.prototype) || !exists(target[HANDLE], placeOf(target[HANDLE], [key]));
}

function refuseChange(target: SectionObject, key: string | symbol): never {
  return failAt(
    placeOf(target[HANDLE], [String(key)]),
    "usage",
    "a section is read-only",
    "Use injector.set(path, value).",
  );
}

const INDEXING: ProxyHandler<SectionObject> = {
  get(target: SectionObject, key: string | symbol, receiver: unknown): unknown {
    if (typeof key === "symbol" || isMember(target, key)) return Reflect.get(target, key, receiver);
    const handle = target[HANDLE];
    if (PROBED.test(key) && !exists(handle, placeOf(handle, [key]))) return undefined;
    const { node } = key === "length" ? handle.state.reader.follow(placeOf(handle)) : { node: undefined };
    return node?.kind === "list" ? node.items.length : child(handle, key);
  },
  has: (target, key) =>
    typeof key === "symbol" ? key in target : exists(target[HANDLE], placeOf(target[HANDLE], [key])),
  ownKeys: (target) => ownKeys(target[HANDLE]),
  getOwnPropertyDescriptor(target: SectionObject, key: string | symbol): PropertyDescriptor | undefined {
    if (typeof key === "symbol" || placeOf(target[HANDLE], [key]).node === undefined) return undefined;
    return { enumerable: true, configurable: true, get: () => child(target[HANDLE], key) };
  },
  set: refuseChange,
  defineProperty: refuseChange,
  deleteProperty: refuseChange,
};

/** The object behind `Section`. Its constructor returns a proxy, which reads unknown properties as keys. */
export class SectionObject {
  readonly [HANDLE]: Handle;

  constructor(state: State, keys: readonly Key[]) {
    this[HANDLE] = { state, keys };
    return new Proxy(this, INDEXING);
  }

  instantiate(factory: unknown, explicit?: ExplicitArguments): unknown {
    const { state, keys } = this[HANDLE];
    return state.build(ruleOf(factory), keys, "never", { explicit });
  }

  async instantiateAsync(factory: unknown, explicit?: ExplicitArguments): Promise<unknown> {
    const { state, keys } = this[HANDLE];
    const outcome = state.build(ruleOf(factory), keys, "always", { explicit });
    return outcome instanceof Pending ? (await outcome.box)[0] : outcome;
  }

  check(factory: unknown): Issue[] {
    const rule = ruleOfShape(factory);
    try {
      return planAt(this[HANDLE].state.context, rule, placeOf(this[HANDLE]), { deferred: true }).issues;
    } catch (error) {
      return issuesOf(error);
    }
  }

  at(path: Path): SectionObject {
    const { state, keys } = this[HANDLE];
    const more = parsePath(path);
    existing(this[HANDLE], more);
    return new SectionObject(state, [...keys, ...more]);
  }

  has(path: Path): boolean {
    return exists(this[HANDLE], placeOf(this[HANDLE], parsePath(path)));
  }

  get(path: Path, builder?: unknown): unknown {
    const { state, keys } = this[HANDLE];
    if (builder === undefined) return plainData(state.reader, existing(this[HANDLE], parsePath(path)));
    return state.build(ruleOf(builder), [...keys, ...parsePath(path)], "never");
  }

  toJSON(): unknown {
    const outline = this[HANDLE].state.outline();
    return new Printer(outline).print(outline.reader.find(this[HANDLE].keys));
  }

  [INSPECT](): unknown {
    return this.toJSON();
  }

  [Symbol.toPrimitive](): string {
    return JSON.stringify(this.toJSON()) ?? "undefined";
  }

  /** Present on a list only. */
  get [Symbol.iterator](): (() => Iterator<unknown>) | undefined {
    const handle = this[HANDLE];
    if (handle.state.reader.follow(placeOf(handle)).node?.kind !== "list") return undefined;
    return function* items(): Generator<unknown> {
      for (const key of ownKeys(handle)) yield child(handle, key);
    };
  }
}
