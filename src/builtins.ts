import { fail } from "./issues/config-error.js";

/** Node's own modules that the library uses. */
interface Builtins {
  async_hooks: typeof import("node:async_hooks");
  crypto: typeof import("node:crypto");
  fs: typeof import("node:fs");
  module: typeof import("node:module");
  os: typeof import("node:os");
  path: typeof import("node:path");
  tty: typeof import("node:tty");
  url: typeof import("node:url");
  util: typeof import("node:util");
  v8: typeof import("node:v8");
}

const loaded: Partial<Builtins> = {};

/**
 * One of Node's own modules. The library does not `import` them, because the build would turn each import into a
 * `require`, which fails once a user bundles the package as an ES module.
 */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return (loaded[name] ??= load(name) as Builtins[Name]);
}

function load(name: string): object {
  const module = globalThis.process?.getBuiltinModule?.(`node:${name}`);
  if (module !== undefined) return module;
  const message = `this needs Node's module "${name}", which this runtime does not have`;
  const hint = "Where there are no files, as in a browser, pass the configuration as data to new Injector or load.";
  return fail("usage", message, { hint });
}

/** The environment variables. A runtime with no `process`, such as a browser, has none. */
export function processEnv(): Readonly<Record<string, string | undefined>> {
  return globalThis.process?.env ?? {};
}
