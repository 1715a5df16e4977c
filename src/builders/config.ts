import { emitWarning, fail } from "../issues/config-error.js";
import { type OptionTypes, readOptions } from "../issues/options.js";
import { quote } from "../issues/rendering.js";
import { argumentsOf, isClass, ownRule, RULE } from "./builder.js";
import type { ArrayFormFault, Faulty, ObjectFormFault, Refusal } from "./refusals.js";
import { type Definition, type Fields, makeRule } from "./rule.js";
import { durationOption } from "./times.js";
import type { Args, Declaration, Factory, Named, Positional, PositionalFactory, Positions } from "./types.js";

export interface FactoryOptions<I = unknown> {
  /** The factory's name in messages and in `oneOf([...])`. By default, the function's or class's own name. */
  readonly name?: string;
  /** Text for `--help` and for editors. */
  readonly description?: string;
  /**
   * Closes an instance. Without it, the instance's `Symbol.asyncDispose` or `Symbol.dispose` is used. `false` says that
   * the factory only borrows what it returns, which is then never closed.
   */
  readonly dispose?: ((instance: I) => unknown) | false;
  /** Runs once the whole graph is built, dependencies first, and is awaited. If it fails, the graph is closed again. */
  readonly start?: (instance: I) => unknown;
  /**
   * Gives a `ref()` to this factory a scoped lifetime: one instance for each scope. Using it outside a scope is an
   * issue.
   */
  readonly perScope?: boolean;
  /** The instance holds a port or a lock, so a reload closes the old instance before it builds the new one. */
  readonly exclusive?: boolean;
  /** How long this factory and each of its hooks may take, such as `"1m"`. It replaces the `timeout` of `run`. */
  readonly timeout?: number | string;
}

const OPTIONS: OptionTypes<FactoryOptions<never>> = {
  name: "string",
  description: "string",
  dispose: "other",
  start: "other",
  perScope: "boolean",
  exclusive: "boolean",
  timeout: "other",
};

type Made<I> = 0 extends 1 & I ? unknown : I | Promise<I>;

type StaticMethodContext = ClassMethodDecoratorContext & { readonly static: true };

/** What `config` returns: call it with a function or class, or use it as a decorator. */
export interface Registrar<A, I = unknown> {
  /** Returns a new function, and leaves `factory` untouched. */
  <R extends Made<I>>(factory: (args: A) => R): Factory<A, R>;
  /** Registers a class in place. */
  <C extends new (args: A) => Made<I>>(type: C, context?: ClassDecoratorContext): C;
  /** Registers a static method. */
  <M extends (args: A) => Made<I>>(method: M, context: StaticMethodContext): M;
  /** Reports a fault in what is decorated, as a result that no decorator may return. */
  <F>(
    target: Faulty<F, ObjectFormFault<F, A>>,
    context: ClassDecoratorContext | StaticMethodContext,
  ): { error: ObjectFormFault<F, A> };
  /** Takes nothing. With four overloads to choose from, TypeScript 5 reports only the last, as later versions do. */
  (target: never): never;
  /** Takes nothing, and reports why the overloads above refused the target. */
  <F>(target: Refusal<F, ObjectFormFault<F, A>, [args: A], Made<I>>): never;
  /** Registers a static method, under `experimentalDecorators`. */
  <M extends (args: A) => Made<I>>(
    type: { readonly prototype: unknown },
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<M>,
  ): TypedPropertyDescriptor<M>;
}

/** What `config` returns for positional parameters `P`, which `A` has by name. */
export interface PositionalRegistrar<P extends unknown[], A, I = unknown> {
  /** Returns a new function, and leaves `factory` untouched. */
  <F extends (...parameters: P) => Made<I>>(factory: F): PositionalFactory<Parameters<F>, ReturnType<F>, A>;
  /** Registers a class in place. */
  <C extends new (...parameters: P) => Made<I>>(type: C, context: ClassDecoratorContext): C;
  <C extends new (...parameters: P) => Made<I>>(type: C): C & { readonly "~args"?: A };
  /** Registers a static method. */
  <M extends (...parameters: P) => Made<I>>(method: M, context: StaticMethodContext): M;
  /** Reports a fault in what is decorated, as a result that no decorator may return. */
  <F>(
    target: Faulty<F, ArrayFormFault<F, P>>,
    context: ClassDecoratorContext | StaticMethodContext,
  ): { error: ArrayFormFault<F, P> };
  /** Takes nothing. With four overloads to choose from, TypeScript 5 reports only the last, as later versions do. */
  (target: never): never;
  /** Takes nothing, and reports why the overloads above refused the target. */
  <F>(target: Refusal<F, ArrayFormFault<F, P>, P, Made<I>>): never;
  /** Registers a static method, under `experimentalDecorators`. */
  <M extends (...parameters: P) => Made<I>>(
    type: { readonly prototype: unknown },
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<M>,
  ): TypedPropertyDescriptor<M>;
}

