import type { Container } from "inversify" with { "resolution-mode": "import" };
import { type Definition, modified, type Rule } from "../builders/rule.js";
import { processEnv } from "../builtins.js";
import { runBuild } from "../instances/call.js";
import { Claims } from "../instances/claims.js";
import type { InjectorEvent } from "../instances/event-types.js";
import { Events } from "../instances/events.js";
import type { BuildServices, Job, WaitPolicy } from "../instances/job.js";
import { boxOf, Pending } from "../instances/pending.js";
import { Registry } from "../instances/registry.js";
import { Lease } from "../instances/resource.js";
import { Services } from "../instances/services.js";
import { Slots } from "../instances/slots.js";
import { fail } from "../issues/config-error.js";
import type { Warn } from "../issues/issue.js";
import { isPromise } from "../issues/promises.js";
import { Warnings } from "../issues/warnings.js";
import { readInput } from "../plan/computed-input.js";
import type { Context, NodeProvider } from "../plan/context.js";
import { refusedDefaults } from "../plan/defaults.js";
import { planFetching } from "../plan/fetching.js";
import { SHARED_MODE } from "../plan/mode.js";
import { orThrow, planAt, type Planned, type PlanOptions } from "../plan/planner.js";
import { Sharing } from "../plan/sharing.js";
import type { Plan } from "../plan/steps.js";
import type { Decorator } from "../plan/targets.js";
import { type SecretMemory, Secrets } from "../secrets/memory.js";
import { Outline } from "../secrets/outline.js";
import { Disk } from "../sources/disk.js";
import type { Reading } from "../sources/reading.js";
import type { LayerSource } from "../sources/source.js";
import type { Env, Environment } from "../sources/variables/environment.js";
import type { Limits } from "../tree/limits.js";
import type { RecordNode } from "../tree/node.js";
import type { Key, Path } from "../tree/path.js";
import { lazyData } from "../tree/plain-read.js";
import { Reader, type ReaderSettings } from "../tree/reader.js";
import { Tree } from "../tree/tree.js";
import { watchingSections } from "./stray-sections.js";

/** The property through which the other entry points reach an injector's state. */
export const STATE: unique symbol = Symbol.for("config-injector.state");

/** All that a fork starts from. */
export interface Settings extends ReaderSettings {
  readonly variables: Environment;
  /** The `env` option. */
  readonly env: Env | undefined;
  readonly onWarning: Warn;
  readonly strict: boolean;
  readonly onEvent: ((event: InjectorEvent) => unknown) | undefined;
  readonly replacedFactories: ReadonlyMap<Definition, unknown>;
  readonly decorators: readonly Decorator[];
  /** The shapes that `loadArgs` was given. Their secrets stay known. */
  readonly shapes: readonly Rule[];
  readonly secrets: SecretMemory;
  /** What `${file:}` has read. */
  readonly disk: Disk;
  readonly resolverTimeout: number;
}

/** What the core needs from `config-injector/run`. */
export interface RunningApp {
  readonly application: { readonly reload: () => Promise<{ readonly changes: unknown }> };
  stop(timeout?: number): Promise<void>;
}

/** What an injector holds. A change replaces `settings` whole, so one that throws changes nothing. */
export class State implements BuildServices {
  readonly warnings: Warnings;
  /** Gives a warning about the configuration, which `strict` makes an issue. */
  readonly warn: Warn;
  readonly registry: Registry;
  readonly claims: Claims;
  readonly services: Services;
  readonly slots: Slots = new Slots((context) => context === this.current);

  /** Set while `run` has this injector. */
  app: RunningApp | undefined = undefined;
  /** The shape of the parameters, once they have been read from this injector. */
  params: (() => Rule) | undefined = undefined;
  private readonly askedFor: WeakSet<NodeProvider> = new WeakSet();
  private current: Context | undefined = undefined;
  /** Set while a build is asking the container for a service. */
  private resolving: Context | undefined = undefined;
  private readonly outlines: WeakMap<Settings, { readonly inputs: readonly unknown[]; readonly outline: Outline }> =
    new WeakMap();

  constructor(
    public settings: Settings,
    container?: Container,
    parent?: State,
  ) {
    const { onEvent, onWarning } = settings;
    this.warnings = new Warnings(onWarning, () => this.settings.strict);
    this.warn = this.warnings.warn;
    const { notify } = this.warnings;
    // Each failure to close is news, even if it reads like the last one, so the registry does not go through `notify`.
    this.registry = new Registry(onWarning, onEvent && new Events(onEvent, notify, this.scrub));
    this.claims = new Claims(notify);
    this.services = new Services(container, notify, parent?.services);
    this.params = parent?.params;
    for (const [id, provider] of parent?.bound ?? []) this.bind(id, provider);
  }

