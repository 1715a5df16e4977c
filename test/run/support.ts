import { join } from "node:path";
import { config, type ConfigError, type Lifecycle, lifecycle } from "config-injector";
import { type App, type Application, type Reloaded, run, type RunOptions } from "config-injector/run";
import { type Files, folder, injectorWith, until, write } from "../support.js";

const running: App[] = [];

export const stopAll = () => Promise.allSettled(running.splice(0).map((app) => app.stop()));

/** Factories that log when they open and close. One whose `fails` is set throws. */
export function logged() {
  const log: string[] = [];
  const part = (name: string, args: any = {}, options: object = {}) => {
    const label = (values: any) => `${name}${values.n ?? ""}`;
    const dispose = (instance: any) => void ((instance.closed = true), log.push(`-${label(instance)}`));
    return config(args, { name, dispose, ...options })((values: any) => {
      if (values.fails) throw new Error(`${name} broke`);
      log.push(`+${label(values)}`);
      return { ...values };
    });
  };
  /** The same through `lifecycle`, with a line for its drain too. `more` may register other hooks, or be slow. */
  const hooked = (name: string, args: any = {}, more?: (life: Lifecycle, values: any) => unknown, options = {}) =>
    config(
      { ...args, life: lifecycle },
      { name, ...options },
    )(({ life, ...values }: any) => {
      const label = `${name}${values.n ?? ""}`;
      log.push(`+${label}`);
      life.onDrain(() => log.push(`~${label}`));
      life.onClose(({ failed }: any) => log.push(`-${label}${failed ? "!" : ""}`));
      const result = more?.(life, values);
      return result instanceof Promise ? result.then(() => values) : values;
    });
  return { log, part, hooked };
}

interface Setup extends RunOptions {
  load?: (injector: any, at: (name: string) => string) => unknown;
  env?: Record<string, string>;
  resolvers?: any;
  onEvent?: (event: any) => unknown;
}

/** Runs a shape on a folder of files, by default with `loadDir`. */
export async function started(
  files: Files | string,
  shape: any,
  { load, env = {}, resolvers, onEvent, ...options }: Setup = {},
) {
  const directory = typeof files === "string" ? files : folder(files);
  const at = (name: string) => join(directory, name);
  const { injector, warnings } = injectorWith(undefined, env, { resolvers, onEvent });
  if (load === undefined) injector.loadDir(directory);
  else load(injector, at);
  const [reloads, errors]: [Reloaded[], ConfigError[]] = [[], []];
  const app: App<any> & Application = await run(injector, shape, {
    signals: false,
    exit: false,
    onReload: (reloaded) => reloads.push(reloaded),
    onError: (error) => errors.push(error),
    ...options,
  });
  running.push(app);
  const edit = (changed: Files) => void write(directory, changed);
  /** Does something, and waits for the reload, good or bad, that it causes. */
  const afterChange = async (change: Files | (() => unknown)) => {
    const before = reloads.length + errors.length;
    if (typeof change === "function") await change();
    else edit(change);
    await until(() => reloads.length + errors.length > before);
  };
  return { app, injector, warnings, reloads, errors, at, edit, afterChange };
}
