/// <reference lib="esnext.disposable" preserve="true" />
import type { Container, ServiceIdentifier } from "inversify" with { "resolution-mode": "import" };
import { ruleOf } from "../builders/builder.js";
import type { Buildable, Builder, Constructible, Infer } from "../builders/types.js";
import { fail } from "../issues/config-error.js";
import { readOptions } from "../issues/options.js";
import { type DirectoryOptions, requestFor } from "../sources/directory-options.js";
import { fileName, type FileOptions, LayerReader } from "../sources/file.js";
import { envFileSource, extendingSource, fileSource, folderSource, variableSource } from "../sources/source.js";
import { exportOf, nodeFromData } from "../tree/code-data.js";
import { directiveIn } from "../tree/directives.js";
import { layerOf, unsetNode } from "../tree/layer.js";
import { withinStack } from "../tree/limits.js";
import { spellingsOf } from "../tree/lookup.js";
import { makeOrigin, type Node } from "../tree/node.js";
import { foldPath, parsePath, type Path } from "../tree/path.js";
import { keysOf } from "../tree/place.js";
import { type InjectorOptions, newState } from "./new-state.js";
import { disposeTimeout } from "./options.js";
import { type Keys, POSITION, type SectionMethods, SectionObject } from "./section.js";
import { STATE, State, stateOf } from "./state.js";
import { targetOf } from "./target.js";

/**
 * The methods that an injector has beyond those of a section. Each loader adds layers that override the earlier ones,
 * and returns the injector. A loader that throws leaves the injector unchanged.
 */
export interface InjectorMethods<Data = unknown> extends SectionMethods {
  /**
   * Adds a copy of an object as a layer. Functions and class instances in the object are kept, and are not copied.
   *
   * @example
   * injector.load({ db: { host: "localhost", password: "${DB_PASSWORD}" } });
   */
  load(data: object): this;
  /**
   * Sets the value at a path, as a new layer. If the value is an object, it is merged into the object that is there.
   *
   * @example
   * injector.set("db.port", 5433);
   */
  set(path: Path, value: unknown): this;
  /** Removes the key or list item at a path. It does nothing if the path has no value. */
  delete(path: Path): this;
  /**
   * Adds a JSON, YAML, TOML or INI file, or a module, as a layer. The file's extension decides the format.
   *
   * @example
   * injector.loadFile("config.yaml").loadFile("local.yaml", { optional: true });
   */
  loadFile(file: string | URL, options?: FileOptions): this;
  /**
   * Loads a config folder. It adds those of `default.*`, `<environment>.*`, `local.*` and `local-<environment>.*` that
   * exist, in that order, and then the environment variables that `custom-environment-variables.*` names. The
   * environment is the first that is set of the option `environment`, `APP_ENV` and `NODE_ENV`, or else `development`.
   *
   * With a list of folders, each layer is taken from every folder before the next layer, as in node-config.
   *
   * @example
   * injector.loadDir("config", { environment: "production" });
   */
  loadDir(folders: string | URL | readonly (string | URL)[], options?: DirectoryOptions): this;
  /**
   * Reads environment variables from a file, which is `.env` by default. Variables of the real environment win over
   * those in the file, and `process.env` is not changed.
   *
   * @example
   * injector.loadEnvFile(".env", { optional: true }).loadDir("config");
   */
  loadEnvFile(file?: string | URL, options?: { readonly optional?: boolean | undefined }): this;
  /**
   * Adds the environment variables that start with a prefix, as a layer. Two underscores separate the keys of a path.
   *
   * @example
   * injector.loadEnv("APP"); // APP_DB__POOL_SIZE sets db.poolSize
   */
  loadEnv(prefix: string): this;
  /**
   * Sets each path from the environment variable that is named for it. A variable that is not set changes nothing.
   *
   * @example
   * injector.loadEnv({ "db.password": "DB_PASSWORD" });
   */
  loadEnv(variables: Readonly<Record<string, string>>): this;
  /**
   * Creates an independent injector with this injector's layers, and `data` on top of them. The fork builds its own
   * instances and has a child container, so dispose of it when you have finished with it.
   *
   * @example
   * await using forTest = injector.fork({ db: { host: "localhost" } });
   */
  fork(data?: object): Injector<Data>;
  /** The inversify container that holds the services. Inversify is not loaded until a container is needed. */
  readonly container: Container;
  /**
   * Binds an existing value as a service, in place of any earlier unnamed binding. Factories take it with
   * `service(id)`. The injector never closes the value.
   *
   * @example
   * injector.provide("logger", console);
   */
  provide<T>(id: ServiceIdentifier<T>, value: T): this;
  /**
   * Binds a service to the instance that a factory builds from the section at a path. The instance is a singleton, and
   * is built when it is first asked for.
   *
   * @example
   * injector.bind("db", "db", database);
   */
  bind<B extends Buildable>(
    id: string | symbol | { readonly prototype: Partial<Infer<B>> },
    path: Path,
    factory: B,
  ): this;
  /**
   * Replaces an instance with a value, such as a fake in a test. A path or a `ref()` replaces the one instance there,
   * and a factory replaces every use of that factory. The configuration of what is replaced is not checked.
   *
   * @example
   * injector.override("db", fakeDb); // the instance at one path
   * injector.override(database, fakeDb); // every instance of a factory
   */
  override(pathOrFactory: Path | Constructible | Builder, value: unknown): this;
  /**
   * Shuts down gracefully. It waits for builds in progress, and then closes each instance once, one at a time, with
   * dependents before their dependencies. A singleton stays usable until its turn, which waits for the scopes that use
   * it. If closers fail, the rest still run, and the promise rejects with all of the failures.
   *
   * `timeout` is in milliseconds, or a duration such as `"5s"`. A closer or scope that takes longer is reported as a
   * failure, and is no longer waited for.
   *
   * @example
   * await injector.dispose({ timeout: "5s" });
   */
  dispose(options?: { readonly timeout?: number | string | undefined }): Promise<void>;
  /**
   * Closes every instance that was built, dependents first, with no timeout. This form can be passed as an event
   * listener, whatever arguments the listener gets.
   *
   * @example
   * await injector.dispose();
   */
  dispose(): Promise<void>;
  /** Calls `dispose()` at the end of a block that declares the injector with `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** The root section of a configuration, and the owner of the instances built from it. `Data` types its keys. */
export type Injector<Data = unknown> = InjectorMethods<Data> & Keys<Data, InjectorMethods>;

/** Any injector, however its keys are typed. Use this type for a parameter that takes an injector. */
export type AnyInjector = Pick<InjectorMethods, "check" | "container" | "dispose">;

export interface InjectorConstructor {
  /**
   * Creates an injector. `data` is its first layer, as if it had been passed to `load`.
   *
   * @example
   * const injector = new Injector({ db: { port: 5432 } }, { strict: true }).loadDir("config");
   */
  new <Data = unknown>(data?: object, options?: InjectorOptions): Injector<Data>;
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

/**
 * The dependency-injection container. It loads configuration in layers, builds object graphs from that configuration,
 * and closes the instances when it is disposed.
 *
 * @example
 * const injector = new Injector().loadDir("config").loadEnv("APP");
 * const db = injector.at("db").instantiate(database);
 * await injector.dispose();
 */
export const Injector: InjectorConstructor = Object.defineProperty(InjectorObject, "name", {
  value: "Injector",
}) as unknown as InjectorConstructor;
