import { fieldSetsOf, type Rule, settle, type SpecOf } from "../builders/rule.js";
import { ConfigError, fail, issuesOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { suggest } from "../issues/suggestion.js";
import { hasSecretName } from "../secrets/patterns.js";
import { nodeFromData } from "../tree/code-data.js";
import { onBehalfOf } from "../tree/expansion.js";
import { withinStack } from "../tree/limits.js";
import { makeOrigin, type Node, scalarNode, type ScalarNode, textOf, variableOrigin } from "../tree/node.js";
import { ParsedRecord } from "../tree/parsed.js";
import { failAt, holding, issueAt, type Place, placeIn } from "../tree/place.js";
import { isReference } from "../tree/reader.js";
import { checkJson, checkScalar, checkStandard, inputAt, jsonPlace, refine, runConverter } from "./checks.js";
import type { Context } from "./context.js";
import { type Observer, Planning } from "./ledger.js";
import { Mode } from "./mode.js";
import { planParsed } from "./shortcut.js";
import { type Call, type ExplicitArguments, isStep, Lazy, type Plan, Refined, Service } from "./steps.js";
import { planChoice, planFactory, planItems, planObject } from "./structures.js";

export interface PlanOptions {
  readonly explicit?: ExplicitArguments | undefined;
  /** Whether the root's `given()` arguments will come later, and so are not missing. */
  readonly deferred?: boolean;
  readonly observer?: Observer;
  readonly mode?: number;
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
export class Planner extends Planning {
  plan(rule: Rule, place: Place, mode: number, explicit?: ExplicitArguments): Plan {
    try {
      const call = mode === 0 && explicit === undefined ? this.#shortcut(rule, place) : undefined;
      if (call !== undefined) return call;
      const other = rule.alternative && !place.node ? this.context.reader.find(rule.alternative) : undefined;
      return this.#plan(settle(rule), other?.node ? other : place, mode, explicit);
    } catch (error) {
      return this.recover(error);
    }
  }

  #shortcut(rule: Rule, place: Place): Call | undefined {
    const open = place.node instanceof ParsedRecord && this.isUnwatched && !this.context.sharing.has(place);
    return open ? planParsed(this, settle(rule), place as Place<ParsedRecord>) : undefined;
  }

  #plan(rule: Rule, given: Place, inherited: number, explicit: ExplicitArguments | undefined): Plan {
    const { reader, sharing } = this.context;
    const { kind } = rule.spec;
    let mode = rule.secret ? inherited | Mode.secret : inherited;
    this.count(given);
    let place = reader.follow(given, kind !== "json");
    const filled = place.node === undefined && (rule.env !== undefined || rule.fallback !== undefined);
    const override = reader.overrideAt(place);
    if (override !== undefined && kind !== "lazy") return this.passThrough(override.value);
    const written = filled ? this.#fill(rule, place) : given;
    if (filled) place = reader.follow(written, kind !== "json");
    if ((mode & Mode.inText) === 0) this.observer?.value?.(rule, filled ? written : place, filled);

    if (place.parent !== written.parent || place.key !== written.key) {
      // A message must not quote what a reference led to: some other argument may take it as a secret.
      mode |= Mode.referred | (isReference(written.node) ? Mode.shared : 0) | (hasSecretName(given) ? Mode.secret : 0);
    }
    if (kind === "lazy") return this.#lazy(rule, rule.spec, written, place, mode);
    if (place.node === undefined && rule.optional && kind !== "service") return undefined;
    if (place.node?.kind === "scalar") {
      const node = reader.scalar(place as Place<ScalarNode>);
      if (mode & Mode.secret && node.value !== null) reader.revealed.add(textOf(node));
      if (node.value === null && rule.nullable) return this.passThrough(null);
      if (kind === "scalar") return this.#scalar(rule, rule.spec, mode & Mode.referred ? given : place, node, mode);
      if (kind !== "factory" && kind !== "choice") place = holding(place, node);
    }
    if (sharing.has(place)) mode |= Mode.shared | Mode.referred;
    const faults = this.faults;
    const plan = this.#dispatch(rule, place, mode, explicit);
    return this.faults === faults ? this.#refined(rule, plan, place) : plan;
  }

  #dispatch(rule: Rule, place: Place, mode: number, explicit: ExplicitArguments | undefined): Plan {
    const { spec } = rule;
    if (spec.kind === "service") return this.#service(rule, spec, place);
    if (spec.kind === "given") return this.#given(place);
    if (spec.kind === "factory") return planFactory(this, spec.factory, undefined, place, mode, explicit);
    if (spec.kind === "choice") return planChoice(this, spec, place, mode, explicit);
    if (spec.kind === "object") return planObject(this, spec, place, mode, explicit);
    if (place.node === undefined && spec.kind !== "standard") return this.missing(rule, place);
    if (spec.kind === "list" || spec.kind === "dict") return planItems(this, rule, spec, place as Place<Node>, mode);
    if (spec.kind === "scalar") return this.#convert(rule, spec, place as Place<Node>, mode);
    const { reader } = this.context;
    const at = spec.kind === "json" ? jsonPlace(spec, place as Place<Node>, reader) : place;
    this.warnOfDropped(at);
    const input = inputAt(reader, at, spec.kind, (mode & Mode.secret) !== 0, this);
    for (const secret of input.secrets) reader.revealed.add(secret);
    this.inputData(input.data);
    if (spec.kind === "json") return checkJson(spec, input, at);
    if (spec.kind === "standard") return checkStandard(spec, input, at);
    return runConverter((spec as SpecOf<"converter">).convert, input, at);
  }

  /** A value from outside the graph. It is not checked, copied or closed. */
  passThrough(value: unknown): Plan {
    this.input(value);
    this.context.foreign(value);
    return value;
  }

  missing(rule: Rule, place: Place): never {
    if (rule.env === undefined) return failAt(place, "missing", "a value is required");
    const issue = issueAt(place, "missing", `a value is required, here or in variable ${rule.env}`);
    throw new ConfigError([{ ...issue, source: { ...issue.source, variable: rule.env } }]);
  }

  /** The place with the value of its `.env()` or its `.default()`. */
  #fill({ env, fallback }: Rule, place: Place): Place {
    const { reader } = this.context;
    const text = env === undefined ? undefined : reader.variable(env, place);
    if (text !== undefined) return holding(place, scalarNode(text, variableOrigin(env!)));
    if (fallback === undefined) return place;
    if (!defaults.has(fallback)) {
      defaults.set(
        fallback,
        onBehalfOf(place, () => nodeFromData(fallback.value, makeOrigin(), reader.limits)),
      );
    }
    return holding(place, defaults.get(fallback));
  }

  #scalar(rule: Rule, spec: SpecOf<"scalar">, at: Place, node: ScalarNode, mode: number): Plan {
    const place = at.node === node ? (at as Place<Node>) : holding(at, node);
    return this.#refined(rule, this.#convert(rule, spec, place, mode), place);
  }

  #convert(rule: Rule, { type }: SpecOf<"scalar">, place: Place<Node>, mode: number): Plan {
    const json = checkScalar(rule, type, place, (mode & (Mode.secret | Mode.referred)) !== 0);
    this.input(json);
    // A factory may repeat it as it got it, which need not be as it was written.
    if (mode & Mode.secret) this.context.reader.reveal(json);
    return type.finish === undefined ? json : type.finish(json as string);
  }

  #refined(rule: Rule, plan: Plan, place: Place): Plan {
    if (rule.refinements.length === 0) return plan;
    if (isStep(plan)) return new Refined(place, plan, rule);
    refine(rule, plan, place);
    return plan;
  }

  #lazy(rule: Rule, { inner }: SpecOf<"lazy">, written: Place, place: Place, mode: number): Plan {
    if (place.node === undefined && rule.optional) return undefined;
    if (place.node?.kind === "scalar" && place.node.value === null && rule.nullable) return this.passThrough(null);
    const { context } = this;
    const inherited = mode & (Mode.secret | Mode.inText);
    const replan = (explicit: ExplicitArguments | undefined): Plan =>
      planOrThrow(context, inner, written, { explicit, mode: inherited });
    return new Lazy(place, this.plan(inner, written, inherited | Mode.deferred), replan);
  }

  #service(rule: Rule, { id }: SpecOf<"service">, place: Place): Plan {
    if (place.node !== undefined) failAt(place, "invalid", "this argument is a service, and takes no value");
    const provider = this.context.findService(id);
    if (provider.kind === "value") return this.passThrough(provider.value);
    if (provider.kind === "container") return new Service(place, id);
    if (provider.kind === "node") return this.plan(provider.rule, this.context.reader.find(provider.keys), Mode.bound);
    if (rule.optional) return undefined;
    return failAt(place, "missing-service", provider.why, "Bind it with provide() or bind(), or in the container.");
  }

  #given(place: Place): never {
    if (place.node !== undefined) failAt(place, "invalid", "this argument comes from the caller, and takes no value");
    return failAt(place, "missing", "the caller must pass this as an explicit argument");
  }
}

