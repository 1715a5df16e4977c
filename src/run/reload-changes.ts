import type { Rule } from "../builders/rule.js";
import type { Settings, State } from "../injector/state.js";
import { type Change, changesBetween, type PlaceholderComparison } from "../inspect/changes.js";
import { withDefaults } from "../inspect/dry-run.js";
import { unlessFaulty } from "../issues/config-error.js";
import type { Context } from "../plan/context.js";
import type { Outline } from "../secrets/outline.js";
import type { ScalarNode } from "../tree/node.js";
import { parsePath } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import { isTypeKey } from "../tree/type-key.js";

/** Compares placeholders by the values that they are filled with. One that was never read counts as unchanged. */
function compareFilledValues(before: Reader, after: Reader): PlaceholderComparison {
  return {
    isSettled(a: ScalarNode, b: ScalarNode): boolean {
      const old = before.cachedScalar(a);
      return old !== undefined && old.value === after.cachedScalar(b)?.value;
    },
    hasChanged(a: Place<ScalarNode>, b: Place<ScalarNode>): boolean {
      const old = before.record.get(a);
      const next = old && unlessFaulty(() => after.scalar(b));
      return next !== undefined && next.value !== old!.value;
    },
  };
}

/** What differs between two states of one injector. A rotated secret is listed, though it is written the same. */
export function changesFrom(state: State, before: Context, after: Context, shape: Rule | undefined): Change[] {
  return differences(state, before, after, shape).map((change) => after.secrets.maskChange(change));
}

function differences(state: State, before: Context, after: Context, shape: Rule | undefined): Change[] {
  const placeholders = compareFilledValues(before.reader, after.reader);
  const outlineOf = ({ reader }: Context): Outline =>
    state.cachedOutline(shape === undefined ? [] : [shape], reader.settings as Settings);
  const changes = changesBetween(outlineOf(before), outlineOf(after), placeholders);
  // Filling the defaults in takes as long as the rest of a reload, and they matter only where a key or a type changed.
  const mayChangeDefaults = ({ path, before: old, after: next }: Change): boolean =>
    old === undefined || next === undefined || isTypeKey(String(parsePath(path).at(-1)));
  if (shape === undefined || !changes.some(mayChangeDefaults)) return changes;
  const filled = ({ reader }: Context): Outline => {
    const settings = reader.settings as Settings;
    const fork = state.fork(settings);
    fork.change({ computedOnce: new Map(settings.computedOnce) });
    return fork.outline([shape], { ...fork.settings, tree: withDefaults(fork, shape) });
  };
  return changesBetween(filled(before), filled(after), placeholders);
}
