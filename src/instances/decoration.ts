import { isPromise } from "../issues/promises.js";
import type { Decorated } from "../plan/steps.js";
import type { Decorator } from "../plan/targets.js";
import type { BuildState } from "./build-state.js";
import { awaitResult, failureOf } from "./invocation.js";
import { Pending } from "./pending.js";

/**
 * What one decorator has returned for each instance. A value that is no object has no identity, so only the last is
 * kept.
 */
class Wrappers {
  readonly #ofObjects: WeakMap<object, unknown> = new WeakMap();
  readonly #ofLastValue: Map<unknown, unknown> = new Map();

  for(instance: unknown): Pick<Map<never, unknown>, "has" | "get" | "set" | "delete"> {
    if (Object(instance) === instance) return this.#ofObjects as Map<never, unknown>;
    if (!this.#ofLastValue.has(instance)) this.#ofLastValue.clear();
    return this.#ofLastValue as Map<never, unknown>;
  }
}

const wrappers: WeakMap<Decorator, Wrappers> = new WeakMap();

/** The wrapper of an instance, or a `Pending` for it. The decorator runs for the first that takes the instance. */
export function wrapperOf(build: BuildState, { decorator, place }: Decorated, value: unknown): unknown {
  const instance = value as never;
  if (!wrappers.has(decorator)) wrappers.set(decorator, new Wrappers());
  const known = wrappers.get(decorator)!.for(instance);
  if (known.has(instance)) return known.get(instance);
  const invocation = build.invocation(place, "the decorator");
  const keep = (wrapper: unknown): unknown => {
    // A wrapper often forwards `Symbol.dispose`, and the real instance is closed by its own node.
    build.host.claims.markExternal(wrapper);
    known.set(instance, wrapper);
    return wrapper;
  };
  let made: unknown;
  try {
    made = decorator.wrap(instance);
  } catch (error) {
    throw failureOf(invocation, error);
  }
  if (!isPromise(made)) return keep(made);
  const pending = new Pending(awaitResult(invocation, made).then((wrapper) => [keep(wrapper)]));
  pending.box.catch(() => known.delete(instance));
  known.set(instance, pending);
  return pending;
}
