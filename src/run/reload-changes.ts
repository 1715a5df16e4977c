import type { Rule } from "../builders/rule.js";
import type { Settings, State } from "../injector/state.js";
import { type Change, changesBetween, type Refill } from "../inspect/changes.js";
import { withDefaults } from "../inspect/dry-run.js";
import { unlessFaulty } from "../issues/config-error.js";
import type { Context } from "../plan/context.js";
import type { Outline } from "../secrets/outline.js";
import { isTypeKey } from "../tree/merge.js";
import { parsePath } from "../tree/path.js";
import type { Reader } from "../tree/reader.js";

/** Whether a placeholder that is written alike gives another text now. One that nobody had read has not changed. */
function fillsDifferently(before: Reader, after: Reader): Refill {
  return (a, b) => {
    const old = before.ready(a.node);
    const next = old && (after.ready(b.node) ?? unlessFaulty(() => after.scalar(b)));
    return next !== undefined && next.value !== old!.value;
  };
}

/** What differs between two states of one injector. A rotated secret is listed, though it is written the same. */
export function changesFrom(state: State, before: Context, after: Context, shape: Rule | undefined): Change[] {
  const refill = fillsDifferently(before.reader, after.reader);
  const shapes = shape === undefined ? [] : [shape];
  const [a, b] = [before, after].map(({ reader }) => reader.settings as Settings) as [Settings, Settings];
  const changes = changesBetween(state.outline(shapes, a), state.outline(shapes, b), refill);
  // Filling the defaults in takes as long as the rest of a reload, and they matter only where a key or a type changed.
  const isOfShape = ({ path, before: old, after: next }: Change): boolean =>
    old === undefined || next === undefined || isTypeKey(String(parsePath(path).at(-1)));
  if (shape === undefined || !changes.some(isOfShape)) return changes;
  const filled = (settings: Settings): Outline => {
    const fork = state.fork(settings);
    fork.change({ kept: new Map(settings.kept) });
    return fork.outline(shapes, { ...fork.settings, tree: withDefaults(fork, shape) });
  };
  return changesBetween(filled(a), filled(b), refill);
}
