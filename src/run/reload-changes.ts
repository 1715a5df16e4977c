import type { Rule } from "../builders/rule.js";
import type { Settings, State } from "../injector/state.js";
import { type Change, changesBetween, type Refill } from "../inspect/changes.js";
import { withDefaults } from "../inspect/dry-run.js";
import { unlessFaulty } from "../issues/config-error.js";
import type { Context } from "../plan/context.js";
import type { Secrets } from "../secrets/memory.js";
import type { Outline } from "../secrets/outline.js";
import { MASK } from "../secrets/scrubber.js";
import { isTypeKey } from "../tree/merge.js";
import type { ScalarNode } from "../tree/node.js";
import { parsePath } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";

/** Whether a placeholder that is written alike gives another text now. One that nobody had read has not changed. */
function fillsDifferently(before: Reader, after: Reader): Refill {
  return {
    isSettled(a: ScalarNode, b: ScalarNode): boolean {
      const old = before.cachedScalar(a);
      return old === undefined || old.value === after.cachedScalar(b)?.value;
    },
    hasChanged(a: Place<ScalarNode>, b: Place<ScalarNode>): boolean {
      const old = before.cachedScalar(a.node);
      const next = old && unlessFaulty(() => after.scalar(b));
      return next !== undefined && next.value !== old!.value;
    },
  };
}

/** One reload's new side is the next one's old side. */
const outlines: WeakMap<Context, { readonly basis: readonly unknown[]; readonly outline: Outline }> = new WeakMap();

function outlineFor(state: State, context: Context, shape: Rule | undefined): Outline {
  const known = outlines.get(context);
  const basis = [shape, state.params?.(), ...state.bound.map(([, provider]) => provider)];
  if (known?.basis.length === basis.length && known.basis.every((each, at) => each === basis[at])) return known.outline;
  const outline = state.outline(shape === undefined ? [] : [shape], context.reader.settings as Settings);
  outlines.set(context, { basis, outline });
  return outline;
}

/** A factory outside the shape may have read a value as a secret. What takes its place is then one too. */
function guarded(change: Change, secrets: Secrets): Change {
  const { path, before, after } = change;
  if (!secrets.isDeclared(before) && !secrets.isDeclared(after)) return change;
  secrets.declare(after, "secret");
  return { path, before: before === undefined ? before : MASK, after: after === undefined ? after : MASK };
}

/** What differs between two states of one injector. A rotated secret is listed, though it is written the same. */
export function changesFrom(state: State, before: Context, after: Context, shape: Rule | undefined): Change[] {
  return differences(state, before, after, shape).map((change) => guarded(change, after.secrets));
}

function differences(state: State, before: Context, after: Context, shape: Rule | undefined): Change[] {
  const refill = fillsDifferently(before.reader, after.reader);

  const changes = changesBetween(outlineFor(state, before, shape), outlineFor(state, after, shape), refill);
  // Filling the defaults in takes as long as the rest of a reload, and they matter only where a key or a type changed.
  const isOfShape = ({ path, before: old, after: next }: Change): boolean =>
    old === undefined || next === undefined || isTypeKey(String(parsePath(path).at(-1)));
  if (shape === undefined || !changes.some(isOfShape)) return changes;
  const filled = ({ reader }: Context): Outline => {
    const settings = reader.settings as Settings;
    const fork = state.fork(settings);
    fork.change({ computedOnce: new Map(settings.computedOnce) });
    return fork.outline([shape], { ...fork.settings, tree: withDefaults(fork, shape) });
  };
  return changesBetween(filled(before), filled(after), refill);
}
