// Reads the options of `new Injector()`, and makes the state that an injector starts with.
import type { Container } from "inversify" with { "resolution-mode": "import" };
import { durationOption } from "../builders/times.js";
import { processEnv } from "../builtins.js";
import type { InjectorEvent } from "../instances/event-types.js";
import { emitWarning, fail } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { readOptions } from "../issues/options.js";
import { SecretMemory } from "../secrets/memory.js";
import { Disk } from "../sources/disk.js";
import { type Resolver, schemesFor } from "../sources/schemes.js";
import { Environment } from "../sources/variables/environment.js";
import { DEFAULT_LIMITS, type Limits, readLimits } from "../tree/limits.js";
import { Tree } from "../tree/tree.js";
import { checkOptions } from "./options.js";
import { State } from "./state.js";

/** The second argument of `new Injector`. A fork has the options of its parent. */
export interface InjectorOptions {
  /** The environment variables to use in place of `process.env`, which is otherwise read at each load. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  /** Your application's own inversify container. `service()` takes services from it, and `bind` adds services to it. */
  readonly container?: Container | undefined;
  /** Placeholder schemes of your own: `${vault:x}` calls `resolvers.vault("x")`. */
  readonly resolvers?: Readonly<Record<string, Resolver>> | undefined;
  /** How long an async resolver may take: milliseconds, or a duration such as `"5s"`. 30 seconds by default. */
  readonly resolverTimeout?: number | string | undefined;
  /** By default, a layer that changes an object's `type` replaces the object. With `false`, the two are merged. */
  readonly replaceOnType?: boolean | undefined;
  /** Raises or lowers the limits on the size of a configuration. A limit that is left out keeps its default. */
  readonly limits?: Partial<Limits> | undefined;
  /**
   * Turns each warning about the configuration into an error. `check` and `run` then also refuse a top-level section
   * that a `{ section: factory }` shape does not reach.
   */
  readonly strict?: boolean | undefined;
  /** Receives the warnings, which otherwise go to `process.emitWarning`, or to `console.warn` in a browser. */
  readonly onWarning?: ((issue: Issue) => void) | undefined;
  /** Called after each instance is built, started, drained or closed, and after each reload. For logs and traces. */
  readonly onEvent?: ((event: InjectorEvent) => unknown) | undefined;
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

export function newState(options: InjectorOptions): State {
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
