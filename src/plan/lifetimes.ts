import type { Issue } from "../issues/issue.js";
import { issueAt, pathOf } from "../tree/place.js";
import { Call, fieldsOfStep, Given, isStep, Lazy, type Plan, rootOf, type Scoping, type Step } from "./steps.js";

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
  return issueAt(place, "missing", "the caller must pass this as an explicit argument");
}

function captive(call: Call, chain: readonly Call[]): Issue {
  const names = chain.map(({ place }) => pathOf(place) || "(root)").join(" → ");
  const message = `this is one for each scope, but is reached from outside any: ${names}`;
  return issueAt(call.place, "captive", message, "Put scoped() around one of those factories.");
}

/** The issues of a plan that will be built outside any scope. With `deferred`, the root's `given()` values come later. */
export function unscopedIssues(plan: Plan, deferred: boolean): Issue[] {
  if (!isStep(plan) || !plan.perScope) return [];
  const issues: Issue[] = [];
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
