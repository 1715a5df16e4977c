import { ruleOfShape } from "../builders/builder.js";
import type { Rule } from "../builders/rule.js";
import type { Shape } from "../builders/types.js";
import type { State } from "../injector/state.js";
import { FROM_CONTAINER } from "../instances/services.js";
import type { Issue } from "../issues/issue.js";
import type { Context, Provider } from "../plan/context.js";
import type { Observer } from "../plan/plan-run.js";
import { planAt, type Planned } from "../plan/planner.js";
import type { Outline } from "../secrets/outline.js";
import { Entries } from "../tree/entries.js";
import { type Assignment, layerOf } from "../tree/layer.js";
import type { Limits } from "../tree/limits.js";
import { childOf, dictEntries } from "../tree/lookup.js";
import { makeOrigin, type Node, recordNode, scalarNode } from "../tree/node.js";
import { formatPath, type Key } from "../tree/path.js";
import { type Place, rootPlace } from "../tree/place.js";
import { fold } from "../tree/spelling.js";
import type { Tree } from "../tree/tree.js";

export interface ShapeOption {
  /**
   * The factories that read the configuration. They tell which arguments are `.secret()`, and what the defaults are.
   */
  readonly shape?: Shape | undefined;
}

/** A context for looking without building: services count as bound, and warnings are for the real run to give. */
export function dryContext(state: State, tree: Tree = state.settings.tree): Context {
  const context = state.preview({ ...state.settings, tree });
  const findService = (id: unknown): Provider => {
    const provider = context.findService(id);
    return provider.kind === "node" || provider.kind === "container" ? provider : FROM_CONTAINER;
  };
  return { ...context, findService, warn: () => {} };
}

export function dryPlan(context: Context, rule: Rule, observer: Observer = {}): Planned {
  return planAt(context, rule, context.reader.root, { deferred: true, observer });
}

/** A path as the tree spells it, and what is written there. */
interface Spelt {
  readonly keys: readonly Key[];
  readonly node: Node | undefined;
}

/**
 * Where a place is written, the latest first. Planning names it as it is declared, and layers may each spell it anew.
 */
function spellingsAt({ parent, key, node }: Place): Spelt[] {
  if (parent === undefined) return [{ keys: [], node }];
  const around = spellingsAt(parent);
  const found = around.flatMap(({ keys, node: holder }): Spelt[] => {
    if (holder?.kind !== "record" || node === undefined) return [];
    return holder.entries
      .spellingsOf(String(key))
      .map((name) => ({ keys: [...keys, name], node: holder.entries.get(name) }));
  });
  const exact = found.filter((each) => each.node === node);
  // A YAML alias can put one node under two keys of a dict.
  if (exact.length > 0) return [exact.find(({ keys }) => keys.at(-1) === key) ?? exact[0]!];
  if (found.length === 0) return [{ keys: [...around[0]!.keys, key], node }];
  return found.sort((a, b) => b.node!.origin.order - a.node!.origin.order);
}

/** The tree with the keys of one `dict` spelt as the `dict` gives them. */
function withWrittenKeys(tree: Tree, keys: readonly Key[], limits: Limits): Tree {
  const { node } = keys.reduce<Place>(childOf, rootPlace(tree.root));
  if (node?.kind !== "record") return tree;
  const entries = Entries.from(dictEntries(node).map(([, value, written]): [string, Node] => [written, value]));
  entries.set("$replace", scalarNode(true, makeOrigin()));
  return tree.with({ layers: [layerOf([{ keys, node: recordNode(entries, node.origin, node.mark) }], limits)] });
}

/** The tree with all that planning would fill in: defaults, `.env()` values and the long form of each choice. */
export function withDefaults(state: State, rule: Rule, skip?: (rule: Rule, place: Place) => boolean): Tree {
  const fills = new Map<string, Assignment & { readonly rule?: Rule }>();
  const disputed = new Set<string>();
  const respelt: (readonly Key[])[] = [];
  dryPlan(dryContext(state), rule, {
    value(each: Rule, place: Place, filled: boolean): void {
      if (!filled || place.node === undefined || place.parent === undefined || skip?.(each, place)) return;
      const { keys } = spellingsAt(place)[0]!;
      const path = formatPath(keys);
      const other = fills.get(path)?.rule;
      if (other !== undefined && other.fallback?.value !== each.fallback?.value) disputed.add(path);
      fills.set(path, { keys, node: place.node, rule: each });
    },
    respeltDict: (place) => void respelt.push(spellingsAt(place)[0]!.keys),
    shortChoice(place: Place, type: Node): void {
      const node = recordNode(Entries.from([["type", type]]), type.origin, type.mark);
      const { keys } = spellingsAt(place)[0]!;
      fills.set(`${formatPath(keys)}\n`, { keys, node });
    },
  });
  const apply = (): Tree =>
    state.settings.tree.with({
      layers: [...fills.values()]
        .filter(({ keys }) => !disputed.has(formatPath(keys)))
        .map((fill) => layerOf([fill], state.limits)),
    });
  // Two factories can read one node. A default of one is left out if the other has its own, or lacks the key.
  const tree = apply();
  const unknown = dryPlan(dryContext(state, tree), rule).issues.filter(({ code }) => code === "unknown-key");
  const folded = new Set(unknown.map(({ path }) => fold(path)));
  for (const path of fills.keys()) if (folded.has(fold(path))) disputed.add(path);
  return respelt.reduce(
    (last, keys) => withWrittenKeys(last, keys, state.limits),
    unknown.length === 0 ? tree : apply(),
  );
}

/** An injector's tree, ready to print. With a shape, its secrets are known and its defaults filled in. */
export function outlineOf(state: State, shape: Shape | undefined, more: readonly Rule[] = []): Outline {
  if (shape === undefined) return state.outline(more);
  const rule = ruleOfShape(shape);
  return state.outline([...more, rule], { ...state.settings, tree: withDefaults(state, rule) });
}

/** Whether an issue says only that a variable is not set. */
export function lacksVariable({ code, source }: Issue): boolean {
  return code === "missing-env" || (code === "missing" && source?.variable !== undefined);
}
