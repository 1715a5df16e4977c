import type { Builder, Constructible, Infer } from "../builders/types.js";
import { fail } from "../issues/config-error.js";
import type { Path } from "../tree/path.js";
import type { AnyInjector } from "./injector.js";
import { stateOf } from "./state.js";
import { targetOf } from "./target.js";

/**
 * Wraps the instances of a `ref()` or a factory, as for tracing or caching. Whatever takes such an instance gets
 * `wrap(instance)` instead. `wrap` runs once for each instance: in scopes, in forks and after each reload too. Starts
 * and closers get the real instance. Several decorators apply in the order in which they were added.
 *
 * @example
 * decorate(injector, store, (real) => ({ ...real, find: memoize(real.find) }));
 */
export function decorate<I extends AnyInjector, B extends Builder | Constructible>(
  injector: I,
  target: B,
  wrap: (instance: NonNullable<Infer<B>>) => NoInfer<NonNullable<Infer<B>> | Promise<NonNullable<Infer<B>>>>,
): I;
/** Wraps the instance at a path. Annotate the parameter of `wrap` to give it a type. */
export function decorate<I extends AnyInjector, T>(
  injector: I,
  path: Path,
  wrap: (instance: T) => NoInfer<T | Promise<T>>,
): I;
export function decorate(injector: AnyInjector, target: unknown, wrap: (instance: never) => unknown): AnyInjector {
  const state = stateOf(injector);
  if (typeof wrap !== "function") fail("usage", "decorate() takes an injector, a target and a function");
  state.change({ decorators: [...state.settings.decorators, { target: targetOf(state, target, "decorate"), wrap }] });
  return injector;
}
