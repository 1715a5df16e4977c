import type { Definition } from "../builders/rule.js";
import type { Context } from "../plan/context.js";
import { Call } from "../plan/steps.js";
import type { Resource } from "./lifecycle.js";

/** Where one version of a shared node keeps its instance. */
export class Slot {
  /** Set from the start of building until the instance is closed, or building fails. */
  resource: Resource | undefined;
  /** The instance, or while it is being built a `Pending`. */
  outcome: unknown;
  /** The promise that an async factory returned. */
  promise: Promise<unknown> | undefined;
  /** Set while the synchronous part of building runs. To be asked for again then is a loop. */
  building: boolean = false;

  constructor(readonly inputs: readonly unknown[]) {}
}

type Table = Map<Definition, Map<string, Slot>>;

function rowOf(table: Table, factory: Definition): Map<string, Slot> {
  if (!table.has(factory)) table.set(factory, new Map());
  return table.get(factory)!;
}

/** An injector's shared nodes, by factory and path. A node gets a new slot when it or a dependency changes. */
export class Slots {
  #latest: Table = new Map();
  /** A `lazy` function goes on using the configuration that it was made from, and so that one's slots. */
  #byContext: WeakMap<Context, Table> = new WeakMap();

  constructor(private readonly isCurrent: (context: Context) => boolean) {}

  of(call: Call, context: Context): Slot {
    if (!this.#byContext.has(context)) this.#byContext.set(context, new Map());
    const row = rowOf(this.#byContext.get(context)!, call.factory);
    const { path } = call.identity!;
    if (row.has(path)) return row.get(path)!;
    const inputs = call.identity!.inputs.map((input) => {
      return input instanceof Call ? this.of(input, context) : input;
    });
    const latest = rowOf(this.#latest, call.factory);
    const before = latest.get(path)?.inputs;
    const same = before?.length === inputs.length && before.every((old, at) => Object.is(old, inputs[at]));
    const slot = same ? latest.get(path)! : new Slot(inputs);
    if (!latest.has(path) || this.isCurrent(context)) latest.set(path, slot);
    row.set(path, slot);
    return slot;
  }

  clear(): void {
    this.#latest = new Map();
    this.#byContext = new WeakMap();
  }
}
