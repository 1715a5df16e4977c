import type { Rule } from "../builders/rule.js";
import { type AnyInjector, Injector, injectorOf } from "../injector/injector.js";
import { STATE, type State, stateOf } from "../injector/state.js";
import { dryContext, dryPlan, withDefaults } from "../inspect/dry-run.js";
import { unlessFaulty } from "../issues/config-error.js";
import { isNote, isReference, isReserved, refuseVerbatimKey } from "../tree/directives.js";
import { joinedChildren, writtenChildren } from "../tree/lookup.js";
import { type ComputedNode, type ScalarNode, textOf } from "../tree/node.js";
import { foldPath, formatPath, parsePath } from "../tree/path.js";
import { keysOf, type Place, withNode } from "../tree/place.js";
import { escapeText } from "../tree/placeholders.js";
import { assign } from "../tree/plain-objects.js";
import type { Reader } from "../tree/reader.js";
import { declaredRule } from "./declarations.js";
import { usage } from "./frame.js";
import { currentFrame, setActive } from "./scope.js";

/**
 * Makes an injector the configuration that `params`, `configurable` and `getParam` read, in the whole process. They
 * also see what the injector loads later. In a worker, pass the result of `exportParams` instead.
 *
 * @example
 * activate(new Injector().loadFile("experiment.yaml"));
 */
export function activate(source: AnyInjector | Readonly<Record<string, unknown>>): void {
  setActive(stateOf(STATE in Object(source) ? source : new Injector(source)));
}

export function currentState(): State {
  const { state, shaped } = currentFrame();
  const fork = state.fork(shaped);
  fork.change({ computedOnce: new Map(shaped.computedOnce) });
  return fork;
}

/**
 * Returns a new injector that holds the current values, including those from `withParams` and `setParam`. Pass it to
 * `flatten`, `explain` or `snapshot`.
 */
export function currentParams(): Injector {
  return injectorOf(currentState());
}

function exportScalar(place: Place<ScalarNode>, reader: Reader, rule: Rule | undefined): unknown {
  const node = unlessFaulty(() => reader.scalar(place));
  // A placeholder that cannot be filled is a fault only where it is used, so it travels as it is.
  if (node === undefined) return place.node.value;
  const type = rule?.spec;
  const converted = type?.kind === "scalar" && type.type.name !== "regexp" ? type.type.convert(node) : undefined;
  const value = converted ?? (typeof node.value === "bigint" ? textOf(node) : node.value);
  return typeof value === "string" ? escapeText(value) : value;
}

/**
 * Returns the current values as plain data, defaults included, for `activate` in a worker thread or child process.
 * Unlike a snapshot, the result holds the secrets, so do not log it.
 */
export function exportParams(): Record<string, unknown> {
  const state = currentState();
  // Set as a value, a configurable's default would win over `global`.
  const isDefault = ({ alternative }: Rule, { node }: Place): boolean =>
    alternative !== undefined && node!.origin.hiddenAs === undefined;
  const context = dryContext(state, withDefaults(state, declaredRule(), isDefault));
  const { reader } = context;
  const rules = new Map<string, Rule>();
  dryPlan(context, declaredRule(), {
    value: (rule, place) => void rules.set(foldPath(keysOf(place)), rule),
  });

  function exportNode(place: Place): unknown {
    const { node } = place;
    if (node?.kind === "computed") {
      return exportNode(withNode(place, reader.evaluate(place as Place<ComputedNode>).node));
    }
    if (node?.kind === "opaque") return node.value;
    if (node?.kind === "scalar") {
      const isWholeReference = !node.origin.literal && /^\$\{ref:[^$]*\}$/.test(textOf(node));
      return isWholeReference
        ? node.value
        : exportScalar(place as Place<ScalarNode>, reader, rules.get(foldPath(keysOf(place))));
    }
    if (node === undefined) return undefined;
    const data = node.kind === "list" ? [] : {};
    const isDict = rules.get(foldPath(keysOf(place)))?.spec.kind === "dict";
    for (const child of isDict ? writtenChildren(place) : joinedChildren(place)) {
      if (child.node!.origin.verbatim && isReserved(child.key)) refuseVerbatimKey(child);
      assign(data, child.key, exportNode(child));
    }
    return data;
  }

  return exportNode(reader.root) as Record<string, unknown>;
}

/** What `auditParams` returns. */
export interface Audit {
  /** Configured paths that no parameter has read. */
  readonly unused: string[];
  /** Configured paths that a call replaced with an explicit argument. */
  readonly overridden: string[];
}

/**
 * Lists the configured values that had no effect since the last `activate`, such as those with a misspelled key. Call
 * it at the end of a run.
 *
 * @example
 * const { unused, overridden } = auditParams();
 */
export function auditParams(): Audit {
  const touched = new Set([...usage.read, ...[...usage.overridden].map((path) => foldPath(parsePath(path)))]);
  const unused: string[] = [];
  const visit = (place: Place): void => {
    const keys = keysOf(place);
    if (touched.has(foldPath(keys)) || isNote(place.key, place.node)) return;
    if (place.node?.kind === "record" && !isReference(place.node)) joinedChildren(place).forEach(visit);
    else if (!joinedChildren(place).some((item) => touched.has(foldPath(keysOf(item))))) {
      unused.push(formatPath(keys));
    }
  };
  visit(currentFrame().context.reader.root);
  for (const path of usage.given) {
    const keys = parsePath(path);
    const isRead = keys.some((_, at) => touched.has(foldPath(keys.slice(0, at + 1))));
    if (!isRead) unused.push(path);
  }
  return { unused: [...new Set(unused)], overridden: [...usage.overridden] };
}
