import type { AsyncLocalStorage } from "node:async_hooks";
import { builtin } from "../builtins.js";
import { Injector } from "../injector/injector.js";
import { type Settings, type State, stateOf } from "../injector/state.js";
import type { Context } from "../plan/context.js";
import type { RecordNode } from "../tree/node.js";
import { foldPath } from "../tree/path.js";
import { keysOf, rootPlace } from "../tree/place.js";
import { declaredRule } from "./declarations.js";
import { type Frame, usage } from "./frame.js";
import { warnOfShadowedFlags } from "./shadowed-flags.js";

class ScopeFrame implements Frame {
  readonly cells: unknown[] = [];
  readonly named: Map<string, unknown> = new Map();
  #context: Context | undefined;

  constructor(
    readonly state: State,
    readonly settings: Settings,
  ) {}

  get shaped(): Settings {
    return { ...this.settings, shapes: [...this.settings.shapes, declaredRule()] };
  }

  get context(): Context {
    if (this.#context !== undefined) return this.#context;
    this.#context = this.state.contextFor(this.settings, () => this.shaped.shapes);
    if (this.state === active) {
      this.#context.reader.onRead = (place) => void usage.read.add(foldPath(keysOf(place)));
    }
    return this.#context;
  }
}

/** A scope's frame over one injector, and what it was made from. */
interface View {
  readonly below: Settings;
  readonly layers: readonly RecordNode[];
  readonly frame: Frame;
}

/** Layers on top of those of the scope around it. */
export class ParamScope {
  #layers: readonly RecordNode[];
  readonly #views: Map<State, View> = new Map();
  /** The frame over the active injector. It holds while `stamp` and `source` are current. */
  frame: Frame | undefined = undefined;
  stamp: number = -1;
  source: Settings | undefined = undefined;

  constructor(
    private readonly parent: ParamScope | undefined,
    layers: readonly RecordNode[] = [],
    /** An injector whose variables and resolvers the layers may need. */
    private readonly lender?: Settings,
  ) {
    this.#layers = layers;
  }

  get layers(): readonly RecordNode[] {
    return this.#layers;
  }

  /** Replaces the layers, unless `check`, which sees the new ones, throws. */
  change(layers: readonly RecordNode[], check?: () => void): void {
    const before = this.#layers;
    this.#layers = layers;
    stamp++;
    try {
      check?.();
    } catch (error) {
      this.change(before);
      throw error;
    }
  }

  frameOver(state: State): Frame {
    const below = this.parent?.frameOver(state).settings ?? state.settings;
    const view = this.#views.get(state);
    if (view?.below === below && view.layers === this.#layers) return view.frame;
    // A scope that only gained layers merges just those.
    const known =
      view?.below === below && view.layers.every((layer, at) => layer === this.#layers[at]) ? view.layers.length : 0;
    const tree = (known > 0 ? view!.frame.settings : below).tree.merged().with({ layers: this.#layers.slice(known) });
    // A value computed once inside `withParams` stays there, so that concurrent tasks do not see each other's.
    const isProcessWide = this === configured || this === outermost;
    const computedOnce = isProcessWide
      ? below.computedOnce
      : (view?.frame.settings.computedOnce ?? new Map(below.computedOnce));
    const frame = new ScopeFrame(state, { ...below, ...this.#borrow(below), tree, computedOnce });
    this.#views.set(state, { below, layers: this.#layers, frame });
    return frame;
  }

  forget(state: State): void {
    this.#views.delete(state);
  }

  #borrow(below: Settings): Partial<Settings> {
    const { lender } = this;
    if (lender === undefined) return {};
    return {
      variables: lender.variables.over(below.variables),
      schemes: new Map([...below.schemes, ...lender.schemes]),
    };
  }
}

const storage: AsyncLocalStorage<ParamScope> = new (builtin("async_hooks").AsyncLocalStorage)();

/** What `configure` sets. It outlasts a switch of the active injector. */
export const configured: ParamScope = new ParamScope(undefined);
/** What `setParam` sets outside `withParams`. */
const outermost: ParamScope = new ParamScope(configured);

let active: State | undefined;
/** Rises whenever a scope or the choice of injector changes. */
let stamp: number = 0;

export function activeState(): State {
  return (active ??= stateOf(new Injector()));
}

export function setActive(state: State): void {
  for (const scope of [configured, outermost]) if (active !== undefined) scope.forget(active);
  active = state;
  state.params = declaredRule;

  outermost.change([]);
  for (const paths of Object.values(usage)) paths.clear();
  checkFlags();
}

export function currentScope(): ParamScope {
  return storage.getStore() ?? outermost;
}

export function runIn<T>(scope: ParamScope, action: () => T): T {
  return storage.run(scope, action);
}

let checkedForFlags: Frame | undefined;

/** `configure`, `loadArgs` and `activate` come in any order, so this looks again whenever one has made a change. */
export function checkFlags(): void {
  if (configured.layers.length === 0) return;
  const state = activeState();
  const frame = configured.frameOver(state);
  if (frame === checkedForFlags) return;
  warnOfShadowedFlags(rootPlace(state.settings.tree.root), rootPlace(frame.settings.tree.root), state.warn);
  // Under `strict` the warning is thrown, and has to be thrown again next time.
  checkedForFlags = frame;
}

function refresh(scope: ParamScope): Frame {
  checkFlags();
  const state = activeState();
  scope.frame = scope.frameOver(state);
  scope.stamp = stamp;
  scope.source = state.settings;
  return scope.frame;
}

/** The hot path of every read: two comparisons, however deep the scope is. */
export function currentFrame(): Frame {
  const scope = storage.getStore() ?? outermost;
  return scope.stamp === stamp && scope.source === active!.settings ? scope.frame! : refresh(scope);
}
