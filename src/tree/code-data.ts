import { fail } from "../issues/config-error.js";
import { Entries } from "./entries.js";
import { exceed, type Limits } from "./limits.js";
import { listNode, type Mark, type Node, type Origin, recordNode, type Scalar, scalarNode } from "./node.js";
import { formatPath, type Key } from "./path.js";
import { isPlainObject } from "./plain-objects.js";

const VERBATIM: symbol = Symbol.for("config-injector.verbatim");
const COMPUTED: symbol = Symbol.for("config-injector.computed");

/** What `computed` returns: a value that is derived from the rest of the configuration. */
export interface Computed<T = unknown> {
  readonly compute: (root: never, get: never) => T;
  readonly once: boolean;
}

export function computedValue<T>(compute: Computed<T>["compute"], once: boolean): Computed<T> {
  if (typeof compute !== "function") fail("definition", "computed() takes a function");
  return { [COMPUTED]: true, compute, once };
}

/** What `verbatim` returns: text or data in which no placeholder or directive is interpreted. */
export interface Verbatim<T = unknown> {
  readonly verbatim: T;
}

/**
 * Marks text or data as literal, so that no placeholder or directive in it is interpreted. Use it for data that you did
 * not write yourself, such as a request's data or a fetched secret.
 *
 * @example
 * injector.set("greeting", verbatim("Hello, ${name}"));
 */
export function verbatim<T>(data: T): Verbatim<T> {
  if (data === undefined) fail("usage", "verbatim() takes a value");
  return { [VERBATIM]: true, verbatim: data };
}

export function isVerbatim(value: unknown): value is Verbatim {
  return typeof value === "object" && value !== null && VERBATIM in value;
}

/** Copies data from code into nodes, all with the same `mark`. Keys that hold `undefined` are left out. */
export function nodeFromData(data: unknown, rootOrigin: Origin, limits: Limits, mark: Mark = 0): Node {
  const keys: Key[] = [];
  const parents: unknown[] = [];
  let count = 0;

  /** Data that contains itself shows up as endless depth, so this is where it is told from data that is merely deep. */
  function failTooDeep(): never {
    const repeatedAt = parents.findIndex((parent, at) => parents.indexOf(parent) < at);
    if (repeatedAt < 0) exceed(limits, "depth", { path: formatPath(keys.slice(0, 5)) });
    const hint = 'Use {"$ref": "path"} to point at another value.';
    return fail("cycle", "the data contains itself", { path: formatPath(keys.slice(0, repeatedAt)), hint });
  }

  function convertChild(parent: unknown, key: Key, value: unknown, origin: Origin): Node {
    if (typeof value !== "object") return convert(value, origin);
    keys.push(key);
    parents.push(parent);
    const node = convert(value, origin);
    keys.pop();
    parents.pop();
    return node;
  }

  function convert(value: unknown, origin: Origin, childOrigin: Origin = origin): Node {
    if (++count > limits.values) exceed(limits, "values");
    if (typeof value === "function" || typeof value === "symbol") return { kind: "opaque", origin, mark, value };
    if (typeof value !== "object" || value === null) return scalarNode((value ?? null) as Scalar, origin, mark);
    if (keys.length >= limits.depth) failTooDeep();
    if (Array.isArray(value)) {
      const items = Array.from(value, (item: unknown, index) => convertChild(value, index, item, childOrigin));
      return listNode(items, origin, mark);
    }
    if (!isPlainObject(value)) return { kind: "opaque", origin, mark, value };
    if (isVerbatim(value)) {
      // The key that holds the wrapper is outside it, and may still be a directive, as in `{ $append: verbatim(items)
      // }`. So only the keys inside the wrapper become verbatim.
      return convert(value.verbatim, { ...origin, literal: true }, { ...origin, literal: true, verbatim: true });
    }
    if (COMPUTED in value) {
      const { compute, once } = value as unknown as Computed;
      return { kind: "computed", origin, mark, compute: compute as (root: unknown) => unknown, once };
    }
    const entries = new Entries<Node>();
    for (const key of Object.keys(value)) {
      const item = value[key];
      if (item !== undefined) entries.set(key, convertChild(value, key, item, childOrigin));
    }
    return recordNode(entries, origin, mark);
  }

  return convert(data, rootOrigin);
}

/** A module's default export if it has one, else all that it exports. */
export function exportOf(exports: unknown): unknown {
  const { __esModule, [Symbol.toStringTag]: tag } = Object(exports) as Record<string | symbol, unknown>;
  if (__esModule !== true && tag !== "Module") return exports;
  const namespace = exports as Record<string, unknown>;
  return "default" in namespace ? exportOf(namespace["default"]) : { ...namespace };
}