type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** One use of a decorator, in any of its forms. */
export interface Decorated {
  readonly target: Callable;
  readonly name: string;
  readonly kind: "function" | "class" | "static" | "method";
  /** The class of a static method, which is known only once the class is defined. */
  readonly owner: () => unknown;
}

/** Reads the arguments of a plain call, a standard decorator or a legacy one, and returns what that form expects. */
export function decorate(label: string, call: readonly unknown[], replace: (use: Decorated) => unknown): unknown {
  const [first, second, third] = call;
  const legacy = typeof second === "string" || typeof second === "symbol";
  const context = "kind" in Object(second) ? (second as DecoratorContext) : undefined;
  const target: unknown = legacy ? (third as PropertyDescriptor | undefined)?.value : first;
  if (
    typeof target !== "function" ||
    (context !== undefined && context.kind !== "class" && context.kind !== "method")
  ) {
    fail("definition", `${label}() applies to a function, a class or a method`);
  }
  let owner = legacy ? first : undefined;
  let kind: Decorated["kind"] = context?.kind === "class" || isClass(target) ? "class" : "function";
  if (legacy) kind = typeof first === "function" ? "static" : "method";
  if (context?.kind === "method") {
    kind = context.static ? "static" : "method";
    if (context.static) {
      context.addInitializer(function (this: unknown): void {
        // oxlint-disable-next-line typescript/no-this-alias -- an initializer is told its class only as `this`
        owner = this;
      });
    }
  }
  const name = String(legacy ? (second as string) : (context?.name ?? target.name));
  const result = replace({ target: target as Callable, name, kind, owner: () => owner });
  return legacy ? { ...(third as PropertyDescriptor), value: result } : result;
}

function creatorOf({ target, kind, owner }: Decorated, positional: boolean): Definition["create"] {
  const type = target as unknown as new (...args: unknown[]) => unknown;
  if (kind === "class") return positional ? (args) => new type(...(args as unknown[])) : (args) => new type(args);
  return positional ? (args) => target.apply(owner(), args as unknown[]) : (args) => target.call(owner(), args);
}

function register(use: Decorated, fields: Fields, options: FactoryOptions<never>): unknown {
  const { target, name, kind, owner } = use;
  if (kind === "method") fail("definition", `the method ${quote(name)} must be static to be a factory`);
  if (kind === "class" && ownRule(target)) fail("definition", `the class ${quote(name)} is registered already`);
  const factory: Definition = {
    name: options.name ?? name,
    description: options.description,
    dispose: options.dispose,
    start: options.start,
    timeout: durationOption("timeout", options.timeout),
    perScope: options.perScope === true,
    exclusive: options.exclusive === true,
    looksPositional: !fields.positional && target.length > 1 && fields.list.length > 1,
    sharedPaths: new Map(),
    fields,
    create: creatorOf(use, fields.positional),
  };
  const callable: Callable = function (this: unknown, ...args: unknown[]): unknown {
    return target.apply(this ?? owner(), fields.positional ? args : [args[0] === undefined ? {} : args[0]]);
  };
  const registered = kind === "class" ? target : Object.defineProperty(callable, "name", { value: factory.name });
  return Object.defineProperty(registered, RULE, { value: makeRule({ kind: "factory", factory }) });
}

/* oxlint-disable typescript/no-explicit-any -- `dispose` is written before the factory's result is known */

/**
 * Registers a function or class that has ordinary, positional parameters. Each is declared by an object whose one key
 * names it in the configuration.
 *
 * @example
 * class Users {
 *   constructor(readonly db: Pool, readonly pageSize: number) {}
 * }
 * const users = config([{ db }, { pageSize: int.default(50) }])(Users);
 */
export function config<const P extends Positions, I = any>(
  parameters: P,
  options?: FactoryOptions<I>,
): PositionalRegistrar<Positional<P>, Named<P>, I>;
/**
 * Registers a factory, and declares its settings and dependencies. The factory takes one object, whose type is inferred
 * from the declaration. Use it as `config(args)(fn)`, or as the decorator `@config(args)` on a class or a static
 * method.
 *
 * @example
 * const postgres = config({ host: str, port: int.default(5432) })(({ host, port }) => new Pool({ host, port }));
 * const pool = new Injector().loadFile("config.yaml").at("db").instantiate(postgres);
 */
export function config<D extends Declaration = Record<never, never>, I = any>(
  args?: D,
  options?: FactoryOptions<I>,
): Registrar<Args<D>, I>;
export function config(args?: object, given?: FactoryOptions<never>): unknown {
  const options = readOptions("config", given, OPTIONS, emitWarning);
  const fields = argumentsOf(args ?? {});
  if (options.dispose !== undefined && options.dispose !== false && typeof options.dispose !== "function") {
    fail("definition", "the dispose option takes a function, or false");
  }
  if (options.start !== undefined && typeof options.start !== "function") {
    fail("definition", "the start option takes a function");
  }
  return (...call: unknown[]) => decorate("config", call, (use) => register(use, fields, options));
}