  get limits(): Limits {
    return this.settings.limits;
  }

  /** The config-built objects that are bound here, by id. */
  get bound(): [unknown, NodeProvider][] {
    return this.services.nodes;
  }

  get context(): Context {
    return (this.current ??= this.contextFor(this.settings));
  }

  get reader(): Reader {
    return this.context.reader;
  }

  readonly scrub = (message: string): string => this.context.secrets.scrub(message);

  /** `shapes` declare the defaults that a computed value's `get` takes. A `quiet` reader warns of nothing. */
  contextFor(
    settings: Settings,
    shapes: () => readonly Rule[] = () => settings.shapes,
    quiet: boolean = false,
  ): Context {
    if (!quiet) settings.secrets.switchTo(settings.tree);
    const secrets = new Secrets(settings.secrets, settings.tree);
    const get = (path: Path, builder?: unknown): unknown => readInput(context, shapes(), path, builder);
    const computedArguments = (): [unknown, unknown] => [lazyData(reader, reader.root), get];
    const reader: Reader = new Reader(settings, secrets, computedArguments, quiet ? undefined : this.warn);
    const context: Context = {
      reader,
      secrets,
      sharing: new Sharing(
        reader,
        this.bound.map(([, { keys }]) => keys),
      ),
      replacedFactories: settings.replacedFactories,
      decorators: settings.decorators,
      findService: (id) => this.services.find(id),
      application: () => this.app?.application,
      warn: this.warn,
      planning: { subject: undefined },
      markExternal: this.claims.markExternal,
    };
    return context;
  }

  change(changes: Partial<Settings>): void {
    this.settings = { ...this.settings, ...changes };
    this.current = undefined;
  }

  /** Changes to the settings of a context that has been planned with already. */
  adopt(context: Context): void {
    this.settings = context.reader.settings as Settings;
    this.current = context;
  }

  /** The bound nodes that the container has been asked for. */
  get boundInUse(): NodeProvider[] {
    return this.bound.flatMap(([, provider]) => (this.askedFor.has(provider) ? provider : []));
  }

  /** The variables as they are now. */
  readVariables(variables: Environment = this.settings.variables): Environment {
    return variables.next(this.settings.env ?? processEnv());
  }

  /** What reading a source needs. */
  reading(variables: Environment = this.readVariables(), disk: Disk = new Disk(this.limits)): Reading {
    return { limits: this.limits, warn: this.warn, scrub: this.scrub, disk, variables, tree: this.settings.tree };
  }

  addLayers(layers: readonly RecordNode[]): void {
    this.change({ tree: this.settings.tree.with({ layers }), variables: this.readVariables() });
  }

  /** `describe` checks a loader's arguments, so under `strict` its warnings fail the load too. */
  addSource(describe: (warn: Warn) => LayerSource): void {
    const reading = this.reading();
    const tree = this.warnings.enforce(() => this.settings.tree.with(describe(this.warn).read(reading)));
    this.change({ tree, variables: reading.variables });
  }

  fork(settings: Settings = this.settings): State {
    return new State(
      { ...settings, computedOnce: new Map(), fetches: new Map(settings.fetches), filled: new WeakMap() },
      undefined,
      this,
    );
  }

  /** A context for looking. What it reads is not the "first read" of a value that is computed once. */
  preview(settings: Settings = this.settings): Context {
    return this.contextFor({ ...settings, computedOnce: new Map(settings.computedOnce) }, undefined, true);
  }

  /** The configuration, ready to print. What is bound, and the parameters, declare their secrets too. */
  outline(more: readonly Rule[] = [], settings: Settings = this.settings): Outline {
    const bound = this.bound.map(([, { rule, keys }]) => modified(rule, { sharedPath: rule.sharedPath ?? keys }));
    const shapes = new Set([...settings.shapes, ...more, ...bound, ...(this.params ? [this.params()] : [])]);
    return new Outline(this.preview(settings).reader, [...shapes]);
  }

