import type { Container } from "inversify";
import type { Definition, Rule } from "../builders/rule.js";
import { Build, type Patience, Pending, type Workshop } from "../instances/build.js";
import { Lifecycle } from "../instances/lifecycle.js";
import { type NodeProvider, Services } from "../instances/services.js";
import { Slots } from "../instances/slots.js";
import { fail } from "../issues/config-error.js";
import type { Issue, Warn } from "../issues/issue.js";
import { renderIssue } from "../issues/rendering.js";
import type { Context } from "../plan/context.js";
import { Mode } from "../plan/mode.js";
import { type PlanOptions, planOrThrow } from "../plan/planner.js";
import { Sharing } from "../plan/sharing.js";
import { Outline } from "../secrets/outline.js";
import type { Loading } from "../sources/file.js";
import type { Definition as Assignment } from "../sources/variables/env-file.js";
import type { Env, Environment } from "../sources/variables/environment.js";
import type { Limits } from "../tree/limits.js";
import type { RecordNode } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import { Reader, type ReaderSettings } from "../tree/reader.js";

/** The property through which the other entry points reach an injector's state. */
export const STATE: unique symbol = Symbol.for("config-injector.state");

/** All that a fork starts from. */
export interface Settings extends ReaderSettings {
  readonly variables: Environment;
  /** The `env` option. */
  readonly env: Env | undefined;
  readonly onWarning: Warn;
  readonly replacedFactories: ReadonlyMap<Definition, unknown>;
  /** The shapes that `loadArgs` was given. Their secrets stay known. */
  readonly shapes: readonly Rule[];
}

/** What an injector holds. A change replaces `settings` whole, so one that throws changes nothing. */
export class State implements Workshop, Loading {
  readonly lifecycle: Lifecycle;
  readonly slots: Slots = new Slots((context) => context === this.#context);
  readonly services: Services;
  #context: Context | undefined;
  readonly #warned: Set<string> = new Set();

  constructor(
    public settings: Settings,
    container?: Container,
    parent?: State,
  ) {
    this.lifecycle = new Lifecycle(this.warn);
    this.services = new Services(container, parent?.services);
    for (const [id, provider] of parent?.services.nodes ?? []) this.bind(id, provider);
  }

  get limits(): Limits {
    return this.settings.limits;
  }

  get context(): Context {
    return (this.#context ??= this.contextFor(this.settings));
  }

  get reader(): Reader {
    return this.context.reader;
  }

  /** Each warning is given once, though planning may meet it at every call. */
  readonly warn: Warn = (issue: Issue): void => {
    const text = renderIssue(issue);
    if (this.#warned.has(text)) return;
    this.#warned.add(text);
    this.settings.onWarning(issue);
  };

  readonly scrub = (message: string): string => this.reader.scrub(message);

  contextFor(settings: Settings): Context {
    const reader = new Reader(settings);
    return {
      reader,
      sharing: new Sharing(reader, this.services.boundPaths),
      replacedFactories: settings.replacedFactories,
      findService: this.services.find,
      warn: this.warn,
      foreign: this.lifecycle.foreign,
    };
  }

  change(changes: Partial<Settings>): void {
    this.settings = { ...this.settings, ...changes };
    this.#context = undefined;
  }

  /** The variables as they are now. */
  readVariables(more?: readonly Assignment[]): Environment {
    return this.settings.variables.next(this.settings.env ?? process.env, more);
  }

  addLayers(layers: readonly RecordNode[], variables: Environment = this.readVariables()): void {
    this.change({ tree: this.settings.tree.with(layers), variables });
  }

  fork(settings: Settings = this.settings): State {
    return new State({ ...settings, kept: new Map() }, undefined, this);
  }

  /** A context for looking. What it reads is not the "first read" of a value that is computed once. */
  preview(settings: Settings = this.settings): Context {
    return this.contextFor({ ...settings, kept: new Map(settings.kept) });
  }

  /** The configuration, ready to print. */
  outline(more: readonly Rule[] = [], settings: Settings = this.settings): Outline {
    return new Outline(this.preview(settings).reader, [...settings.shapes, ...more]);
  }

  /** Plans and builds. The result is a `Pending` only with some patience. */
  build(
    rule: Rule,
    keys: readonly Key[],
    patience: Patience,
    options?: PlanOptions,
    context: Context = this.context,
  ): unknown {
    const plan = planOrThrow(context, rule, context.reader.find(keys), options);
    return new Build(this, context, patience).run(plan);
  }

  bind(id: unknown, provider: NodeProvider): void {
    this.services.bind(id as symbol, provider, () => {
      const outcome = this.build(provider.rule, provider.keys, "if-needed", { mode: Mode.bound });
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
