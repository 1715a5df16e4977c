/// <reference lib="esnext.disposable" preserve="true" />
import type { Container, ServiceIdentifier } from "inversify" with { "resolution-mode": "import" };
import { ruleOf } from "../builders/builder.js";
import { durationOption } from "../builders/times.js";
import type { Buildable, Builder, Constructible, Infer } from "../builders/types.js";
import { processEnv } from "../builtins.js";
import type { InjectorEvent } from "../instances/event-types.js";
import { emitWarning, fail } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { readOptions } from "../issues/options.js";
import { SecretMemory } from "../secrets/memory.js";
import { type DirectoryOptions, requestFor } from "../sources/directory-options.js";
import { Disk } from "../sources/disk.js";
import { fileName, type FileOptions, LayerReader } from "../sources/file.js";
import { type Resolver, schemesFor } from "../sources/schemes.js";
import { envFileSource, extendingSource, fileSource, folderSource, variableSource } from "../sources/source.js";
import { Environment } from "../sources/variables/environment.js";
import { exportOf, nodeFromData } from "../tree/code-data.js";
import { directiveIn } from "../tree/directives.js";
import { layerOf, unsetNode } from "../tree/layer.js";
import { DEFAULT_LIMITS, type Limits, readLimits, withinStack } from "../tree/limits.js";
import { spellingsOf } from "../tree/lookup.js";
import { makeOrigin, type Node } from "../tree/node.js";
import { foldPath, parsePath, type Path } from "../tree/path.js";
import { keysOf } from "../tree/place.js";
import { Tree } from "../tree/tree.js";
import { checkOptions, disposeTimeout } from "./options.js";
import { type Keys, POSITION, type SectionMethods, SectionObject } from "./section.js";
import { STATE, State, stateOf } from "./state.js";
import { targetOf } from "./target.js";

export interface InjectorOptions {
  /** Stands in for `process.env`, which is otherwise read at each load and never written. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  /** An application's own inversify container, to take services from and bind objects in. */
  readonly container?: Container | undefined;
  /** Placeholder schemes of your own: `${vault:x}` calls `resolvers.vault("x")`. */
  readonly resolvers?: Readonly<Record<string, Resolver>> | undefined;
  /** How long an async resolver may take: milliseconds, or a duration such as `"5s"`. 30 seconds by default. */
  readonly resolverTimeout?: number | string | undefined;
  /** With `false`, an object whose `type` changes is merged like any other, instead of replaced. */
  readonly replaceOnType?: boolean | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /**
   * Makes each warning about the configuration an issue. In `check` and `run`, so is a top-level section that a
   * `{ section: factory }` shape does not reach.
   */
  readonly strict?: boolean | undefined;
  /** Takes the warnings, which otherwise go to `process.emitWarning`, or to `console.warn` in a browser. */
  readonly onWarning?: ((issue: Issue) => void) | undefined;
  /** Called after each instance is built, started, drained or closed, and after each reload. For logs and traces. */
  readonly onEvent?: ((event: InjectorEvent) => unknown) | undefined;
}

