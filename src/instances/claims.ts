import type { Warn } from "../issues/issue.js";
import type { Call, Values } from "../plan/steps.js";
import { issueAt } from "../tree/place.js";
import type { Hooks } from "./hooks.js";

type Method = (instance: never) => unknown;

/** In place of a closing method, for an object that came from outside the graph. */
const EXTERNAL: unique symbol = Symbol("external");

function isObject(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/**
 * Decides which node closes an object, since several factories may return the same one. The first to return it claims
 * it. An object from outside the graph is closed only by an explicit `dispose` option.
 */
export class Claims {
  /** For each claimed object, the method that will close it. */
  readonly #methods: WeakMap<object, Method | typeof EXTERNAL> = new WeakMap();
  /** The objects whose `Symbol.dispose` or `Symbol.asyncDispose` has been called. */
  readonly #disposed: WeakSet<object> = new WeakSet();

  constructor(private readonly warn: Warn) {}

  readonly markExternal = (value: unknown): void => {
    if (isObject(value) && !this.#methods.has(value)) this.#methods.set(value, EXTERNAL);
  };

  /** The function that closes what a factory returned, if that is up to this node. `given` are a scope's own values. */
  closerOf(call: Call, instance: unknown, hooks?: Hooks, given?: Values): (() => unknown) | undefined {
    const { dispose } = call.factory;
    if (dispose === false) {
      this.markExternal(instance);
      return undefined;
    }
    if (!isObject(instance)) return dispose && (() => dispose(instance as never));
    const disposable: Partial<AsyncDisposable & Disposable> = instance;
    const method = dispose ?? disposable[Symbol.asyncDispose] ?? disposable[Symbol.dispose];
    if (typeof method !== "function") return undefined;
    for (const name in given) if (given[name] === instance) this.markExternal(instance);
    return dispose === undefined ? this.#byOwnMethod(call, instance, method, hooks) : this.#byOption(instance, dispose);
  }

  /** An option runs even for a claimed object, unless the node that claimed it has the very same option. */
  #byOption(instance: object, dispose: Method): (() => unknown) | undefined {
    const claimed = this.#methods.get(instance);
    if (claimed === dispose) return undefined;
    if (claimed === undefined) this.#methods.set(instance, dispose);
    return () => {
      if (claimed === undefined) this.#methods.delete(instance);
      return dispose(instance as never);
    };
  }

  #byOwnMethod(call: Call, instance: object, method: Method, hooks: Hooks | undefined): (() => unknown) | undefined {
    if (this.#methods.has(instance)) return undefined;
    if (this.#disposed.has(instance) && !hooks?.closesItself) {
      const hint = "If the factory only borrows the object, give config() the option dispose: false.";
      this.warn(issueAt(call.place, "definition", "the factory returned an object that has been closed already", hint));
    }
    this.#methods.set(instance, method);
    return () => {
      this.#methods.delete(instance);
      if (hooks?.closesItself) return undefined;
      this.#disposed.add(instance);
      return (method as () => unknown).call(instance);
    };
  }
}
