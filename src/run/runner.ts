import type { Rule } from "../builders/rule.js";
import type { RunningApp, State } from "../injector/state.js";
import { Deadline } from "../instances/deadline.js";
import { joinErrors } from "../instances/pending.js";
import { ConfigError, issuesOf, messageOf } from "../issues/config-error.js";
import { type Issue, makeIssue } from "../issues/issue.js";
import { isInTime } from "../issues/promises.js";
import type { Application, Health, Status } from "./application.js";
import { Attempts } from "./attempts.js";
import { checkHealth } from "./health.js";
import { LiveGraph } from "./live-graph.js";
import type { RunSettings } from "./options.js";
import { Reloader } from "./reloader.js";
import { exitWith, listen, type Listener, stopOthers } from "./signals.js";

/** One app's life: it starts, is ready, and shuts down once, whatever asks it to. */
export class Runner implements RunningApp {
  readonly graph: LiveGraph;
  readonly stopped: Promise<void>;
  readonly application: Application = Object.freeze({
    status: () => structuredClone({ state: this.#phase, ...this.#reloader.history }),
    health: () => this.#health(),
    fail: (error: unknown) => this.#fail(error),
    reload: async () => (await this.#reloader.request("call"))!,
    stop: () => this.stop(),
  });
  /** Set once a signal or a failure has begun a shutdown that ends the process. */
  isExiting: boolean = false;
  readonly #reloader: Reloader;
  readonly #listener: Listener;
  #phase: Status["state"] = "starting";
  #settleStopped!: (outcome: Promise<void>) => void;
  #shutdown: Promise<void> | undefined;
  #hasFailed: boolean = false;
  #unlisten: (() => void) | undefined;

  constructor(
    private readonly state: State,
    shape: Rule,
    private readonly settings: RunSettings,
  ) {
    this.graph = new LiveGraph(state, settings.timeout);
    this.#reloader = new Reloader(state, new Attempts(state, shape, this.graph), settings, (error) =>
      this.#fail(error),
    );
    this.#listener = {
      signals: settings.signals,
      exits: settings.exit,
      stop: () => this.#stopBySignal(),
      reload: () => void this.#reloader.requestInBackground("signal"),
    };
    this.stopped = new Promise((resolve) => (this.#settleStopped = resolve));
    // A program need not await it.
    this.stopped.catch(() => {});
  }

  get wasStopped(): boolean {
    return this.#shutdown !== undefined;
  }

  async start(): Promise<void> {
    this.state.app = this;
    this.#unlisten = listen(this.#listener);
    try {
      await this.#reloader.start();
    } catch (error) {
      if (this.#shutdown === undefined) this.#detach();
      // A start that was aborted ends when what it built has been closed, and with the error of `fail()` if there is
      // one.
      else await this.stopped;
      throw error;
    }
    if (this.#phase === "starting") this.#phase = "ready";
  }

  stop(timeout: number = this.settings.timeout): Promise<void> {
    if (this.#shutdown === undefined && this.#phase !== "stopped") this.#settleStopped(this.#shutDown(timeout, 0));
    return this.#shutdown ?? Promise.resolve();
  }

  #stopBySignal(): Promise<void> {
    const { exit, timeout, stopDelay } = this.settings;
    this.isExiting = exit;
    // After `fail()`, the process is about to exit with 1, which a signal must not turn into 0.
    if (this.#shutdown !== undefined) return this.#hasFailed && exit ? new Promise(() => {}) : this.#shutdown;
    // No load balancer sends requests to an app that was never ready.
    const shutdown = this.#shutDown(timeout, this.#phase === "ready" ? stopDelay : 0);
    // The process prints a failure as it exits. If `stopped` rejected, Node could print the unmasked cause first.
    this.#settleStopped(exit ? shutdown.catch(() => {}) : shutdown);
    return shutdown;
  }

  #fail(cause: unknown): void {
    const { exit, timeout } = this.settings;
    const message = `the app has failed: ${this.state.scrub(messageOf(cause))}`;
    const error =
      cause instanceof ConfigError ? cause : new ConfigError([makeIssue("factory-failed", message)], { cause });
    // A part may well report an error because the shutdown is closing it.
    if (this.#phase === "stopping" || this.#phase === "stopped") {
      return error.issues.forEach(this.state.settings.onWarning);
    }
    this.#hasFailed = true;
    this.isExiting = exit;
    const closed = this.#shutDown(timeout, 0).then((): Issue[] => [], issuesOf);
    this.#settleStopped(
      exit ? this.#exitWith(error, closed) : closed.then((more) => Promise.reject(joinErrors([error], more))),
    );
  }

  /** Rejects once every app of the process has stopped, and then ends the process. */
  async #exitWith({ issues }: ConfigError, closed: Promise<Issue[]>): Promise<never> {
    const [more, others] = await Promise.all([closed, stopOthers(this.#listener)]);
    // If the program leaves the rejection unhandled, Node prints it and exits first. So it has no cause, which is
    // unmasked.
    const error = new ConfigError([...issues, ...more, ...others.flatMap(issuesOf)]);
    setImmediate(() => void exitWith(1, [error]));
    throw error;
  }

  #shutDown(timeout: number, delay: number): Promise<void> {
    const { state, settings } = this;
    const deadline = settings.stopTimeout === undefined ? undefined : new Deadline(settings.stopTimeout, delay);
    const close = async (): Promise<void> => {
      if (delay > 0) await new Promise((resolve) => setTimeout(resolve, delay));
      try {
        await state.close(timeout);
      } finally {
        await isInTime(this.#reloader.idle, deadline?.forCloser);
        this.#detach();
      }
    };
    this.#phase = "stopping";
    state.registry.deadline = deadline;
    // Closing begins in a later microtask, so a hook that calls `stop()` finds this shutdown under way.
    this.#shutdown = Promise.resolve().then(close);
    this.#reloader.cancel();
    return this.#shutdown;
  }

  #detach(): void {
    this.#phase = "stopped";
    this.#unlisten?.();
    this.state.registry.deadline = undefined;
    this.state.app = undefined;
  }

  async #health(): Promise<Health> {
    const checks = await checkHealth(this.#phase === "stopped" ? [] : this.graph.instances);
    return { ok: this.#phase === "ready" && checks.every(({ ok }) => ok), checks };
  }
}
