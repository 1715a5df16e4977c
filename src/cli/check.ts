import { ruleOfShape } from "../builders/builder.js";
import { ANY_VALUE } from "../builders/rule.js";
import type { Shape } from "../builders/types.js";
import type { Injector } from "../injector/injector.js";
import { stateOf } from "../injector/state.js";
import { mappingsIn, unreadSchemes } from "../inspect/as-written.js";
import { dryContext, lacksVariable } from "../inspect/dry-run.js";
import { variablesOf, type VariableUse } from "../inspect/variables.js";
import type { Issue } from "../issues/issue.js";
import { visible } from "../issues/rendering.js";
import type { Context } from "../plan/context.js";
import { planFetching } from "../plan/fetching.js";
import { Environment } from "../sources/variables/environment.js";
import type { MappedLayer } from "../sources/variables/variable-layers.js";
import { Entries } from "../tree/entries.js";
import { foldPath, formatPath, readPath } from "../tree/path.js";

/** Takes away all that lies outside the files: variables, `${file:}` and resolvers. */
export function withoutEnvironment(injector: Injector): Injector {
  const state = stateOf(injector);
  const schemes = unreadSchemes(state.settings.schemes);
  const { tree } = state.settings;
  const unset = (layer: MappedLayer): MappedLayer =>
    layer.mappings === undefined ? layer : { ...layer, entries: new Entries(), flags: undefined };
  const loads = tree.loads.map((load) => ({ ...load, layers: load.layers.map(unset) }));
  state.change({ tree: loads.reduce((below, load) => below.with(load), tree.emptied()) });
  state.change({ env: {}, variables: new Environment({}, state.limits), schemes });
  return injector;
}

export function variablesNeeded(injector: Injector, shape: Shape | undefined): VariableUse[] {
  const state = stateOf(injector);
  const found = variablesOf(dryContext(state), shape === undefined ? undefined : ruleOfShape(shape));
  const uses = new Map(found.map((use) => [use.name, use]));
  for (const { name, keys } of mappingsIn(state.settings.tree)) {
    const { required = false, paths = [] } = uses.get(name) ?? {};
    uses.set(name, { name, required, paths: [...new Set([...paths, formatPath(keys)])] });
  }
  return [...uses.keys()].sort().map((name) => uses.get(name)!);
}

export async function checkProject(
  injector: Injector,
  shape: Shape | undefined,
  useEnvironment: boolean,
): Promise<Issue[]> {
  const state = stateOf(useEnvironment ? injector : withoutEnvironment(injector));
  const rule = shape === undefined ? ANY_VALUE : ruleOfShape(shape);
  const context: Context = { ...state.context, findService: dryContext(state).findService };
  const { issues } = await planFetching(context.reader, state.settings.resolverTimeout, () =>
    state.check(context, rule, []),
  );
  if (useEnvironment) return issues;
  const mapped = new Set(mappingsIn(state.settings.tree).map(({ keys }) => foldPath(keys)));
  const isMapped = ({ code, path }: Issue): boolean => code === "missing" && mapped.has(foldPath(readPath(path) ?? []));
  return issues.filter((issue) => !lacksVariable(issue) && !isMapped(issue));
}

export function envExample(variables: readonly VariableUse[]): string[] {
  return variables.flatMap(({ name, required, paths }, at) => [
    ...(at === 0 ? [] : [""]),
    `# ${visible(paths.join(", "))}${required ? "" : " (optional)"}`,
    `${required ? "" : "# "}${name}=`,
  ]);
}
