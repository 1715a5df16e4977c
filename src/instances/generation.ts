import { isSameStep } from "../plan/comparison.js";
import type { Context } from "../plan/context.js";
import { Call, Collection, isStep, keysOfStep, Lazy, type Plan, Scoping, type Step } from "../plan/steps.js";
import { type Handle, type Resource, Slot } from "./resource.js";
import { requirementsOf } from "./scope-plan.js";
import { NodeTable, type Slots } from "./slots.js";

/** A `lazy` function or `scoped` value that survives a reload, and the instance that holds it, if any does. */
interface KeptHandle {
  readonly handle: Handle;
  readonly step: Step;
  readonly holder: Resource | undefined;
  /** Whether its scopes build something else from now on. */
  readonly hasChanged: boolean;
}

/** What the comparison of two plans carries down to their parts. */
interface Pairing {
  /** What the old step was planned from. */
  readonly old: Context | undefined;
  /** The handles among the arguments of the factory being compared. They survive if its instance does. */
  readonly handles: Omit<KeptHandle, "holder">[];
  /**
   * A change inside `scoped` does not rebuild its holder, since the handle is simply pointed at the new plan. Under a
   * `lazy` that is not possible, because the app keeps no record of the holders that the function has built.
   */
  readonly inLazy: boolean;
}

/**
 * One plan of a running app, with a slot for each of its nodes. A node that has not changed gets the slot, and so the
 * instance, that it had in the last generation.
 */
export class Generation {
  /** Every slot, with the call that it stands for here. */
  readonly calls: Map<Slot, Call> = new Map();
  readonly kept: KeptHandle[] = [];
  /** The handle of each `lazy` and `scoped` step that has been built. */
  readonly handles: Map<Step, Handle> = new Map();
  readonly #slots: Map<Call, Slot> = new Map();
  readonly #shared: NodeTable<Slot> = new NodeTable();
  /**
   * The slots that it replaces or drops. That includes singletons which the program built directly, outside the shape.
   */
  #outdated: Slot[] = [];
  /**
   * The changed singletons whose old instance is open. They are rebuilt at once, even if only a `lazy` leads to them.
   */
  readonly #renewed: Call[] = [];
  #last: Generation | undefined;
  /**
   * Counts the changes that ended at a `scoped`, so that a `scoped` around that one can tell that it has changed too.
   */
  #changedScopes: number = 0;

  /** `plans` are the shape's, and then those of the bound nodes. */
  constructor(
    private readonly slots: Slots,
    readonly context: Context,
    readonly plans: readonly Plan[],
    last: Generation | undefined,
  ) {
    this.#last = last;
    const pairing: Pairing = { old: last?.context, handles: [], inLazy: false };
    plans.forEach((plan, at) => this.#carry(plan, at === 0 ? last?.plans[0] : undefined, pairing));
    this.#keep(pairing, undefined);
    this.#outdated = [...(last?.calls.keys() ?? []), ...this.#outdated].filter((slot) => !this.calls.has(slot));
  }

  /** All that has to be built: the plans, and what the scopes of the holders that stay will need. */
  get work(): Collection {
    const needed = this.kept.flatMap(({ step }) => (step instanceof Scoping ? requirementsOf(step).shared : []));
    return new Collection(this.context.reader.root, [...this.plans, ...needed, ...this.#renewed], undefined);
  }

  /** The instances that it replaces or drops. */
  get retired(): Resource[] {
    return this.#outdated.flatMap(({ resource }) => resource ?? []);
  }

  slotFor(call: Call): Slot {
    return this.#slots.get(call) ?? this.#add(call, new Slot(call, this.context));
  }

  /** Points every surviving slot, instance and handle at this generation, so that the last one can be collected. */
  takeOver(): void {
    const { context, slots } = this;
    const closers = new Map<unknown, Resource>();
    for (const slot of this.#outdated) {
      const { call, resource } = slot;
      slot.isRetired = true;
      if (call.shared && slots.latest.get(call) === slot) slots.latest.delete(call);
      if (resource?.state === "open" && resource.close !== undefined) closers.set(resource.outcome, resource);
    }
    for (const [slot, call] of this.calls) {
      slot.isRetired = false;

      slot.call = call;
      slot.context = context;
      if (call.shared) slots.latest.set(call, slot);
      if (slot.resource === undefined) continue;
      // Being kept, it is not closed as unused while a later reload has closed its `exclusive` dependent.
      slot.resource.kept = true;
      slot.resource.call = call;
      slot.resource.scrub = context.secrets.scrub;
      // If the factory returned the same object as before, the duty to close it passes to the new instance.
      const former =
        closers.size > 0 && slot.resource.close === undefined ? closers.get(slot.resource.outcome) : undefined;
      if (former !== undefined) [slot.resource.close, former.close] = [former.close, undefined];
    }
    for (const { handle, step, holder, hasChanged } of this.kept) {
      handle.retarget(step, context, hasChanged);
      if (step instanceof Scoping) for (const need of slots.openBelow(step, context)) holder?.need(need);
    }
    this.#last = undefined;
    this.#outdated.length = this.#renewed.length = 0;
  }

  #add(call: Call, slot: Slot): Slot {
    this.#slots.set(call, slot);
    this.calls.set(slot, call);
    return slot;
  }

  #keep({ handles }: Pairing, holder: Resource | undefined): void {
    for (const kept of handles) {
      this.kept.push({ ...kept, holder });
      this.handles.set(kept.step, kept.handle);
    }
  }

  /** Gives slots to the calls in a plan, and says whether it would build what `old` did. */
  #carry(next: Plan, old: Plan, pairing: Pairing): boolean {
    if (!isStep(next)) return Object.is(next, old);
    if (next instanceof Call) {
      return next.shared ? this.#carryShared(next, old, pairing) : this.#carryOwn(next, old, pairing);
    }
    if (!(next instanceof Lazy || next instanceof Scoping)) return this.#carryParts(next, old, pairing);
    const inner = { ...pairing, handles: [], inLazy: pairing.inLazy || next instanceof Lazy };
    const changesBefore = this.#changedScopes;
    const hasSameParts = this.#carryParts(next, old, inner);
    if (!hasSameParts) this.#changedScopes++;
    const isSame = hasSameParts || (next instanceof Scoping && old instanceof Scoping && !pairing.inLazy);
    const handle = isSame ? this.#handleOf(old as Step) : undefined;
    const hasChanged = this.#changedScopes > changesBefore;
    if (handle !== undefined) pairing.handles.push({ handle, step: next, hasChanged });
    return isSame;
  }

