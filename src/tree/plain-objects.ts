import type { Key } from "./path.js";

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // The last test admits objects from another realm, such as a test runner's sandbox.
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

interface BuiltIns {
  Date: Date;
  Error: Error;
  Map: Map<unknown, unknown>;
  RegExp: RegExp;
  Set: Set<unknown>;
  URL: URL;
}

/** `instanceof` for a built-in class, which also holds for an instance from another realm. */
export function isBuiltIn<Name extends keyof BuiltIns>(value: unknown, name: Name): value is BuiltIns[Name] {
  return typeof value === "object" && Object.prototype.toString.call(value) === `[object ${name}]`;
}

/** Assigns an own property, even for the key `__proto__`. */
export function assign(target: object, key: Key, value: unknown): void {
  if (key !== "__proto__") (target as Record<Key, unknown>)[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Whether a value is a plain object with no symbol key. A symbol marks a wrapper such as `computed()` gives. */
function isData(value: unknown): value is Record<string, unknown> {
  return isPlainObject(value) && Object.getOwnPropertySymbols(value).length === 0;
}

/** A copy of the arrays and plain objects in a value. Functions and instances stay as they are. */
export function copyData<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copyData) as T;
  if (!isData(value)) return value;
  const copy = {};
  for (const key of Object.keys(value)) assign(copy, key, copyData(value[key]));
  return copy as T;
}

/** Whether two values hold equal data, with their keys in the same order. Functions and instances must be identical. */
export function isSameData(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, at) => isSameData(item, b[at]));
  }
  return isData(a) && isData(b) && isSameData(Object.entries(a), Object.entries(b));
}
