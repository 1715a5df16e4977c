import type { ServiceIdentifier } from "inversify" with { "resolution-mode": "import" };
import { fail } from "../issues/config-error.js";
import { parsePath, type Path } from "../tree/path.js";
import { isPlainObject } from "../tree/plain-objects.js";
import {
  builderOf,
  choiceRule,
  fieldsOf,
  makeBuilder,
  ownRule,
  refuseStandardSchema,
  ruleOf,
  UNCALLED,
} from "./builder.js";
import { takesConfiguration } from "./kinds.js";
import { modified } from "./rule.js";
import * as scalars from "./scalars.js";
import type { JsonSchema } from "./scalars.js";
import { declareSharedPath } from "./shared-paths.js";
import type {
  Args,
  Buildable,
  Builder,
  Choice,
  Constructible,
  Declaration,
  Explicit,
  Infer,
  Result,
  Scoped,
} from "./types.js";

function scalar<T>(type: scalars.ScalarType): Builder<T> {
  return makeBuilder({ kind: "scalar", type });
}

/** Text. A number or boolean is taken as it was written, so `1.10` and `0123` keep their zeros. */
export const str: Builder<string> = scalar(scalars.STR);

/** Text that is never printed: short for `str.secret()`. */
export const secret: Builder<string> = str.secret();

/** A safe integer, or text that is wholly one. */
export const int: Builder<number> = scalar(scalars.INT);

/** A finite number, or text that is wholly one. */
export const float: Builder<number> = scalar(scalars.FLOAT);

/** An integer of any length, exactly. */
export const bigint: Builder<bigint> = scalar(scalars.BIGINT);

/** true or false, yes or no, on or off, 1 or 0, in any case. */
export const bool: Builder<boolean> = scalar(scalars.BOOL);

/** Milliseconds, from `250ms`, `30s`, `1h30m`, `2d` or a bare number. */
export const duration: Builder<number> = scalar(scalars.DURATION);

/** An ISO 8601 date. One with no zone is UTC. */
export const date: Builder<Date> = scalar(scalars.DATE);

/** An absolute URL. */
export const url: Builder<URL> = scalar(scalars.URL_TYPE);

/** An absolute path. A relative one starts at the file that gave it, or else at the working directory. */
export const path: Builder<string> = scalar(scalars.PATH);

/** One of the given values. */
export function literal<const V extends readonly (string | number | boolean | null)[]>(
  ...values: V
): Builder<V[number]> {
  const isValue = (value: unknown): boolean => value === null || ["string", "number", "boolean"].includes(typeof value);
  if (values.length === 0 || !values.every(isValue)) {
    fail("definition", 'literal() takes one or more texts, numbers or booleans, as in literal("a", "b")');
  }
  return scalar(scalars.literalType(values));
}

/** An array. From text: a JSON array, or items between commas. */
export function list<B extends Buildable>(item: B): Builder<Infer<B>[]> {
  return makeBuilder({ kind: "list", item: ruleOf(item) });
}

/** An object with any keys, which stay as written. From text: a JSON object. */
export function dict<B extends Buildable>(item: B): Builder<Record<string, Infer<B>>> {
  return makeBuilder({ kind: "dict", item: ruleOf(item) });
}

/** An object with the declared keys. From text: a JSON object. */
export function object<D extends Declaration>(declaration: D): Builder<Args<D>> {
  return makeBuilder({ kind: "object", fields: fieldsOf(declaration) });
}

/**
 * Plain data that a JSON Schema allows: draft-07, unless its `$schema` names 2019-09 or 2020-12. Placeholders in the
 * data are filled; a `$ref` in it is left alone.
 */
export function json<T = unknown>(schema: object | boolean = true): Builder<T> {
  refuseStandardSchema(schema);
  if (typeof schema !== "boolean" && !isPlainObject(schema)) fail("definition", "json() takes a JSON Schema");
  return makeBuilder({ kind: "json", schema: schema as JsonSchema | boolean });
}

type Choices = Readonly<Record<string, Constructible>> | readonly Constructible[];
type Chosen<C> = C extends readonly unknown[] ? C[number] : C[keyof C];

/**
 * The result of the factory that the key `type` names: by its key in a record, or by its name in an array.
 * A minifier renames functions and classes, so prefer the record, or give `config` a `name`.
 */
export function oneOf<const C extends Choices>(choices: C): Choice<Infer<Chosen<C>>, Result<Chosen<C>>> {
  if (!Array.isArray(choices) && !isPlainObject(choices)) fail("definition", "write oneOf({ a, b }) or oneOf([a, b])");
  return builderOf(choiceRule(choices)) as never;
}

/** A function that builds anew at each call, and takes explicit arguments. Its configuration is checked up front. */
export function lazy<B extends Buildable>(factory: B): Builder<(explicit?: Explicit<B>) => Result<B>> {
  return makeBuilder({ kind: "lazy", inner: ruleOf(factory) });
}

/**
 * Opens scopes, such as one for each request. Each builds `factory` anew, with its own `given()` values and `perScope`
 * objects, over the injector's shared ones. Its configuration is checked up front.
 */
export function scoped<B extends Buildable>(factory: B): Builder<Scoped<Infer<B>>> {
  return makeBuilder({ kind: "scoped", inner: ruleOf(factory) });
}

/**
 * The shared node at a path from the root. A consumer's section needs no key for it; a key there wins, for that
 * consumer. It is one instance with a `$ref` to that path, and with a direct `instantiate` there.
 */
export function ref<B extends Buildable>(path: Path, builder: B): Builder<Infer<B>> {
  const sharedPath = parsePath(path);
  if (sharedPath.length === 0) fail("definition", 'ref() takes the path of a section, as in ref("db", database)');
  const rule = modified(ruleOf(builder), { sharedPath });
  if (!takesConfiguration(rule)) fail("definition", `ref() does not apply to ${rule.kind}()`);
  declareSharedPath(rule);
  return builderOf(rule);
}

/** A service from the injector's container. It takes nothing from the configuration. */
export function service<T = unknown>(id: ServiceIdentifier<T>): Builder<T> {
  if (!["string", "symbol", "function"].includes(typeof id)) {
    fail("definition", "service() takes text, a symbol or a class");
  }
  return makeBuilder({ kind: "service", id });
}

/** An argument that the caller passes: explicitly, or when it opens a scope. It takes nothing from the configuration. */
export function given<T = unknown>(): Builder<T> {
  return makeBuilder({ kind: "given" });
}

/** A builder that is looked up at first use, so that a factory can contain itself. */
export function recursive<B extends Buildable>(resolve: () => B): Builder<Infer<B>> {
  if (typeof resolve !== "function" || ownRule(resolve)) fail("definition", "write recursive(() => factory)");
  return makeBuilder({ kind: "recursive", resolve: () => ruleOf(resolve()) });
}

/** Gives modifiers to a factory, a constructor such as `Number`, a Standard Schema or a converter. */
export function arg<B extends Buildable>(buildable: B): Builder<Infer<B>> {
  return builderOf(ruleOf(buildable));
}

const MAKERS: object = { literal, list, dict, object, json, oneOf, lazy, scoped, ref, service, given, recursive, arg };
for (const [name, maker] of Object.entries(MAKERS)) UNCALLED.set(maker as object, name);
