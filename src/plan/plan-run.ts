import { ANY_VALUE, type Definition, type Rule } from "../builders/rule.js";
import { ConfigError } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { namingVariables } from "../issues/rendering.js";
import { Budget } from "../tree/budget.js";
import { unsetNode } from "../tree/layer.js";
import { exceed, isLimit } from "../tree/limits.js";
import { childOf } from "../tree/lookup.js";
import { makeOrigin, type Node, type ScalarNode } from "../tree/node.js";
import { type Key, readPath } from "../tree/path.js";
import { detailsOf, failAt, failCycle, pathOf, type Place, withNode } from "../tree/place.js";
import type { Context, Lookup, PlanRoot } from "./context.js";
import type { Mode } from "./mode.js";
import type { Call, Plan, Values } from "./steps.js";

/** Lets a tool watch planning. It is not told of what lies inside JSON text, which has no place in the tree. */
export interface Observer {
  /** A value is about to be checked. `filled` is set if the tree does not show it, as for `.env()` or `.default()`. */
  value?(rule: Rule, place: Place, filled: boolean): void;
  /** A choice was made by the short form, `"a"` for `{"type": "a"}`. */
  shortChoice?(place: Place, type: Node): void;
  /**
   * A `dict` has been read with some keys as variables spelt them, and not as the tree does. Inner dicts come first.
   */
  respeltDict?(place: Place): void;
}

export interface PlanOptions {
  /** The arguments that the caller passes itself. They are left out of the plan. */
  readonly explicit?: Values | undefined;
  /** Set for a check, which builds nothing. The root's `given()` arguments and the running app may then be absent. */
  readonly deferred?: boolean;
  /** Whether this is a part of a larger plan, whose lifetimes have been checked already. */
  readonly nested?: boolean;
  readonly observer?: Observer;
  readonly mode?: Mode;
  /** Where the larger plan started, if this is a part of one. */
  readonly subject?: PlanRoot | undefined;
}

const CYCLE_HINT: string =
  "lazy and scoped do not break a loop. Move what both sides need into a third factory, or have one side register with the other: see docs/guides/circular-dependencies.md.";

/** A place that planning is inside of, and the factory or builder that is reading it. */
interface Visit {
  readonly place: Place;
  readonly kind: unknown;
}

/**
 * The bookkeeping of one planning run: its issues, the shared nodes that it has met, and the references that it
 * is following. The functions that plan each kind of builder get it, and call `plan` for the parts of their value.
 */
export abstract class PlanRun {
  readonly issues: Issue[] = [];
  readonly budget: Budget;
  readonly lookups: Lookup[] = [];
  /**
   * The places that were asked for. They are kept only if there is an override or a decorator, whose path may be wrong.
   */
  readonly reached: Place[] | undefined;
  /** How many faults were met, repeats included. */
  faults: number = 0;
  /** The first error from users' code that led to an issue. */
  cause: unknown = undefined;
  /** Whether the value being planned goes into a factory's arguments, with no `lazy` or `scoped` in between. */
  isInFactory: boolean = false;

  private readonly reported: Set<string> = new Set();
  private readonly shared: Map<Definition, Map<string, Call>> = new Map();
  private readonly trail: Visit[] = [];

  /** `shape` is the rule that the run started from. `isCheck` is set if the plan will not be built. */
  constructor(
    readonly context: Context,
    readonly shape: Rule,
    readonly observer: Observer | undefined,
    readonly isCheck: boolean,
  ) {
    this.budget = new Budget(context.reader.limits);
    this.reached = context.reader.settings.overrides.size + context.decorators.length > 0 ? [] : undefined;
  }

  /** `explicit` holds the arguments that the caller passes, which are left out. */
  abstract plan(rule: Rule, place: Place, mode: Mode, explicit?: Values): Plan;

  /** Plans the `node` that `parent` holds under `key`. */
  abstract planPart(rule: Rule, parent: Place, key: Key, node: Node | undefined, mode: Mode): Plan;

  /** Adds an issue, once: a value that several references lead to is checked by each. */
  readonly report = (issue: Issue): void => {
    const key = `${issue.code}\n${issue.path}\n${issue.message}`;
    if (!this.reported.has(key)) this.issues.push(this.withVariables(issue));
    this.reported.add(key);
    this.faults++;
  };

  /**
   * Adds the names of the variables that filled a value to an issue about it, since a user's schema cannot know them.
   */
  private withVariables(issue: Issue): Issue {
    const { reader } = this.context;
    const place = issue.code === "invalid" ? readPath(issue.path)?.reduce<Place>(childOf, reader.root) : undefined;
    if (place?.node?.kind !== "scalar" || !place.node.isTemplate) return issue;
    return namingVariables(issue, reader.record.get(place as Place<ScalarNode>)?.origin.variables);
  }

  /** Notes a fault so that planning can go on. A limit ends the run. */
  recover(error: unknown): undefined {
    if (!(error instanceof ConfigError) || error.issues.some(isLimit)) throw error;
    error.issues.forEach(this.report);
    this.cause ??= error.cause;
    return undefined;
  }

  /** A value from outside the graph. It is not checked, copied or closed. */
  passThrough(value: unknown): Plan {
    this.context.markExternal(value);
    return value;
  }

  warnOfDroppedKeys(place: Place): void {
    this.context.reader.warnOfDroppedKeys(place);
  }

  /**
   * Puts a node from a lower layer at a place, and tells the observer, since the merged tree does not show that node.
   */
  uncover(place: Place, node: Node | undefined): Place {
    // A blank that covers nothing means "not set", and a snapshot has to leave it out.
    const shown = node ?? (place.node?.kind === "scalar" && place.node.blank ? unsetNode(makeOrigin()) : undefined);
    if (shown !== undefined) this.observer?.value?.(ANY_VALUE, withNode(place, shown), true);
    return withNode(place, node);
  }

  /**
   * Plans inside a node that a reference may lead back to. Coming back to it with the same builder, `kind`, is a cycle.
   */
  within<T>(place: Place, kind: unknown, plan: () => T): T {
    const trail = this.trail;
    const again = trail.findIndex((visit) => visit.place.node === place.node && visit.kind === kind);
    if (again >= 0) {
      const loop = trail.slice(again).map((visit) => visit.place);
      // A recursive factory with no section would nest for ever. That is a missing value, unless a `ref()` made the
      // loop.
      if (place.node !== undefined || pathOf(place) === pathOf(loop[0]!)) failCycle(place, loop, CYCLE_HINT);
      failAt(loop[0]!, "missing", "a value is required");
    }
    const { limits } = this.context.reader;
    if (trail.length > limits.depth) exceed(limits, "depth", detailsOf(trail[0]!.place));
    trail.push({ place, kind });
    try {
      return plan();
    } finally {
      trail.pop();
    }
  }

  /** Whether a place is one that planning has entered by a reference, and not left. */
  isWithin(place: Place): boolean {
    return this.trail.some((visit) => pathOf(visit.place) === pathOf(place));
  }

  /** The calls of a factory's shared nodes, by path. Each is planned once, however many references lead to it. */
  sharedCalls(factory: Definition): Map<string, Call> {
    if (!this.shared.has(factory)) this.shared.set(factory, new Map());
    return this.shared.get(factory)!;
  }
}
