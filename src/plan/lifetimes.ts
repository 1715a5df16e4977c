import type { Fields } from "../builders/rule.js";
import type { Issue } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { issueAt, pathOf, type Place } from "../tree/place.js";
import { Call, fieldsOfStep, Given, isStep, Lazy, type Plan, rootOf, Scoping, type Step } from "./steps.js";

/** A `scoped` argument that lists the `given()` values of its scopes. */
export class TypedScoping extends Scoping {
  constructor(
    place: Place,
    inner: Plan,
    readonly listed: Fields,
  ) {
    super(place, inner);
  }
}

/** Visits each step that needs a scope, once, along with the chain of factories that leads to it. */
function visitScoped(plan: Plan, visit: (step: Step, chain: readonly Call[]) => void): void {
  const seen = new Set<Step>();
  const enter = (step: Plan, above: readonly Call[]): void => {
    if (!isStep(step) || !step.perScope || seen.has(step)) return;
    seen.add(step);
    const below = step instanceof Call ? [...above, step] : above;
    visit(step, below);
    if (!(step instanceof Lazy)) return step.parts.forEach((part) => enter(part, below));
    // The caller of a lazy function can pass its factory's own `given()` arguments, so those need no scope.
    const root = rootOf(step.inner);
    if (root instanceof Call && root.factory.perScope) visit(root, [...below, root]);
    const parts = fieldsOfStep(root) === undefined ? [root] : (root as Step).parts;
    for (const part of parts) if (part === root || !(rootOf(part) instanceof Given)) enter(part, below);
  };
  enter(plan, []);
}

export function missingGiven({ place }: Given): Issue {
  const hint = "Explicit arguments reach only the outermost factory. For a deeper one, open a scope with scoped().";
  return issueAt(place, "missing", "the caller must pass this as an explicit argument", hint);
}

function captive(call: Call, chain: readonly Call[]): Issue {
  const names = chain.map(({ place }) => pathOf(place) || "(root)").join(" → ");
  const message = `this instance is scoped, but is needed outside any scope: ${names}`;
  return issueAt(call.place, "captive", message, "Put scoped() around one of those factories.");
}

/** Whether a scope is sure to have the given value of that name. A scope with no list may be given anything. */
function promises(scope: Scoping, name: string): boolean {
  return (
    !(scope instanceof TypedScoping) || scope.listed.list.some((each) => each.name === name && !each.rule.optional)
  );
}

function unlisted({ place, name }: Given, scope: TypedScoping): Issue {
  const subject = `the scope at ${pathOf(scope.place) || "(root)"}`;
  if (scope.listed.has(name)) {
    const hint = "Make the two agree: use one given() builder in both places.";
    return issueAt(place, "missing", `this is required, but ${subject} lists ${quote(name)} as optional`, hint);
  }
  const hint = "Add its given() builder to the second argument of scoped().";
  return issueAt(place, "missing", `${subject} does not list the given value ${quote(name)}`, hint);
}

/** An issue for each required `given()` that its typed scope neither lists nor inherits from an outer scope. */
function unlistedGivens(plan: Plan): Issue[] {
  const issues: Issue[] = [];
  const singletons = new Set<Step>();
  const enter = (step: Plan, around: readonly Scoping[], scoped: Set<Step>): void => {
    if (!isStep(step)) return;
    if (step instanceof Scoping) {
      const scopes = [...around, step];
      if (step instanceof TypedScoping) {
        const lacking = givensOf(step).filter(({ name }) => !scopes.some((scope) => promises(scope, name)));
        issues.push(...lacking.map((given) => unlisted(given, step)));
      }
      return enter(step.inner, scopes, new Set());
    }
    const isShared = step instanceof Call && step.shared;
    const seen = step.perScope ? scoped : singletons;
    if (isShared && seen.has(step)) return;
    if (isShared) seen.add(step);
    // A singleton is built outside any scope, so the scopes that it opens inherit nothing.
    for (const part of step.parts) enter(part, isShared && !step.perScope ? [] : around, scoped);
  };
  enter(plan, [], new Set());
  return issues;
}

/**
 * The issues of a plan that will be built outside any scope. With `deferred`, the root's `given()` values come later.
 */
export function unscopedIssues(plan: Plan, deferred: boolean): Issue[] {
  if (!isStep(plan)) return [];
  const issues = unlistedGivens(plan);
  if (!plan.perScope) return issues;
  visitScoped(deferred ? new Lazy(plan.place, plan, () => plan) : plan, (step, chain) => {
    if (step instanceof Given && !step.optional) issues.push(missingGiven(step));
    if (step instanceof Call && step.factory.perScope) issues.push(captive(step, chain));
  });
  return issues;
}

/** The `given()` arguments that opening a scope needs. */
export function givensOf({ inner }: Scoping): Given[] {
  const givens: Given[] = [];
  visitScoped(inner, (step) => {
    if (step instanceof Given && !step.optional) givens.push(step);
  });
  return givens;
}

/** The singletons that a step depends on directly, or through scoped and transient nodes. */
export function sharedBelow(step: Step): Call[] {
  const seen = new Set<Step>();
  const shared: Call[] = [];
  const enter = (part: Plan): void => {
    if (!isStep(part) || seen.has(part)) return;
    seen.add(part);
    if (part instanceof Call && part.shared && !part.perScope) shared.push(part);
    else part.parts.forEach(enter);
  };
  step.parts.forEach(enter);
  return shared;
}
