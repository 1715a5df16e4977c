import type { Definition } from "../builders/rule.js";
import { buildsTheSame } from "../plan/comparison.js";
import type { Context } from "../plan/context.js";
import { sharedBelow } from "../plan/lifetimes.js";
import { Call, type Step } from "../plan/steps.js";
import { pathOf } from "../tree/place.js";
import { type Resource, Slot } from "./resource.js";

/** A map whose keys are nodes. A node is identified by its factory and its path. */
export class NodeTable<T> {
  private readonly rows: Map<Definition, Map<string, T>> = new Map();

  get({ factory, place }: Call): T | undefined {
    return this.rows.get(factory)?.get(pathOf(place));
  }

  set({ factory, place }: Call, value: T): void {
    if (!this.rows.has(factory)) this.rows.set(factory, new Map());
    this.rows.get(factory)!.set(pathOf(place), value);
  }

  delete({ factory, place }: Call): void {
    this.rows.get(factory)?.delete(pathOf(place));
  }
}

/** The slots of an injector's singletons. A node keeps its slot from load to load, until it or a dependency changes. */
export class Slots {
  readonly latest: NodeTable<Slot> = new NodeTable();
  /**
   * A `lazy` function goes on using the configuration that it was made from, so each configuration has its own table.
   */
  private readonly byContext: WeakMap<Context, NodeTable<Slot>> = new WeakMap();
  private readonly byCall: WeakMap<Call, Slot> = new WeakMap();

  constructor(private readonly isCurrent: (context: Context) => boolean) {}

  of(call: Call, context: Context): Slot {
    return (
      this.byCall.get(call) ??
      this.assign(call, context, this.tableFor(context).get(call) ?? this.choose(call, context))
    );
  }

  assign(call: Call, context: Context, slot: Slot): Slot {
    this.byCall.set(call, slot);
    this.tableFor(context).set(call, slot);
    return slot;
  }

  /** The open singletons that a `lazy` or `scoped` step leads to. */
  openBelow(step: Step, context: Context): Resource[] {
    return sharedBelow(step).flatMap((call) => {
      const { resource } = this.of(call, context);
      return resource?.state === "open" ? resource : [];
    });
  }

  private tableFor(context: Context): NodeTable<Slot> {
    if (!this.byContext.has(context)) this.byContext.set(context, new NodeTable());
    return this.byContext.get(context)!;
  }

  /** The node's latest slot if the call would build the same instance, and otherwise a new slot. */
  private choose(call: Call, context: Context): Slot {
    const latest = this.latest.get(call);
    const isSame = (old: Step, next: Step): boolean =>
      old instanceof Call && old.shared && next instanceof Call && next.shared
        ? this.of(next, context) === this.of(old, latest!.context)
        : buildsTheSame(old, next, isSame);
    if (latest !== undefined && buildsTheSame(latest.call, call, isSame)) return latest;
    const slot = new Slot(call, context);
    if (latest === undefined || this.isCurrent(context)) this.latest.set(call, slot);
    return slot;
  }
}
