import { ruleOfShape } from "../builders/builder.js";
import { refsIn } from "../builders/homes.js";
import { ANY_VALUE, type Rule } from "../builders/rule.js";
import type { Shape } from "../builders/types.js";
import type { Injector } from "../injector/injector.js";
import { type State, stateOf } from "../injector/state.js";
import { dryContext, dryPlan, lacksVariable } from "../inspect/dry-run.js";
import { variablesOf, type VariableUse } from "../inspect/variables.js";
import { fail } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { visible } from "../issues/rendering.js";
import { didYouMean } from "../issues/suggestion.js";
import type { Context } from "../plan/context.js";
import { Environment } from "../sources/variables/environment.js";
import { isNote } from "../tree/directives.js";
import { joinedChildren } from "../tree/lookup.js";
import { issueAt } from "../tree/place.js";
import type { Scheme } from "../tree/resolutions.js";
import { fold } from "../tree/spelling.js";

/** Takes away all that lies outside the files: variables, `${file:}` and resolvers. */
export function withoutEnvironment(injector: Injector): Injector {
  const state = stateOf(injector);
  const absent: Scheme = (): never => fail("missing-env", "it is not read without the environment");
  const schemes = new Map([...state.settings.schemes.keys()].map((name): [string, Scheme] => [name, absent]));
  state.change({ env: {}, variables: new Environment({}, state.limits), schemes });
  return injector;
}

export function variablesNeeded(injector: Injector, shape: Shape | undefined): VariableUse[] {
  return variablesOf(dryContext(stateOf(injector)), shape === undefined ? undefined : ruleOfShape(shape));
}

/** A `{ section: factory }` shape allows other sections, but one that is nearly a declared name is worth a word. */
function warnOfStraySections(state: State, shape: Rule): void {
  const { spec } = shape;
  if (spec.kind !== "object" || spec.open !== true) return;
  for (const place of joinedChildren(state.reader.root)) {
    const key = String(place.key);
    const hint =
      spec.fields.find(key) ||
      isNote(key, place.node) ||
      refsIn(shape).some(({ home }) => fold(String(home![0])) === fold(key))
        ? undefined
        : didYouMean(key, spec.fields.names);
    if (hint !== undefined) state.warn(issueAt(place, "unknown-key", "no factory reads this section", hint));
  }
}

export function checkProject(injector: Injector, shape: Shape | undefined, useEnvironment: boolean): Issue[] {
  const state = stateOf(useEnvironment ? injector : withoutEnvironment(injector));
  const rule = shape === undefined ? ANY_VALUE : ruleOfShape(shape);
  const context: Context = { ...dryContext(state), warn: state.warn };
  warnOfStraySections(state, rule);
  const { issues } = dryPlan(context, rule);
  state.warnOfDefaults(rule, [], issues);
  return issues.filter((issue) => useEnvironment || !lacksVariable(issue));
}

export function envExample(variables: readonly VariableUse[]): string[] {
  return variables.flatMap(({ name, required, paths }, at) => [
    ...(at === 0 ? [] : [""]),
    `# ${visible(paths.join(", "))}${required ? "" : " (optional)"}`,
    `${required ? "" : "# "}${name}=`,
  ]);
}