function checkExplicit(rule: Rule, place: Place, explicit: ExplicitArguments, report: (issue: Issue) => void): void {
  if (typeof explicit !== "object" || explicit === null) fail("usage", "explicit arguments are an object");
  const names = [...new Set(fieldSetsOf(rule).flatMap((fields) => fields.names))];
  for (const key of Object.keys(explicit)) {
    if (names.includes(key)) continue;
    const hint = suggest(key, names, "The arguments are");
    report(issueAt(placeIn(place, key, undefined), "unknown-key", "no such explicit argument", hint));
  }
}

/** A section that a change of `type` above it dropped would otherwise be built from its defaults without a word. */
function warnIfDropped(planner: Planner, { parent, key }: Place): void {
  if (parent?.node === undefined) return parent && warnIfDropped(planner, parent);
  if (parent.node.kind === "record" && parent.node.dropped?.entries.has(String(key))) planner.warnOfDropped(parent);
}

export function planAt(context: Context, rule: Rule, place: Place, options: PlanOptions = {}): Planned {
  const { explicit, deferred = false, observer, mode = 0 } = options;
  const planner = new Planner(context, observer);
  if (place.node === undefined) warnIfDropped(planner, place);
  if (explicit !== undefined) checkExplicit(rule, place, explicit, planner.report);
  let plan: Plan;
  try {
    plan = withinStack(() => planner.plan(rule, place, deferred ? mode | Mode.deferred : mode, explicit));
  } catch (error) {
    issuesOf(error).forEach(planner.report);
  }
  return { plan, issues: planner.issues, cause: planner.cause };
}

export function planOrThrow(context: Context, rule: Rule, place: Place, options?: PlanOptions): Plan {
  const { plan, issues, cause } = planAt(context, rule, place, options);
  if (issues.length > 0) throw new ConfigError(issues, cause === undefined ? undefined : { cause });
  return plan;
}
