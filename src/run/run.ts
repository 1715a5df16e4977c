import { ruleOfShape } from "../builders/builder.js";
import type { Args, Buildable, Infer, Shape } from "../builders/types.js";
import type { AnyInjector } from "../injector/injector.js";
import { stateOf } from "../injector/state.js";
import { ConfigError, fail } from "../issues/config-error.js";
import type { App, Application } from "./application.js";
import { type RunOptions, settingsOf } from "./options.js";
import { Runner } from "./runner.js";
import { exitWith } from "./signals.js";

/** What a shape gives. */
export type Built<S> = S extends Buildable ? Infer<S> : Args<S>;

/**
 * Builds and starts a shape, and runs it as a service: with hot reload, health checks and a graceful shutdown. A reload
 * builds only what changed and its dependents, switches in one step, and closes each old instance after the last scope
 * that uses it. If a reload fails, the app goes on as it was.
 *
 * @example
 * const app = await run(new Injector().loadDir("config"), { server }, { watch: true, stopTimeout: "25s" });
 */
export async function run<S extends Shape>(
  injector: AnyInjector,
  shape: S,
  options: RunOptions = {},
): Promise<App<Built<S>> & Application> {
  const state = stateOf(injector);
  const settings = settingsOf(options);
  if (state.app !== undefined) {
    fail("usage", "this injector is being run already", {
      hint: "Pass all of the factories to one call of run(), or run a fork.",
    });
  }
  const runner = new Runner(state, ruleOfShape(shape), settings);
  try {
    await runner.start();
  } catch (error) {
    // A signal or `fail()` has aborted the start, and is about to end the process.
    if (runner.isExiting) return new Promise(() => {});
    if (!settings.exit || runner.wasStopped || !(error instanceof ConfigError)) throw error;
    return exitWith(1, [error]);
  }
  return {
    ...runner.application,
    get current(): Built<S> {
      return runner.graph.current as Built<S>;
    },
    stopped: runner.stopped,
  };
}