  #handleOf(old: Step): Handle | undefined {
    return this.#last?.handles.get(old) ?? this.handles.get(old);
  }

  /** Compares the parts of two steps. It goes on past a difference, since each unchanged part keeps its instance. */
  #carryParts(next: Step, old: Plan, pairing: Pairing): boolean {
    const others = isStep(old) ? old.parts : [];
    let isSame = isStep(old) && isSameStep(next, old);
    const keys = isSame ? undefined : keysOfStep(next);
    const byKey = keys && partsByKey(old);
    for (let at = 0; at < next.parts.length; at++) {
      const part = next.parts[at];
      const other = byKey === undefined ? others[at] : byKey.get(keys![at]!);
      if (!(isStep(part) ? this.#carry(part, other, pairing) : Object.is(part, other))) isSame = false;
    }
    return isSame;
  }

  /**
   * Gives `next` the slot of `old` if it would build the same, and otherwise a new slot. Returns true in the first
   * case.
   */
  #slotLike(next: Call, old: Plan, slot: Slot | undefined, pairing: Pairing): boolean {
    const isSame = this.#carryParts(next, old, pairing);

    const kept = isSame ? slot : undefined;
    this.#add(next, kept ?? new Slot(next, this.context));
    if (kept?.resource?.state === "open") this.#keep(pairing, kept.resource);
    return isSame;
  }

  #carryOwn(next: Call, old: Plan, around: Pairing): boolean {
    const slot = old instanceof Call && !old.shared && this.#last ? this.#last.#slots.get(old) : undefined;
    // If the old node was a singleton, its arguments may still be in use there, so the new node cannot take them over.
    const previous = old instanceof Call && old.shared ? undefined : old;
    return this.#slotLike(next, previous, slot, { old: around.old, handles: [], inLazy: around.inLazy });
  }

  #carryShared(next: Call, old: Plan, around: Pairing): boolean {
    const slot = this.#slots.get(next) ?? this.#sharedSlot(next);
    return old instanceof Call && old.shared && this.slots.of(old, around.old!) === slot;
  }

  /** A shared node is compared with the last one at its path, wherever that was reached from. */
  #sharedSlot(next: Call): Slot {
    let slot = this.#shared.get(next);
    if (slot === undefined) {
      const own = this.#last && this.#last.#shared.get(next);
      const previous = own ?? this.slots.latest.get(next);
      // No generation knows the handles of a singleton that the program built directly. Only its resource does.
      if (own === undefined) {
        for (const handle of previous?.resource?.handles ?? []) this.handles.set(handle.step, handle);
      }
      const isSame = this.#slotLike(next, previous?.call, previous, {
        old: previous?.context,
        handles: [],
        inLazy: false,
      });
      if (!isSame && own === undefined && previous !== undefined && this.#last !== undefined) {
        this.#outdated.push(previous);
      }
      if (!isSame && !next.perScope && previous?.resource?.state === "open") this.#renewed.push(next);
      slot = this.#slots.get(next)!;
      this.#shared.set(next, slot);
    }
    this.#slots.set(next, slot);
    return this.slots.assign(next, this.context, slot);
  }
}

function partsByKey(plan: Plan): Map<string, Plan> {
  return new Map(isStep(plan) ? keysOfStep(plan)?.map((key, at) => [key, plan.parts[at]]) : undefined);
}