  /**
   * Like `outline`, but reuses the last result for these settings while nothing that it was made from has changed.
   * Every section prints through one outline, and the new side of a reload is the old side of the next.
   */
  cachedOutline(more: readonly Rule[] = [], settings: Settings = this.settings): Outline {
    const providers = this.bound.map(([, provider]) => provider);
    const inputs = [settings.computedOnce.size, this.params?.(), ...more, ...providers];
    const known = this.outlines.get(settings);
    if (known?.inputs.length === inputs.length && known.inputs.every((each, at) => each === inputs[at])) {
      return known.outline;
    }
    const outline = this.outline(more, settings);
    this.outlines.set(settings, { inputs, outline });
    return outline;
  }

  resolveIn<T>(context: Context, ask: (services: Services) => T): T {
    const outer = this.resolving;
    this.resolving = context;
    try {
      return ask(this.services);
    } finally {
      this.resolving = outer;
    }
  }

  build(plan: Plan, job: Job): unknown {
    return runBuild(this, plan, job);
  }

  /** Runs a planning step. Under `strict`, its warnings join its issues. */
  plan(context: Context, step: () => Planned): Planned {
    const [planned, issues] = this.warnings.gather(step);
    if (issues.length === 0) return planned;
    // A reader caches where references lead, and would not meet a warning on the way there a second time.
    if (context.reader === this.current?.reader) this.current = undefined;
    return { ...planned, issues: [...issues, ...planned.issues] };
  }

  /** Like `plan`, for a shape that stands for the whole program, which should therefore reach every section. */
  planShape(context: Context, shape: Rule, step: () => Planned): Planned {
    if (shape.spec.kind !== "object" || shape.spec.open !== true) return this.plan(context, step);
    const shapes = [shape, ...this.settings.shapes, ...(this.params ? [this.params()] : [])];
    const consumers = { shapes, bound: this.bound.map(([, provider]) => provider) };
    return this.plan(context, () => watchingSections(context, consumers, this.settings.strict, step));
  }

  /**
   * Plans a section without building it, as `check` does. It also warns of each `.default()` that its builder refuses.
   */
  check(context: Context, shape: Rule, keys: readonly Key[]): Planned {
    const step = (): Planned => {
      const planned = planAt(context, shape, context.reader.find(keys), { deferred: true });
      const empty = this.preview({ ...this.settings, tree: new Tree(), overrides: new Map(), schemes: new Map() });
      refusedDefaults({ ...empty, warn: () => {} }, shape, keys, planned.issues).forEach(this.warn);
      return planned;
    };
    return keys.length === 0 ? this.planShape(context, shape, step) : this.plan(context, step);
  }

  /** Plans and builds. The result is a `Pending` only if the call may wait. */
  instantiate(
    rule: Rule,
    keys: readonly Key[],
    waitPolicy: WaitPolicy,
    options: PlanOptions = {},
    context: Context = this.context,
  ): unknown {
    const plan = (): Planned => this.plan(context, () => planAt(context, rule, context.reader.find(keys), options));
    const build = (planned: Planned): unknown =>
      this.build(orThrow(planned), { context, waitPolicy, explicit: options.explicit });
    const planned =
      waitPolicy === "always" ? planFetching(context.reader, this.settings.resolverTimeout, plan) : plan();
    if (!isPromise(planned)) return build(planned);
    // The lease makes `dispose` wait for this call while its resolvers are still being fetched.
    const lease = new Lease(context.reader.root);
    this.registry.begin(lease);
    return new Pending(planned.then((fetched) => boxOf(build(fetched))).finally(() => this.registry.end(lease)));
  }

  dispose(timeout?: number): Promise<void> {
    return this.app?.stop(timeout) ?? this.close(timeout);
  }

  close(timeout?: number): Promise<void> {
    return this.registry.dispose(({ step, context }) => this.slots.openBelow(step, context), timeout);
  }

  bind(id: unknown, provider: NodeProvider): void {
    this.services.bind(id as symbol, provider, () => {
      const outcome = this.instantiate(
        provider.rule,
        provider.keys,
        "if-needed",
        { mode: SHARED_MODE },
        this.resolving,
      );
      this.askedFor.add(provider);
      if (!(outcome instanceof Pending)) return outcome;
      const promise = outcome.box.then(([value]) => value);
      // `container.get` refuses a promise and drops it.
      promise.catch(() => {});
      return promise;
    });
    this.change({});
  }
}

export function stateOf(injector: unknown): State {
  const state = (injector as { [STATE]?: State } | null | undefined)?.[STATE];
  return state ?? fail("usage", "expected an Injector");
}
