import type { State } from "../injector/state.js";
import type { ReloadEvent } from "../instances/event-types.js";
import { ConfigError, messageOf } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import type { Reloaded, Status } from "./application.js";
import { type Attempts, stoppedError } from "./attempts.js";
import { Unrecoverable } from "./live-graph.js";
import type { RunSettings } from "./options.js";
import { disksOf, seenFilesOf } from "./rereading.js";
import { Retries } from "./retries.js";
import { Watcher } from "./watcher.js";

type Trigger = ReloadEvent["trigger"];

/** A reload that is waiting its turn. Every request that comes meanwhile joins it. */
interface Request {
  trigger: Trigger;
  readonly result: Promise<Reloaded | undefined>;
}

function isExplicit(trigger: Trigger): boolean {
  return trigger === "call" || trigger === "signal";
}

function now(): string {
  return new Date().toISOString();
}

/**
 * Decides when an app is built: runs its start and its reloads one at a time, retries them, and reports how they went.
 */
export class Reloader {
  history: Omit<Status, "state"> = { generation: 1, appliedAt: now() };
  /** Resolves when all that has been asked for so far has ended. */
  idle: Promise<unknown> = Promise.resolve();
  #waiting: Request | undefined;
  #retries: Retries | undefined;
  #watcher: Watcher | undefined;
  #refresher: ReturnType<typeof setTimeout> | undefined;
  #hasStarted: boolean = false;
  #isCancelled: boolean = false;

  /** `onUnrecoverable` is called if a failed reload has left the app without something that it needs. */
  constructor(
    private readonly state: State,
    private readonly attempts: Attempts,
    private readonly settings: RunSettings,
    private readonly onUnrecoverable: (error: ConfigError) => void,
  ) {}

  start(): Promise<void> {
    return this.#inTurn(async () => {
      const { attempts, settings, state } = this;
      const attempt = (isRetry: boolean): Promise<unknown> =>
        isRetry ? attempts.reload({ isExplicit: true, isRetry, watcher: undefined }) : attempts.start();
      await this.#withRetries(attempt, (error) => {
        this.#record(error);
        this.#warnOf(error, "not started yet, and will be tried again: ");
      });
      if (this.#isCancelled) throw stoppedError();
      this.#hasStarted = true;
      this.history = { generation: 1, appliedAt: now() };
      if (settings.watch !== undefined) {
        const inUse = (): ReturnType<typeof seenFilesOf> => seenFilesOf(disksOf(state.settings));
        this.#watcher = new Watcher(settings.watch, inUse, () => void this.requestInBackground("watch"));
      }
      this.#planRefresh();
    });
  }

  async request(trigger: Trigger): Promise<Reloaded | undefined> {
    if (this.#isCancelled) throw stoppedError();
    this.#retries?.wake();
    this.#waiting ??= {
      trigger,
      result: this.#inTurn(() => {
        const request = this.#waiting!;
        this.#waiting = undefined;
        return this.#isCancelled || !this.#hasStarted ? Promise.reject(stoppedError()) : this.#reload(request.trigger);
      }),
    };
    if (!isExplicit(this.#waiting.trigger)) this.#waiting.trigger = trigger;
    return this.#waiting.result;
  }

  /** For a reload that nobody waits for. A failure is reported through `onError` or as a warning. */
  requestInBackground(trigger: Trigger): Promise<unknown> {
    return this.request(trigger).catch(() => {});
  }

  /** Aborts what is in progress, and takes no more requests. */
  cancel(): void {
    this.#isCancelled = true;
    this.#watcher?.stop();
    clearTimeout(this.#refresher);
    this.attempts.cancel();
    this.#retries?.wake();
  }

  #inTurn<T>(action: () => Promise<T>): Promise<T> {
    const result = this.idle.then(action);
    this.idle = result.then(
      () => {},
      () => {},
    );
    return result;
  }

  #planRefresh(): void {
    const { refresh } = this.settings;
    if (refresh === undefined || this.#isCancelled) return;
    const run = (): void => void this.requestInBackground("refresh").then(() => this.#planRefresh());
    this.#refresher = setTimeout(run, refresh).unref();
  }

  async #withRetries<T>(attempt: (isRetry: boolean) => Promise<T>, onRetry?: (error: ConfigError) => void): Promise<T> {
    const retries = (this.#retries = new Retries(this.settings.retry));
    for (let isRetry = false; ; isRetry = true) {
      try {
        return await attempt(isRetry);
      } catch (error) {
        if (this.#isCancelled) this.#throwStopped(error);
        if (!this.attempts.isTransient(error) || !retries.hasTimeLeft) throw error;
        onRetry?.(error as ConfigError);
        await retries.pause();
      }
    }
  }

  /** An aborted attempt is no failure, but what failed to close after it is. */
  #throwStopped(error: unknown): never {
    const issues = error instanceof ConfigError ? error.issues : [];
    for (const issue of issues) if (issue.code === "dispose-failed") this.state.settings.onWarning(issue);
    throw error instanceof Unrecoverable ? error : stoppedError();
  }

  #reload(trigger: Trigger): Promise<Reloaded | undefined> {
    return this.#withRetries(async (isRetry) => {
      const begun = performance.now();
      const report = (error?: ConfigError): void => {
        this.#record(error);
        const event = { trigger: isRetry ? "retry" : trigger, ms: performance.now() - begun } as const;
        this.state.registry.events?.emit({ type: "reload", ...event, ...(error && { error: error.message }) });
      };
      try {
        const reloaded = await this.attempts.reload({
          isExplicit: isExplicit(trigger),
          isRetry,
          watcher: this.#watcher,
        });
        if (reloaded === undefined) return undefined;
        if (reloaded.changes.length + reloaded.rebuilt.length > 0) {
          this.history = { generation: this.history.generation + 1, appliedAt: now() };
        }
        report();
        this.#tell("onReload", () => this.settings.onReload?.(reloaded));
        return reloaded;
      } catch (thrown) {
        if (this.#isCancelled) throw thrown;
        const error = thrown instanceof ConfigError ? thrown : this.#wrap("the reload failed", thrown);
        report(error);
        this.#reportFailure(error);
        throw error;
      }
    });
  }

  #record(error: ConfigError | undefined): void {
    const lastReload = { ok: error === undefined, at: now(), ...(error && { error: error.message }) };
    this.history = { ...this.history, lastReload };
  }

  #reportFailure(error: ConfigError): void {
    const { onError, exit } = this.settings;
    const isFatal = error instanceof Unrecoverable;
    if (onError !== undefined) this.#tell("onError", () => onError(error));
    // A process that exits prints the error itself.
    else if (!isFatal || !exit) this.#warnOf(error, isFatal ? "" : "not reloaded: ");
    if (isFatal) this.onUnrecoverable(error);
  }

  #warnOf({ issues }: ConfigError, prefix: string): void {
    for (const issue of issues) this.state.settings.onWarning({ ...issue, message: prefix + issue.message });
  }

  #wrap(what: string, cause: unknown): ConfigError {
    return new ConfigError([makeIssue("usage", `${what}: ${this.state.scrub(messageOf(cause))}`)], { cause });
  }

  /** Calls one of the app's callbacks. If the callback fails, that is a warning, and no failure of the reload. */
  #tell(name: string, callback: () => unknown): void {
    if (this.#isCancelled) return;
    const warn = (error: unknown): void => this.#warnOf(this.#wrap(`${name} threw`, error), "");
    new Promise((resolve) => resolve(callback())).catch(warn);
  }
}
