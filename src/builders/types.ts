/// <reference lib="esnext.disposable" preserve="true" />

/** Says what an argument takes from the configuration and what it gives. Each modifier returns a new builder. */
export interface Builder<T = unknown> {
  /** For type inference only. It does not exist at run time. */
  readonly "~output": T;
  /** The value may be left out. The argument is then absent. */
  optional(): Builder<T | undefined>;
  /** The value may be `null`. */
  nullable(): Builder<T | null>;
  /** Stands in for a missing value. It is written as in a config file, so `"30s"` and `"${HOME}/x"` work. */
  default(configValue: unknown): Builder<Exclude<T, undefined>>;
  /** Text for `--help` and for editors. */
  describe(text: string): Builder<T>;
  /** Names an environment variable to read when the configuration gives no value. It wins over the default. */
  env(name: string): Builder<T>;
  /** Keeps the value out of everything that the library prints, throws or saves. */
  secret(): Builder<T>;
  /**
   * Says that the value is no secret, whatever its key is called and wherever it came from. It is printed as it is
   * used.
   */
  public(): Builder<T>;
  /** The least number, duration or date, or the least length of text, a list or a dict. */
  min(bound: number | bigint | Date | string): Builder<T>;
  /** The greatest number, duration or date, or the greatest length of text, a list or a dict. */
  max(bound: number | bigint | Date | string): Builder<T>;
  /** Requires the text to match a regular expression. */
  pattern(pattern: RegExp | string): Builder<T>;
  /**
   * Adds a synchronous check of your own. It runs when the configuration is checked, or, for a value that a factory
   * builds, after the value is built.
   */
  refine(test: (value: NonNullable<T>) => unknown, message?: string): Builder<T>;
}

/** The builder that `oneOf` returns. `Returned` is what its factories return, promises included. */
export interface Choice<T = unknown, Returned = T> extends Builder<T> {
  /** For type inference only. It does not exist at run time. */
  readonly "~returned": Returned;
}

/** The part of the Standard Schema interface (zod, valibot, ArkType) that this library uses. */
export interface StandardSchema<Output = unknown> {
  readonly "~standard": {
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly output: Output } | undefined;
  };
}

/**
 * A function that `config` registered, which takes the arguments `A` and returns `R`. It can still be called directly.
 * `Factory` alone stands for any such function, and `Factory<never, Store>` for any that returns a `Store`.
 */
export interface Factory<A = never, R = unknown> {
  (args: object extends A ? A | void : A): R;
  /**
   * It does not exist at run time. A mapped type makes the compiler compare two factories by their signatures, where it
   * would otherwise demand the very same `A`.
   */
  readonly "~keys"?: { [K in keyof A & string]?: unknown };
}

/** A function with positional parameters that `config` registered. `A` has them by name. */
export interface PositionalFactory<P extends readonly unknown[] = never, R = unknown, A = unknown> {
  (...parameters: P): R;
  /** For type inference only. It does not exist at run time. */
  readonly "~args": A;
}

/** One open scope. */
export interface Scope<T = unknown> {
  readonly value: T;
  /**
   * Closes what the scope built, dependents first, each once. It goes on past failures, and rejects with all of them.
   */
  dispose(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

/**
 * What `scoped` gives. The `given` values reach each `given()` argument of that name, at any depth. `Given` is their
 * type, which comes from the builders that were listed in `scoped(factory, { ... })`.
 */
export interface Scoped<T = unknown, Given = object> {
  /** Builds and starts a new scope, which is the caller's to close. If that fails, what it built is closed. */
  readonly open: (...given: object extends Given ? [given?: Given] : [given: Given]) => Promise<Scope<T>>;
  /** Opens a scope, awaits `action`, and closes the scope whatever happens. */
  readonly run: <R>(
    given: object extends Given ? Given | undefined : Given,
    action: (value: T) => R,
  ) => Promise<Awaited<R>>;
}

/* oxlint-disable typescript/no-explicit-any -- only `any` lets a function with any parameter type stand here */

/** A registered function or class. */
export type Constructible = ((...args: any[]) => unknown) | (new (...args: any[]) => unknown);

/** Anything that may stand as an argument's builder. */
export type Buildable = Builder | StandardSchema | Constructible | readonly Constructible[];

/** What `instantiate` gives: for an async factory, its promise. */
export type Result<B> = B extends { readonly "~returned": infer R }
  ? R
  : B extends { readonly "~output": infer T }
    ? T
    : B extends StandardSchema<infer T>
      ? T
      : B extends DateConstructor
        ? Date
        : B extends StringConstructor | NumberConstructor | BooleanConstructor | BigIntConstructor
          ? ReturnType<B>
          : B extends abstract new (...args: never) => infer I
            ? I
            : B extends (...args: never) => infer R
              ? R
              : B extends readonly (infer Item)[]
                ? Returned<Item>
                : never;

type Returned<F> = F extends abstract new (...args: never) => infer I
  ? I
  : F extends (...args: never) => infer R
    ? R
    : never;

/** The arguments that a caller may pass itself, in place of the configuration's. */
export type Explicit<B> = "~args" extends keyof B
  ? Partial<NonNullable<B["~args"]>>
  : B extends Builder | StandardSchema | readonly unknown[]
    ? Readonly<Record<string, unknown>>
    : B extends (new (args: infer A) => unknown) | ((args: infer A) => unknown)
      ? [A] extends [string | number | boolean | bigint]
        ? Readonly<Record<string, unknown>>
        : Partial<Exclude<A, void>>
      : B extends Constructible
        ? Readonly<Record<string, unknown>>
        : never;

/* oxlint-enable typescript/no-explicit-any */

/**
 * What a result is once it has been awaited. Only a real promise is awaited. Another thenable, such as a Fastify app,
 * is a value.
 */
export type Settled<R> = R extends Promise<infer V> ? V : R;

/** What a builder gives to the factory that declares it. */
export type Infer<B> = B extends { readonly "~output": infer T } ? T : Settled<Result<B>>;

/** The declaration of a factory's arguments. */
export type Declaration = Readonly<Record<string, Buildable>>;

type OptionalKeys<D> = {
  [K in keyof D]: unknown extends Infer<D[K]> ? never : undefined extends Infer<D[K]> ? K : never;
}[keyof D];

type Flat<T> = { [K in keyof T]: T[K] } & {};

/** The object that a factory receives for a declaration. */
export type Args<D> = Flat<
  { -readonly [K in keyof D as K extends OptionalKeys<D> ? never : K]: Infer<D[K]> } & {
    -readonly [K in keyof D as K extends OptionalKeys<D> ? K : never]?: Exclude<Infer<D[K]>, undefined>;
  }
>;

/** The declaration of positional parameters: for each, an object whose one key names it. */
export type Positions = readonly Declaration[];

type EachOf<P> = { -readonly [I in keyof P]: Infer<P[I][keyof P[I]]> };

/** The parameters for positional declarations. */
export type Positional<P> = EachOf<P> extends infer V extends unknown[] ? V : never;

/** Positional parameters by name, as explicit arguments give them. */
export type Named<P> = P extends readonly [infer First, ...infer Rest] ? Flat<Args<First> & Named<Rest>> : unknown;

/** A factory for the whole tree, or one for each section. */
export type Shape = Buildable | Declaration;