/** What an injector can do beyond a section. Each loader adds its layers on top, or throws and changes nothing. */
export interface InjectorMethods<Data = unknown> extends SectionMethods {
  /** Adds a copy of an object. Functions and instances in it pass through as they are. */
  load(data: object): this;
  /** Adds one value. An object is merged into what is there, as in any layer. */
  set(path: Path, value: unknown): this;
  /** Removes a key or a list item, if it is there. */
  delete(path: Path): this;
  /** Adds a JSON, YAML, TOML or INI file, or a module. */
  loadFile(file: string | URL, options?: FileOptions): this;
  /**
   * Adds `default.*`, `<environment>.*`, `local.*` and `local-<environment>.*`, those that exist, in that order,
   * and then the variables that `custom-environment-variables.*` names.
   * The environment is the option, `APP_ENV`, `NODE_ENV` or `development`.
   * With a list of folders, each of those layers is taken from every folder before the next, as in node-config.
   */
  loadDir(folders: string | URL | readonly (string | URL)[], options?: DirectoryOptions): this;
  /** Reads variables for placeholders. The real environment wins over them, and `process.env` is not changed. */
  loadEnvFile(file?: string | URL, options?: { readonly optional?: boolean | undefined }): this;
  /** Adds the variables that start with a prefix: for `APP`, `APP_DB__POOL_SIZE` sets `db.poolSize`. */
  loadEnv(prefix: string): this;
  /** Adds variables by name, as in `{ "db.password": "DB_PASSWORD" }`. One that is not set leaves its path alone. */
  loadEnv(variables: Readonly<Record<string, string>>): this;
  /** An independent injector with these layers and then `data`, its own instances, and a child container. */
  fork(data?: object): Injector<Data>;
  /** The inversify container. Reading this is what first loads inversify. */
  readonly container: Container;
  /** Binds a value as a service, in place of any earlier unnamed binding. The value stays the caller's to close. */
  provide<T>(id: ServiceIdentifier<T>, value: T): this;
  /** Binds the object that a factory builds from a path as a service. It is built once, when first asked for. */
  bind<B extends Buildable>(
    id: string | symbol | { readonly prototype: Partial<Infer<B>> },
    path: Path,
    factory: B,
  ): this;
  /** Swaps a node, by its path or `ref()`, or every use of a factory, for a value. The configuration that it replaces is not checked. */
  override(pathOrFactory: Path | Constructible | Builder, value: unknown): this;
  /**
   * Waits for builds in progress, then closes what was built: dependents first, one at a time, each once.
   * It goes on past failures, and rejects with all of them. A shared instance stays usable until its own turn, which
   * waits for the scopes that use it. After `timeout`, a closer or scope is reported and given up on.
   */
  dispose(options?: { readonly timeout?: number | string | undefined }): Promise<void>;
  /** Closes what was built, with no timeout. This form can be passed as a listener, whatever that is called with. */
  dispose(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

/** The root section of a configuration, and the owner of what is built from it. `Data` types its keys. */
export type Injector<Data = unknown> = InjectorMethods<Data> & Keys<Data, InjectorMethods>;

/** An injector, however its keys are typed. */
export type AnyInjector = Pick<InjectorMethods, "check" | "container" | "dispose">;

export interface InjectorConstructor {
  new <Data = unknown>(data?: object, options?: InjectorOptions): Injector<Data>;
}

const OPTIONS: readonly string[] = [
  "env",
  "container",
  "resolvers",
  "resolverTimeout",
  "replaceOnType",
  "limits",
  "strict",
  "onWarning",
  "onEvent",
];

function newState(options: InjectorOptions): State {
  checkOptions(options, OPTIONS);
  const { env, container, resolvers = {}, replaceOnType = true, strict = false, onEvent } = options;
  const { onWarning = emitWarning } = readOptions(
    "Injector",
    { onWarning: options.onWarning },
    { onWarning: "function" },
    emitWarning,
  );
  if (container !== undefined && typeof container?.inspectCurrentPlan !== "function") {
    fail("usage", "the container option takes a Container of inversify 8.3 or later");
  }
  if (typeof replaceOnType !== "boolean") fail("usage", "the option replaceOnType takes true or false");
  if (typeof strict !== "boolean") fail("usage", "the option strict takes true or false");
  for (const name of ["resolvers", "limits"] as const) {
    if (options[name] === null) fail("usage", `the option ${name} takes an object`);
  }
  if (onEvent !== undefined && typeof onEvent !== "function") fail("usage", "the option onEvent takes a function");
  const limits = options.limits === undefined ? DEFAULT_LIMITS : readLimits(options.limits);
  const disk = new Disk(limits);
  return new State(
    {
      tree: new Tree(replaceOnType),
      variables: new Environment(env ?? processEnv(), limits),
      schemes: schemesFor(resolvers, disk),
      disk,
      fetches: new Map(),
      filled: new WeakMap(),
      resolverTimeout: durationOption("resolverTimeout", options.resolverTimeout) ?? 30_000,
      secrets: new SecretMemory(),
      overrides: new Map(),
      replacedFactories: new Map(),
      decorators: [],
      computedOnce: new Map(),
      shapes: [],
      limits,
      env,
      strict,
      onWarning,
      onEvent,
    },
    container,
  );
}

function nodeOf(data: unknown, { limits }: State): Node {
  return withinStack(() => nodeFromData(data, makeOrigin(), limits));
}

class InjectorObject extends SectionObject {
  constructor(data?: object, options: InjectorOptions | State = {}) {
    super(options instanceof State ? options : newState(options), []);
    if (data !== undefined) this.load(data);
  }

  get [STATE](): State {
    return this[POSITION].state;
  }

  get container(): Container {
    return this[STATE].services.container;
  }

  load(data: object): this {
    const state = this[STATE];
    if (typeof data === "string") fail("usage", "expected an object", { hint: "To read a file, use loadFile." });
    const node = nodeOf(exportOf(data), state);
    if (directiveIn(node, "$extends")) state.addSource(() => extendingSource(node));
    else state.addLayers(new LayerReader(state.reading(state.settings.variables)).content(node));
    return this;
  }

  set(path: Path, value: unknown): this {
    const state = this[STATE];
    if (value === undefined) fail("usage", "set() takes a value", { hint: "To remove a key, use delete()." });
    state.addLayers([layerOf([{ keys: parsePath(path), node: nodeOf(value, state) }], state.limits)]);
    return this;
  }

  delete(path: Path): this {
    const state = this[STATE];
    const keys = parsePath(path);
    const place = state.preview().reader.find(keys);
    if (keys.length === 0) fail("usage", "delete() takes the path of a key");
    const node = unsetNode(makeOrigin());
    const paths = spellingsOf(state.reader.root.node, keysOf(place));
    state.addLayers(paths.map((each) => layerOf([{ keys: each, node }], state.limits)));
    return this;
  }

  loadFile(file: string | URL, options?: FileOptions): this {
    this[STATE].addSource((warn) =>
      fileSource(fileName(file), readOptions("loadFile", options, { format: "other", optional: "boolean" }, warn)),
    );
    return this;
  }

  loadDir(folders: string | URL | readonly (string | URL)[], options?: DirectoryOptions): this {
    this[STATE].addSource((warn) => folderSource(requestFor(folders, options, warn)));
    return this;
  }

  loadEnvFile(file: string | URL = ".env", options?: { readonly optional?: boolean }): this {
    this[STATE].addSource((warn) => {
      const { optional = false } = readOptions("loadEnvFile", options, { optional: "boolean" }, warn);
      return envFileSource(fileName(file), optional);
    });
    return this;
  }

  loadEnv(which: string | Readonly<Record<string, string>>): this {
    this[STATE].addSource(() => variableSource(which));
    return this;
  }

  fork(data?: object): InjectorObject {
    return new InjectorObject(data, this[STATE].fork());
  }

  provide(id: ServiceIdentifier, value: unknown): this {
    this[STATE].services.provide(id, value);
    this[STATE].claims.markExternal(value);
    this[STATE].change({});
    return this;
  }

  bind(id: ServiceIdentifier, path: Path, factory: unknown): this {
    this[STATE].bind(id, { kind: "node", keys: parsePath(path), rule: ruleOf(factory) });
    return this;
  }

  override(target: Path | Constructible | Builder, value: unknown): this {
    const state = this[STATE];
    const { overrides, replacedFactories } = state.settings;
    const { keys, factory } = targetOf(state, target, "override");
    if (factory === undefined) state.change({ overrides: new Map(overrides).set(foldPath(keys), { keys, value }) });
    else state.change({ replacedFactories: new Map(replacedFactories).set(factory, value) });
    return this;
  }

  async dispose(options?: unknown): Promise<void> {
    const state = stateOf(this);
    await state.dispose(disposeTimeout(options, state.warnings.notify));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}

/** An injector around a state that another entry point made. */
export function injectorOf(state: State): Injector {
  return new InjectorObject(undefined, state) as unknown as Injector;
}

/** Loads configuration in layers, and builds object graphs from it. */
export const Injector: InjectorConstructor = Object.defineProperty(InjectorObject, "name", {
  value: "Injector",
}) as unknown as InjectorConstructor;
