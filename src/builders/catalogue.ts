import type { ServiceIdentifier } from "inversify" with { "resolution-mode": "import" };
import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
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
import { type Fields, modified } from "./rule.js";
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

/** A safe integer, given as a number or as text such as `"42"`. */
export const int: Builder<number> = scalar(scalars.INT);

/** A finite number, given as a number or as text such as `"0.5"`. */
export const float: Builder<number> = scalar(scalars.FLOAT);

/** An integer of any length, exactly. */
export const bigint: Builder<bigint> = scalar(scalars.BIGINT);

/** A boolean, given as true or false, yes or no, on or off, or 1 or 0, in upper or lower case. */
export const bool: Builder<boolean> = scalar(scalars.BOOL);

/** Milliseconds, from `250ms`, `30s`, `1h30m`, `2d` or a bare number. */
export const duration: Builder<number> = scalar(scalars.DURATION);

/** An ISO 8601 date. One with no zone is UTC. */
export const date: Builder<Date> = scalar(scalars.DATE);

/** An absolute URL. */
export const url: Builder<URL> = scalar(scalars.URL_TYPE);

/** An absolute path. A relative one starts at the file that gave it, or else at the working directory. */
export const path: Builder<string> = scalar(scalars.PATH);

/**
 * One of the given values, typed as their union.
 *
 * @example
 * config({ level: literal("debug", "info", "error").default("info") })
 */
export function literal<const V extends readonly (string | number | boolean | null)[]>(
  ...values: V
): Builder<V[number]> {
  const isValue = (value: unknown): boolean => value === null || ["string", "number", "boolean"].includes(typeof value);
  if (values.length === 0 || !values.every(isValue)) {
    fail("definition", 'literal() takes one or more texts, numbers or booleans, as in literal("a", "b")');
  }
  return scalar(scalars.literalType(values));
}

/**
 * An array whose items are read by `item`. An environment variable can give it as JSON, or as items between commas.
 *
 * @example
 * config({ hosts: list(str).min(1), plugins: list(oneOf({ metrics, tracing })) })
 */
export function list<B extends Buildable>(item: B): Builder<Infer<B>[]> {
  return makeBuilder({ kind: "list", item: ruleOf(item) });
}

/**
 * An object with any keys, whose values are read by `item`. The keys stay as written. An environment variable can give
 * it as JSON.
 *
 * @example
 * config({ headers: dict(str).default({}) })
 */
export function dict<B extends Buildable>(item: B): Builder<Record<string, Infer<B>>> {
  return makeBuilder({ kind: "dict", item: ruleOf(item) });
}

/**
 * A group of settings with the declared keys. Any other key is an issue. An environment variable can give it as JSON.
 *
 * @example
 * config({ retry: object({ attempts: int.default(3), pause: duration.default("1s") }) })
 */
export function object<D extends Declaration>(declaration: D): Builder<Args<D>> {
  return makeBuilder({ kind: "object", fields: fieldsOf(declaration) });
}

/**
 * Plain data that a JSON Schema allows: draft-07, unless its `$schema` names 2019-09 or 2020-12. Placeholders in the
 * data are filled, and a `$ref` in the data is left alone.
 *
 * @example
 * config({ weights: json<number[]>({ type: "array", items: { type: "number" } }) })
 */
export function json<T = unknown>(schema: object | boolean = true): Builder<T> {
  refuseStandardSchema(schema);
  if (typeof schema !== "boolean" && !isPlainObject(schema)) fail("definition", "json() takes a JSON Schema");
  return makeBuilder({ kind: "json", schema: schema as JsonSchema | boolean });
}

type Choices = Readonly<Record<string, Constructible>> | readonly Constructible[];
type Chosen<C> = C extends readonly unknown[] ? C[number] : C[keyof C];

/**
 * Lets the configuration choose an implementation. Its key `type` names one of the factories: by its key in a record,
 * or by its name in an array. A minifier renames functions and classes, so prefer the record, or give `config` a
 * `name`.
 *
 * @example
 * // store: { type: postgres, host: db.internal }
 * config({ store: oneOf({ postgres, memory }).default("memory") })
 */
export function oneOf<const C extends Choices>(choices: C): Choice<Infer<Chosen<C>>, Result<Chosen<C>>> {
  if (!Array.isArray(choices) && !isPlainObject(choices)) fail("definition", "write oneOf({ a, b }) or oneOf([a, b])");
  return builderOf(choiceRule(choices)) as never;
}

/**
 * Injects a function that builds a new instance at each call, synchronously. The caller may pass arguments of its own.
 * The factory's configuration is checked up front.
 *
 * @example
 * const report = config({ db, month: given<string>() })(createReport);
 * config({ makeReport: lazy(report) })(({ makeReport }) => makeReport({ month: "May" }));
 */
export function lazy<B extends Buildable>(factory: B): Builder<(explicit?: Explicit<B>) => Result<B>> {
  return makeBuilder({ kind: "lazy", inner: ruleOf(factory) });
}

