import { innerOf, resolved, type Rule, type SpecOf } from "../builders/rule.js";
import { declarePendingPaths } from "../builders/shared-paths.js";
import { ConfigError, failOnAny, issuesOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { secrecyAt, secrecyOf, secrecyThrough, secretUnlessPublic } from "../secrets/secrecy.js";
import { nodeFromData } from "../tree/code-data.js";
import { isReference, plainTargetOf } from "../tree/directives.js";
import { locatedAt } from "../tree/expansion.js";
import { withinStack } from "../tree/limits.js";
import {
  makeOrigin,
  type Node,
  type RecordNode,
  type ScalarNode,
  scalarNode,
  textOf,
  variableOrigin,
} from "../tree/node.js";
import type { Key } from "../tree/path.js";
import { failAt, issueAt, type Place, placeIn, withNode } from "../tree/place.js";
import { canBeAbsent, countsAsAbsent, isEmptyFor } from "./blanks.js";
import { checkScalar, refine } from "./checks.js";
import type { Context, NodeProvider, PlanRoot, Provider } from "./context.js";
import { planConversion } from "./conversions.js";
import { unknownExplicit } from "./keys.js";
import { unscopedIssues } from "./lifetimes.js";
import { DEFAULT_MODE, inside, type Mode, SHARED_MODE, withSecrecy } from "./mode.js";
import { type Observer, PlanRun } from "./plan-run.js";
import {
  Call,
  Collection,
  dataOfPlan,
  FreshValue,
  Given,
  hasValues,
  isDataPlan,
  isStep,
  Lazy,
  type Plan,
  Refined,
  Scoping,
  Service,
  type Values,
} from "./steps.js";
import { planChoice, planFactory, planItems, planObject, withKeptKeys } from "./structures.js";

export interface PlanOptions {
  /** The arguments that the caller passes itself. They are left out of the plan. */
  readonly explicit?: Values | undefined;
  /** Whether the root's `given()` arguments will come later, and so are not missing. */
  readonly deferred?: boolean;
  /** Whether it stands inside a plan whose lifetimes have been checked. */
  readonly nested?: boolean;
  readonly observer?: Observer;
  readonly mode?: Mode;
  /** The run that this one repeats a part of. */
  readonly subject?: PlanRoot | undefined;
}

export interface Planned {
  /** Fit to build only if there are no issues. */
  readonly plan: Plan;
  readonly issues: Issue[];
  /** What a computed value threw, if one did. */
  readonly cause?: unknown;
}

const defaults: WeakMap<object, Node> = new WeakMap();

/** Checks a subtree against a rule. It runs no factory, and goes on past a fault to find the others. */
class Planner extends PlanRun {
  /** Each service that was looked up, and where it came from then. */
  private readonly lookups: [unknown, Provider][] = [];
  private readonly referred: Map<Rule, Map<string, Call>> = new Map();
  private readonly isUnwatched: boolean = this.observer === undefined && this.context.reader.isPlain;

  plan(given: Rule, place: Place, mode: Mode, explicit?: Values): Plan {
    try {
      const rule = resolved(given);
      if (rule.sharedPath === undefined && rule.alternative === undefined) {
        return this.planHere(rule, place, mode, explicit);
      }
      return this.elsewhere(rule, place, mode, explicit);
    } catch (error) {
      return this.recover(error);
    }
  }

  planPart(rule: Rule, parent: Place, key: Key, node: Node | undefined, mode: Mode): Plan {
    // Most values are single and right. Only the others need a place, for an issue, a reference or a secret.
    const { budget, isUnwatched } = this;
    if (rule.isPlain && isUnwatched && node?.kind === "scalar" && mode.secrecy === "unknown") {
      const check = rule.check!;
      const ready = this.context.reader.cachedScalar(node);
      const json = ready && check.convert!(ready);
      if (check.allows(json)) {
        budget.addValue(parent);
        if (ready !== node) budget.addText(parent, ready!.value);
        return json;
      }
    }
    // Many references lead to one shared node, which is planned for the first.
    const target = isUnwatched && isReference(node) ? plainTargetOf(node as RecordNode) : undefined;
    const known = target === undefined ? undefined : this.referred.get(rule)?.get(target);
    if (known !== undefined) {
      budget.addValue(parent);
      return known;
    }
    const plan = this.plan(rule, placeIn(parent, key, node), mode);
    if (target !== undefined && plan instanceof Call && plan.shared) {
      this.referred.set(rule, (this.referred.get(rule) ?? new Map<string, Call>()).set(target, plan));
    }
    return plan;
  }

  /** Plans a value that stands at another path unless its own place has one. */
  private elsewhere(rule: Rule, own: Place, mode: Mode, explicit: Values | undefined): Plan {
    const { reader } = this.context;
    if (own.node?.kind === "scalar" && own.node.blank && countsAsAbsent(rule, own.node, own.node)) {
      return this.elsewhere(rule, this.uncover(own, own.node.covered), mode, explicit);
    }
    const other = rule.alternative && !own.node ? reader.find(rule.alternative) : undefined;
    const place = other?.node ? other : own;
    const hasOwn = place.parent !== undefined && (place.node !== undefined || reader.overrideAt(place) !== undefined);
    if (rule.sharedPath === undefined || hasOwn) return this.planHere(rule, place, mode, explicit);
    const home: Mode = {
      ...SHARED_MODE,
      secrecy: secrecyAt(rule.sharedPath, mode.secrecy),
      referred: rule.kind !== "scalar",
    };
    return this.planHere(rule, reader.find(rule.sharedPath), home, explicit);
  }

  private planHere(rule: Rule, given: Place, around: Mode, explicit: Values | undefined): Plan {
    const { reader, secrets, sharing } = this.context;
    const { kind } = rule;
    const isLater = kind === "lazy" || kind === "scoped";
    let mode = withSecrecy(around, secrecyOf(rule, around.secrecy));
    this.budget.addValue(given);
    let place = reader.follow(given, kind !== "json");
    const override = reader.overrideAt(place);
    if (override !== undefined && !isLater) {
      secrets.declare(override.value, mode.secrecy);
      return this.passThrough(override.value);
    }
    const filled = place.node === undefined && (rule.env !== undefined || rule.fallback !== undefined);
    const written = filled ? this.fill(rule, place) : given;
    if (filled) place = reader.follow(written, kind !== "json");
    if (!mode.inText) this.observer?.value?.(rule, filled ? written : place, filled);

    if (place !== written && (place.parent !== written.parent || place.key !== written.key)) {
      const shared = mode.shared || isReference(written.node);
      mode = { secrecy: secrecyThrough(given, mode.secrecy), shared, inText: mode.inText, referred: true };
    }
    if (place.node === undefined && rule.optional && kind !== "service" && kind !== "given") return undefined;
    if (place.node?.kind === "scalar") {
      if (place.node.value === null && rule.nullable) return null;
      if (isLater) return this.later(rule, written, place, mode);
      const node = reader.scalar(place as Place<ScalarNode>);
      if (!filled && countsAsAbsent(rule, place.node, node)) {
        const uncovered = this.uncover(place, place.node.covered);
        // Behind a placeholder, only now is it known that a `ref()` has no value of its own.
        return mode.referred
          ? this.planHere(rule, uncovered, mode, explicit)
          : this.plan(rule, uncovered, mode, explicit);
      }
      if (node !== place.node) this.budget.addText(given, node.value);
      if (mode.secrecy !== "unknown" && node.value !== null) secrets.declare(textOf(node), mode.secrecy);
      if (kind === "scalar") return this.scalar(rule, mode.referred ? given : place, node, mode);
      if (kind !== "factory" && kind !== "choice") place = withNode(place, node);
    }
    if (isLater) return this.later(rule, written, place, mode);
    if (kind !== "scalar" && !(mode.shared && mode.referred) && sharing.has(place)) {
      mode = { ...mode, shared: true, referred: true };
    }
    if (place.node?.kind === "record" && place.node.typeChange) {
      place = withKeptKeys(this, rule, place as Place<RecordNode>);
    }
    const faults = this.faults;
    const plan = this.dispatch(rule, place, mode, explicit);
    return this.faults === faults ? refined(rule, plan, place, hasValues(explicit)) : plan;
  }

  private dispatch(rule: Rule, place: Place, mode: Mode, explicit: Values | undefined): Plan {
    const { kind } = rule;
    const { node } = place;
    if (kind === "factory") return planFactory(this, (rule.spec as SpecOf<"factory">).factory, place, mode, explicit);
    if (kind === "service") return this.service(rule, place);
    if (kind === "given") {
      if (node !== undefined) failAt(place, "invalid", "this argument comes from the caller, and takes no value");
      return new Given(place, rule.optional, mode.secrecy === "secret");
    }
    if (kind === "choice" || kind === "object") {
      if (node?.kind === "opaque") return this.passThrough(node.value);
      return (kind === "choice" ? planChoice : planObject)(this, rule, place, mode, explicit);
    }
    if (node === undefined && kind !== "standard") return missing(rule, place);
    if (kind === "list" || kind === "dict") return planItems(this, rule, place as Place<Node>, mode);
    return kind === "scalar" ? this.convert(rule, place as Place<Node>, mode) : planConversion(this, rule, place, mode);
  }

  /** The place with the value of its `.env()` or its `.default()`. */
  private fill(rule: Rule, place: Place): Place {
    const { env, fallback } = rule;
    const { reader } = this.context;
    const text = env === undefined ? undefined : reader.variable(env, place);
    const node = text === undefined ? undefined : scalarNode(text, variableOrigin(reader.sourceOfVariable(env!)));
    if (node !== undefined && !(canBeAbsent(rule) && isEmptyFor(rule, node))) return withNode(place, node);
    if (fallback === undefined) return place;
    if (!defaults.has(fallback)) {
      defaults.set(
        fallback,
        locatedAt(place, () => nodeFromData(fallback.value, makeOrigin(), reader.limits)),
      );
    }
    return withNode(place, defaults.get(fallback));
  }

  private scalar(rule: Rule, at: Place, node: ScalarNode, mode: Mode): Plan {
    const place = at.node === node ? (at as Place<Node>) : withNode(at, node);
    return refined(rule, this.convert(rule, place, mode), place, false);
  }

  private convert(rule: Rule, place: Place<Node>, { secrecy, referred }: Mode): Plan {
    const check = rule.check!;
    const json = checkScalar(check, place, referred ? secretUnlessPublic(secrecy) : secrecy);
    // A factory may repeat it as it got it, which need not be as it was written.
    if (secrecy !== "unknown") this.context.secrets.declare(json, secrecy);
    if (check.finish === undefined) return json;
    const value = check.finish(json as string);
    return typeof value === "object" ? new FreshValue(place, check.finish, json, check.finish, value) : value;
  }

  /** Plans `lazy` or `scoped`, whose inner builder reads the same place. */
  private later(rule: Rule, written: Place, place: Place, around: Mode): Plan {
    const { context } = this;
    const inner = innerOf(rule)!;
    const mode = inside(around, false, false);
    const [reads, known] = [context.reader.volatileReads, this.lookups.length];
    const plan = this.plan(inner, written, mode);
    if (rule.kind === "scoped") return new Scoping(place, plan);
    const isVolatile = context.reader.volatileReads !== reads;
    return new Lazy(
      place,
      plan,
      plansFor(
        { context, rule: inner, place: written, mode },
        plan,
        isVolatile ? undefined : this.lookups.slice(known),
      ),
    );
  }

  private service(rule: Rule, place: Place): Plan {
    if (place.node !== undefined) failAt(place, "invalid", "this argument is a service, and takes no value");
    const { id } = rule.spec as SpecOf<"service">;
    const provider = this.context.findService(id);
    this.lookups.push([id, provider]);
    const bound = ({ rule: own, keys }: NodeProvider): Plan =>
      this.plan(own, this.context.reader.find(keys), SHARED_MODE);
    if (provider.kind === "value") return this.passThrough(provider.value);
    if (provider.kind === "container") {
      // A loop through the container is found when it is built, where inversify's part of it is known.
      const injects = provider.injects.filter(({ keys }) => !this.isWithin(this.context.reader.find(keys)));
      return new Service(place, injects.map(bound), id);
    }
    if (provider.kind === "node") return bound(provider);
    if (rule.optional && !provider.bound) return undefined;
    return failAt(place, "missing-service", provider.why, "Bind it with provide() or bind(), or in the container.");
  }
}

function missing(rule: Rule, place: Place): never {
  if (rule.env === undefined) return failAt(place, "missing", "a value is required");
  const issue = issueAt(place, "missing", `a value is required, here or in variable ${rule.env}`);
  throw new ConfigError([{ ...issue, source: { ...issue.source, variable: rule.env } }]);
}

/** Runs a rule's own checks now, or leaves them to the build if the value is not whole until then. */
function refined(rule: Rule, plan: Plan, place: Place, takesExplicit: boolean): Plan {
  if (rule.refinements.length === 0) return plan;
  if (isStep(plan) && (takesExplicit || !isDataPlan(plan))) return new Refined(place, plan, rule);
  refine(rule, dataOfPlan(plan, true), place);
  return plan;
}

/** What to plan, and where. */
interface Task {
  readonly context: Context;
  readonly rule: Rule;
  readonly place: Place;
  readonly mode: Mode;
}

function isSameProvider(a: Provider, b: Provider): boolean {
  if (a.kind === "missing" && b.kind === "missing") return a.bound === b.bound;
  return a === b || (a.kind === "container" && b.kind === "container");
}

/**
 * The plan for each call of a lazy function: the one that was checked, unless it read a value that is computed anew,
 * in which case there are no `lookups`, or a service that has been bound since.
 */
function plansFor(
  { context, rule, place, mode }: Task,
  plan: Plan,
  lookups?: readonly [unknown, Provider][],
): Lazy["planFor"] {
  const { subject } = context.planning;
  return (explicit) => {
    const holds = lookups?.every(([id, provider]) => isSameProvider(provider, context.findService(id)));
    if (!holds) return planOrThrow(context, rule, place, { explicit, mode, nested: true, subject });
    if (explicit === undefined) return plan;
    failOnAny(unknownExplicit(rule, place, explicit));
    return plan instanceof Collection ? refined(resolved(rule), plan, place, true) : plan;
  };
}

export function planAt(context: Context, rule: Rule, place: Place, options: PlanOptions = {}): Planned {
  const { explicit, deferred = false, nested = false, observer, mode = DEFAULT_MODE } = options;
  const planner = new Planner(context, rule, observer);
  declarePendingPaths();
  if (explicit !== undefined) unknownExplicit(rule, place, explicit).forEach(planner.report);
  const outer = context.planning.subject;
  context.planning.subject ??= options.subject ?? { rule, place };
  let plan: Plan;
  try {
    plan = withinStack(() => planner.plan(rule, place, mode, explicit));
    if (!nested) unscopedIssues(plan, deferred).forEach(planner.report);
  } catch (error) {
    issuesOf(error).forEach(planner.report);
  } finally {
    context.planning.subject = outer;
  }
  return { plan, issues: planner.issues, cause: planner.cause };
}

export function orThrow({ plan, issues, cause }: Planned): Plan {
  if (issues.length > 0) throw new ConfigError(issues, cause === undefined ? undefined : { cause });
  return plan;
}

export function planOrThrow(context: Context, rule: Rule, place: Place, options?: PlanOptions): Plan {
  return orThrow(planAt(context, rule, place, options));
}
