import { ruleOfShape } from "../builders/builder.js";
import type { Rule } from "../builders/rule.js";
import type { AnyInjector } from "../injector/injector.js";
import { checkOptions } from "../injector/options.js";
import { type State, stateOf } from "../injector/state.js";
import type { Change } from "../inspect/changes.js";
import type { ShapeOption } from "../inspect/dry-run.js";
import { planAt } from "../plan/planner.js";
import { changesFrom } from "./reload-changes.js";
import { Rereading } from "./rereading.js";

/** For each injector, the reload that the next one has to wait for. */
const latest: WeakMap<State, Promise<unknown>> = new WeakMap();

async function reloadNow(state: State, shape: Rule | undefined): Promise<Change[]> {
  const before = state.context;
  const rereading = new Rereading(state);
  await rereading.plan(
    (context) =>
      shape === undefined
        ? { plan: undefined, issues: [] }
        : state.planShape(context, shape, () => planAt(context, shape, context.reader.root, { deferred: true })),
    undefined,
  );
  const changes = changesFrom(state, before, rereading.context, shape);
  rereading.commit();
  return changes;
}

/**
 * Reads every source again, each in its own place in the order, and resolves to what changed. Layers from code and
 * flags stay. If a source fails, or the result does not fit `shape`, it rejects and nothing changes.
 * It builds nothing, unless the injector is being `run`: then it is that app's reload.
 */
export async function reload(injector: AnyInjector, options: ShapeOption = {}): Promise<Change[]> {
  checkOptions(options, ["shape"]);
  const state = stateOf(injector);
  const shape = options.shape === undefined ? undefined : ruleOfShape(options.shape);
  if (state.app !== undefined) return (await state.app.application.reload()).changes as Change[];
  const next = (): Promise<Change[]> => reloadNow(state, shape);
  const changes = latest.get(state)?.then(next, next) ?? next();
  latest.set(
    state,
    changes.then(
      () => {},
      () => {},
    ),
  );
  return changes;
}
