import { ANY_VALUE, type Definition, type Rule } from "../builders/rule.js";
import { ConfigError } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { namingVariables } from "../issues/rendering.js";
import { Budget } from "../tree/budget.js";
import { unsetNode } from "../tree/layer.js";
import { exceed, isLimit } from "../tree/limits.js";
import { childOf } from "../tree/lookup.js";
import { makeOrigin, type Node } from "../tree/node.js";
import { type Key, readPath } from "../tree/path.js";
import { detailsOf, failAt, failCycle, pathOf, type Place, withNode } from "../tree/place.js";
import type { Context } from "./context.js";
import type { Mode } from "./mode.js";
import type { Call, Plan, Values } from "./steps.js";

/** Lets a tool watch planning. It is not told of what lies inside JSON text, which has no place in the tree. */
export interface Observer {
  /** A value is about to be checked. `filled` is set if the tree does not show it, as for `.env()` or `.default()`. */
  value?(rule: Rule, place: Place, filled: boolean): void;
  /** A choice was made by the short form, `"a"` for `{"type": "a"}`. */
  shortChoice?(place: Place, type: Node): void;
}

interface Visit {
  readonly place: Place;
  readonly kind: unknown;
}

/** The bookkeeping of one planning run: its issues, the shared nodes that it has met, and the way it came. */
export abstract class PlanRun {
  readonly issues: Issue[] = [];
  readonly budget: Budget;
  /** How many faults were met, repeats included. */
  faults: number = 0;
  /** The first error from users' code that led to an issue. */
  cause: unknown = undefined;

  private readonly reported: Set<string> = new Set();
  private readonly shared: Map<Definition, Map<string, Call>> = new Map();
  private readonly trail: Visit[] = [];

  /** `shape` is the rule that the run started from. */
  constructor(
    readonly context: Context,
    readonly shape: Rule,
    readonly observer: Observer | undefined,
  ) {
    this.budget = new Budget(context.reader.limits);
  }

  /** `explicit` holds the arguments that the caller passes, which are left out. */
  abstract plan(rule: Rule, place: Place, mode: Mode, explicit?: Values): Plan;

  /** The same for what `parent` holds under `key`. */
  abstract planPart(rule: Rule, parent: Place, key: Key, node: Node | undefined, mode: Mode): Plan;

  /** Adds an issue, once: a value that several references lead to is checked by each. */
  readonly report = (issue: Issue): void => {
    const key = `${issue.code}\n${issue.path}\n${issue.message}`;
    if (!this.reported.has(key)) this.issues.push(this.withVariables(issue));
    this.reported.add(key);
    this.faults++;
  };

  /** A schema's issue is placed at the value as it is written, which does not know what filled its placeholders. */
  private withVariables(issue: Issue): Issue {
    const { reader } = this.context;
    const node = issue.code === "invalid" ? readPath(issue.path)?.reduce<Place>(childOf, reader.root).node : undefined;
    return node?.kind === "scalar" && node.isTemplate
      ? namingVariables(issue, reader.cachedScalar(node)?.origin.variables)
      : issue;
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

  /** The place with a node from a lower layer, which the merged tree does not show there. */
  uncover(place: Place, node: Node | undefined): Place {
    // A tool that writes the tree out must leave out a blank that covers nothing.
    const shown = node ?? (place.node?.kind === "scalar" && place.node.blank ? unsetNode(makeOrigin()) : undefined);
    if (shown !== undefined) this.observer?.value?.(ANY_VALUE, withNode(place, shown), true);
    return withNode(place, node);
  }

  /** Plans inside a node that a reference may lead back to. Coming back as the same `kind` would never end. */
  within<T>(place: Place, kind: unknown, plan: () => T): T {
    const trail = this.trail;
    const again = trail.findIndex((visit) => visit.place.node === place.node && visit.kind === kind);
    if (again >= 0) {
      const loop = trail.slice(again).map((visit) => visit.place);
      // An absent node that holds itself goes on for ever, unless a `ref()` brings it back to where it was.
      if (place.node !== undefined || pathOf(place) === pathOf(loop[0]!)) failCycle(place, loop);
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