/**
 * Injects a way to open scopes, such as one for each request. Each scope builds `factory` anew, with its own `given()`
 * values and scoped instances, over the injector's singletons. The factory's configuration is checked up front.
 *
 * `givens` lists the scope's `given()` builders. `run` and `open` are then typed by them, and a required `given()` that
 * is not listed is an issue.
 *
 * @example
 * const userId = given<number>();
 * const profile = config({ db, userId })(({ db, userId }) => db.findUser(userId));
 * config({ profiles: scoped(profile, { userId }) })(({ profiles }) => profiles.run({ userId: 41 }, render));
 */
export function scoped<B extends Buildable, G extends Givens = Givens>(
  factory: B,
  givens?: G | PropertyKey,
): Builder<Scoped<Infer<B>, string extends keyof G ? object : Args<G>>> {
  // As the callback of `map` or `mapValues`, this function gets an index or a key in the place of a list.
  const isListed = Object(givens) === givens;
  return makeBuilder({ kind: "scoped", inner: ruleOf(factory), givens: isListed ? listedGivens(givens) : undefined });
}

type Givens = Readonly<Record<string, Builder>>;

function listedGivens(givens: unknown): Fields {
  const hint = "Write scoped(factory, { user: given<User>() }).";
  if (!isPlainObject(givens)) fail("definition", "scoped() lists its given values in an object", { hint });
  for (const [name, builder] of Object.entries(givens)) {
    if (ownRule(builder)?.kind === "given") continue;
    fail("definition", `scoped() lists ${quote(name)}, which is not a given() builder`, { hint });
  }
  return fieldsOf(givens);
}

/**
 * Declares a singleton: the one instance that `builder` makes from the section at `path`, which starts at the root.
 * Every factory that takes the ref gets that instance, and needs no key for it in its own section. If the instance
 * depends on a `given()` value or has `perScope`, it is scoped instead: there is one for each scope.
 *
 * @example
 * export const db = ref("db", postgres);
 * const users = config({ db })(({ db }) => new Users(db));
 */
export function ref<B extends Buildable>(path: Path, builder: B): Builder<Infer<B>> {
  const sharedPath = parsePath(path);
  if (sharedPath.length === 0) fail("definition", 'ref() takes the path of a section, as in ref("db", database)');
  const rule = modified(ruleOf(builder), { sharedPath });
  if (!takesConfiguration(rule)) {
    const hint = 'To give a constant a path that a test can override, write ref("name", config()(() => constant)).';
    fail("definition", `ref() does not apply to ${rule.kind}()`, { hint: rule.kind === "value" ? hint : undefined });
  }
  declareSharedPath(rule);
  return builderOf(rule);
}

/**
 * A constant from code, such as a clock or a client that is made elsewhere. It takes nothing from the configuration.
 * The factory gets this very object, and the injector never closes it.
 *
 * @example
 * const tokens = config({ now: value(Date.now), lifetime: duration })(createTokens);
 */
export function value<T>(constant: T): Builder<T> {
  return makeBuilder({ kind: "value", value: constant });
}

/**
 * A service from the injector's inversify container. It takes nothing from the configuration.
 *
 * @example
 * const audit = config({ clock: service<Clock>("clock") })(createAudit);
 * injector.provide("clock", systemClock);
 */
export function service<T = unknown>(id: ServiceIdentifier<T>): Builder<T> {
  if (!["string", "symbol", "function"].includes(typeof id)) {
    fail("definition", "service() takes text, a symbol or a class");
  }
  return makeBuilder({ kind: "service", id });
}

/**
 * A value that is known only at run time, such as the current request. The caller passes it by name, when it opens a
 * scope or as an explicit argument. It takes nothing from the configuration.
 *
 * @example
 * const handler = config({ request: given<Request>() })(({ request }) => new Handler(request));
 */
export function given<T = unknown>(): Builder<T> {
  return makeBuilder({ kind: "given" });
}

/**
 * A builder that is looked up at first use, for a factory that contains itself or comes from a circular import.
 *
 * @example
 * const menu: Factory<Menu, Menu> = config({ items: list(recursive(() => menu)).default([]) })((args) => args);
 */
export function recursive<B extends Buildable>(resolve: () => B): Builder<Infer<B>> {
  if (typeof resolve !== "function" || ownRule(resolve)) fail("definition", "write recursive(() => factory)");
  return makeBuilder({ kind: "recursive", resolve: () => ruleOf(resolve()) });
}

/**
 * Gives modifiers such as `.optional()` to a factory, a constructor such as `Number`, a Standard Schema or a converter.
 *
 * @example
 * config({ cache: arg(redis).optional(), pattern: arg(RegExp).default(".*") })
 */
export function arg<B extends Buildable>(buildable: B): Builder<Infer<B>> {
  return builderOf(ruleOf(buildable));
}

const MAKERS: object = {
  literal,
  list,
  dict,
  object,
  json,
  oneOf,
  lazy,
  scoped,
  ref,
  value,
  service,
  given,
  recursive,
  arg,
};
for (const [name, maker] of Object.entries(MAKERS)) UNCALLED.set(maker as object, name);
