import type { Issue } from "../issues/issue.js";
import { issueAt, pathOf } from "../tree/place.js";
import { Call, fieldsOfStep, Given, isStep, Lazy, type Plan, rootOf, type Scoping, type Step } from "./steps.js";

/** Visits the steps that need a scope, each once, with the factories that lead to it. */
function visitScoped(plan: Plan, visit: (step: Step, chain: readonly Call[]) => void): void {
  const seen = new Set<Step>();
  const enter = (step: Plan, above: readonly Call[]): void => {
    if (!isStep(step) || !step.perScope || seen.has(step)) return;
    seen.add(step);
    const below = step instanceof Call ? [...above, step] : above;
    visit(step, below);
    if (!(step instanceof Lazy)) return step.parts.forEach((part) => enter(part, below));
    // The caller of a lazy function passes the arguments of its root.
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

/** The faults of a plan that will be built outside any scope. With `deferred`, its root's `given()` values come later. */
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

/** The shared nodes nearest below a step that are the injector's, whatever scope they are reached from. */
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
