import { takesConfiguration } from "../builders/kinds.js";
import { innerOf, resolved, type Rule } from "../builders/rule.js";
import { declarePendingPaths } from "../builders/shared-paths.js";
import { ConfigError, issuesOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { secrecyOf } from "../secrets/secrecy.js";
import { withinStack } from "../tree/limits.js";
import { type Node, type ScalarNode, textOf } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import { type Place, placeIn, withNode } from "../tree/place.js";
import { countsAsAbsent, countsAsNull } from "./blanks.js";
import { withRefinements } from "./checks.js";
import type { Context } from "./context.js";
import { planConversion } from "./conversions.js";
import { withDecorators } from "./decorating.js";
import { planLazy, planScoped } from "./deferred.js";
import { belowBlanks } from "./kept-keys.js";
import { unknownExplicit } from "./keys.js";
import { unscopedIssues } from "./lifetimes.js";
import { choosePlace, findValue, followFor, type Found, refuseMissing } from "./locating.js";
import { DEFAULT_MODE, type Mode, withSecrecy } from "./mode.js";
import { planChoice } from "./one-of.js";
import { Optionals } from "./optionals.js";
import { type PlanOptions, PlanRun } from "./plan-run.js";
import { plainScalar, planScalar } from "./scalars.js";
import { Given, hasValues, type Plan, type Values } from "./steps.js";
import { warnOfStrayTargets } from "./stray-targets.js";
import { planFactory, planItems, planObject, uncoverKeys } from "./structures.js";
import { planApplication, planLifecycle, planService, withoutValue } from "./supplied.js";

export interface Planned {
  /** It may be built only if there are no issues. */
  readonly plan: Plan;
  readonly issues: Issue[];
  /** What a computed value threw, if one did. */
  readonly cause?: unknown;
}

/** Checks a subtree against a rule. It runs no factory, and goes on past a fault to find the others. */
class Planner extends PlanRun {
  /** Whether shortcuts may be taken: no tool is watching each value, and no override or decorator can apply to one. */
  private readonly isUnobserved: boolean =
    this.observer === undefined && this.reached === undefined && this.context.reader.canUseCachedScalars;
  readonly optionals: Optionals = new Optionals(this.context, this.context.planning.subject!.required);

  plan(given: Rule, place: Place, mode: Mode, explicit?: Values): Plan {
    const { isInFactory } = this;
    try {
      const rule = resolved(given);
      const hasOnePlace = rule.sharedPath === undefined && rule.alternative === undefined;
      const [chosen, chosenMode] = hasOnePlace ? [place, mode] : choosePlace(this, rule, place, mode);
      this.reached?.push(place, chosen);
      const plan = this.planHere(rule, chosen, chosenMode, explicit);
      return this.context.decorators.length === 0 ? plan : withDecorators(this, rule, place, chosen, plan);
    } catch (error) {
      return this.recover(error);
    } finally {
      this.isInFactory = isInFactory;
    }
  }

  planPart(rule: Rule, parent: Place, key: Key, node: Node | undefined, mode: Mode): Plan {
    const isPlain = rule.isPlain && this.isUnobserved && node?.kind === "scalar" && mode.secrecy === "unknown";
    const value = isPlain ? plainScalar(this, rule, parent, node) : undefined;
    return value === undefined ? this.plan(rule, placeIn(parent, key, node), mode) : value;
  }

  /** The steps for one value, in order. The first step that has an answer ends them. */
  private planHere(rule: Rule, asked: Place, around: Mode, explicit: Values | undefined): Plan {
    const { spec } = rule;
    const mode = withSecrecy(around, secrecyOf(rule, around.secrecy));
    this.budget.addValue(asked);

    // 1. An `override` replaces the value. Under `lazy` or `scoped`, it replaces what they build.
    const target = followFor(this, rule, asked);
    const override = this.context.reader.overrideAt(target);
    if (override !== undefined && innerOf(rule) === undefined) return this.planOverride(override.value, mode);

    // 2. The builder's variable or default stands in for a missing value.
    const found = findValue(this, rule, asked, target, mode);
    const { node } = found.place;

    // 3. An optional value may be left out, and a nullable one may be null.
    if (node === undefined && takesConfiguration(rule) && this.optionals.isAbsent(rule, found.place, found.mode)) {
      return undefined;
    }
    if (node?.kind === "scalar" && node.value === null && rule.nullable) return null;

    // 4. `lazy` and `scoped` leave the value to their inner builder.
    if (spec.kind === "lazy") return planLazy(this, spec.inner, found, planOrThrow);
    if (spec.kind === "scoped") return planScoped(this, spec, found);

    // 5. Text has its placeholders filled, and then the builder's kind decides.
    if (node?.kind === "scalar") return this.planText(rule, found, explicit);
    return this.planAndRefine(rule, found.place, found.mode, explicit);
  }

  private planOverride(value: unknown, { secrecy }: Mode): Plan {
    this.context.secrets.declare(value, secrecy);
    return this.passThrough(value);
  }

  /** Plans a place that holds a single value, which any kind of builder may be given. */
  private planText(rule: Rule, { asked, place, isFallback, mode }: Found, explicit: Values | undefined): Plan {
    const { reader, secrets } = this.context;
    const written = place.node as ScalarNode;
    const filled = reader.scalar(place as Place<ScalarNode>);
    if (!isFallback && countsAsAbsent(rule, written, filled)) {
      // An empty variable gives way to the layer below it. If that has nothing, a `ref()` goes to its shared section.
      const below = this.uncover(place, written.covered);
      return mode.referred ? this.planHere(rule, below, mode, explicit) : this.plan(rule, below, mode, explicit);
    }
    if (countsAsNull(rule, filled)) return null;
    if (filled !== written) this.budget.addText(asked, filled.value);
    if (mode.secrecy !== "unknown" && filled.value !== null) secrets.declare(textOf(filled), mode.secrecy);
    // A factory's node is recognised as shared by what was written, so it keeps that node.
    if (rule.kind === "factory" || rule.kind === "choice") return this.planAndRefine(rule, place, mode, explicit);
    // A wrong single value is reported where it is used, even if a reference brought it there.
    const reported = rule.kind === "scalar" && mode.referred ? asked : place;
    return this.planAndRefine(rule, withNode(reported, filled), mode, explicit);
  }

  private planAndRefine(rule: Rule, found: Place, around: Mode, explicit: Values | undefined): Plan {
    const mode = rule.kind === "scalar" ? around : this.withSharing(found, around);
    const place = uncoverKeys(this, rule, found);
    const faultsBefore = this.faults;
    const plan = this.planByKind(rule, place, mode, explicit);
    return this.faults === faultsBefore ? withRefinements(rule, plan, place, hasValues(explicit)) : plan;
  }

  /** A node that any reference in the tree points to is shared, even when it is reached by its own path. */
  private withSharing(place: Place, mode: Mode): Mode {
    if (mode.shared && mode.referred) return mode;
    return this.context.sharing.has(place) ? { ...mode, shared: true, referred: true } : mode;
  }

  private planByKind(rule: Rule, place: Place, mode: Mode, explicit: Values | undefined): Plan {
    const { spec } = rule;
    switch (spec.kind) {
      case "scalar":
        return planScalar(this, rule, required(rule, place), mode);
      case "list":
      case "dict":
        return planItems(this, rule, required(rule, place), mode);
      case "object":
        return planObject(this, spec, place, mode, explicit);
      case "factory":
        return planFactory(this, spec.factory, place, mode, explicit);
      case "choice":
        return planChoice(this, spec.choices, place, mode, explicit);
      case "json":
      case "converter":
        return planConversion(this, rule, required(rule, place), mode);
      case "standard":
        // The schema itself decides whether its value may be missing.
        return planConversion(this, rule, place, mode);
      case "value":
        withoutValue(place, "is a constant from code");
        return this.planOverride(spec.value, mode);
      case "service":
        return planService(this, rule, spec.id, place);
      case "given":
        return new Given(withoutValue(place, "comes from the caller"), rule.optional, mode.secrecy === "secret");
      case "lifecycle":
        return planLifecycle(this, place);
      case "application":
        return planApplication(this, rule, place);
      case "lazy":
      case "scoped":
      case "recursive":
        throw new Error(`An earlier step plans ${spec.kind}().`);
      default:
        return spec satisfies never;
    }
  }
}

function required(rule: Rule, place: Place): Place<Node> {
  return place.node === undefined ? refuseMissing(rule, place) : (place as Place<Node>);
}

/** Checks what a place holds against a rule, and gives the plan for building it along with every issue. */
export function planAt(context: Context, rule: Rule, place: Place, options: PlanOptions = {}): Planned {
  declarePendingPaths();
  const outer = context.planning.subject;
  context.planning.subject ??= options.subject ?? { rule, place, required: new Set() };
  try {
    for (;;) {
      const planner = new Planner(context, rule, options.observer, options.deferred === true);
      const plan = planWith(planner, options.nested ? place : belowBlanks(context.reader, place), options);
      if (planner.optionals.hasMissedOne) continue;
      if (planner.reached !== undefined && outer === undefined && !options.nested) {
        warnOfStrayTargets(context, planner.reached);
      }
      return { plan, issues: planner.issues, cause: planner.cause };
    }
  } finally {
    context.planning.subject = outer;
  }
}

function planWith(planner: Planner, place: Place, { explicit, nested, mode = DEFAULT_MODE }: PlanOptions): Plan {
  const rule = planner.shape;
  if (explicit !== undefined) unknownExplicit(rule, place, explicit).forEach(planner.report);
  let plan: Plan;
  try {
    plan = withinStack(() => planner.plan(rule, place, mode, explicit));
    if (!nested) unscopedIssues(plan, planner.isCheck).forEach(planner.report);
  } catch (error) {
    issuesOf(error).forEach(planner.report);
  }
  return plan;
}

export type { PlanOptions };

export function orThrow({ plan, issues, cause }: Planned): Plan {
  if (issues.length > 0) throw new ConfigError(issues, cause === undefined ? undefined : { cause });
  return plan;
}

export function planOrThrow(context: Context, rule: Rule, place: Place, options?: PlanOptions): Plan {
  return orThrow(planAt(context, rule, place, options));
}
