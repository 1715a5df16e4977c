import { namespaces } from "../args/namespaces.js";
import { builderOf } from "../builders/builder.js";
import { takesConfiguration, traitsOf } from "../builders/kinds.js";
import { Fields, makeRule, modified, type Rule, type Spec } from "../builders/rule.js";
import type { Builder } from "../builders/types.js";
import { foldPath, type Key } from "../tree/path.js";
import { fold, matchName } from "../tree/spelling.js";
import type { Parameter } from "./parameter.js";

/** Every parameter that the program has declared, by folded path. Where two share a path, the first describes it. */
const declared: Map<string, Parameter> = new Map();
/** The descriptions of namespaces, by folded path. */
const descriptions: Map<string, string> = new Map();
let shape: Rule | undefined;

export function declare(parameter: Parameter): Parameter {
  if (declared.has(foldPath(parameter.keys))) return parameter;
  declared.set(foldPath(parameter.keys), parameter);
  shape = undefined;
  return parameter;
}

export function describeNamespace(keys: readonly Key[], description: string): void {
  if (descriptions.has(foldPath(keys))) return;
  descriptions.set(foldPath(keys), description);
  shape = undefined;
}

export function declaredAt(keys: readonly Key[]): Parameter | undefined {
  return declared.get(foldPath(keys));
}

/** The parameters that a value set at `keys` is, is part of, or holds. */
export function declaredNear(keys: readonly Key[]): Parameter[] {
  const overlaps = (other: readonly Key[] | undefined): boolean =>
    other?.every((key, at) => at >= keys.length || fold(String(key)) === fold(String(keys[at]))) === true;
  return [...declared.values()].filter((parameter) => overlaps(parameter.keys) || overlaps(parameter.rule.alternative));
}

type Branch = Map<string, Branch | Rule>;

function insert(root: Branch, keys: readonly Key[], rule: Rule): void {
  let branch: Branch | Rule = root;
  for (const [depth, key] of keys.entries()) {
    if (!(branch instanceof Map)) return;
    const name: string = matchName(String(key), branch.keys()) ?? String(key);
    if (!branch.has(name)) branch.set(name, depth === keys.length - 1 ? rule : new Map());
    branch = branch.get(name)!;
  }
}

function ruleOfBranch(branch: Branch, keys: readonly Key[]): Rule {
  const rules = Array.from(branch, ([name, child]): [string, Rule] => {
    return [name, child instanceof Map ? ruleOfBranch(child, [...keys, name]) : child];
  });
  const spec: Spec = { kind: "object", fields: new Fields(rules), open: keys.length === 0 };
  namespaces.add(spec);
  return makeRule(spec, { description: descriptions.get(foldPath(keys)) });
}

export function declaredRule(): Rule {
  return (shape ??= ruleOfParameters([...declared.values()]));
}

/** One shape, from the root, for some parameters. */
export function ruleOfParameters(all: readonly Parameter[]): Rule {
  const root: Branch = new Map();
  const parameters = all.filter(({ rule }) => traitsOf(rule).source !== "caller");
  // A caller may pass any argument of a configurable, so none is required of the configuration.
  for (const { keys, rule } of parameters) {
    insert(root, keys, rule.alternative ? modified(rule, { optional: true }) : rule);
  }
  for (const { rule } of parameters) {
    if (rule.alternative === undefined || !takesConfiguration(rule)) continue;
    insert(
      root,
      rule.alternative,
      modified(rule, {
        optional: true,
        fallback: undefined,
        env: undefined,
        alternative: undefined,
        sharedPath: undefined,
      }),
    );
  }
  return ruleOfBranch(root, []);
}

/**
 * Returns the parameters that have been declared so far, as a shape for `loadArgs`, `check`, `toSchema` or `snapshot`.
 *
 * @example
 * loadArgs(injector, { shape: paramsShape() });
 */
export function paramsShape(): Builder {
  return builderOf(declaredRule());
}
