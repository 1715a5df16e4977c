import type { Rule } from "../builders/rule.js";
import type { State } from "../injector/state.js";
import { ConfigError, fail, failOnAny, messageOf } from "../issues/config-error.js";
import { type Issue, makeIssue } from "../issues/issue.js";
import { renderIssue } from "../issues/rendering.js";
import type { Context } from "../plan/context.js";
import { planFetching } from "../plan/fetching.js";
import { SHARED_MODE } from "../plan/mode.js";
import { orThrow, planAt, type Planned } from "../plan/planner.js";
import type { Plan } from "../plan/steps.js";
import type { Fetch } from "../tree/resolutions.js";
import { LiveGraph, Unrecoverable } from "./live-graph.js";
import type { Reloaded, RunSettings } from "./options.js";
import { changesFrom } from "./reload-changes.js";
import { disksOf, Rereading, seenFilesOf } from "./rereading.js";
import { listen } from "./signals.js";
import { emptied, Watcher } from "./watcher.js";

/** A reload that is waiting its turn. All that are asked for meanwhile are the same one. */
interface Request {
  /** Whether someone asked for it, as against a timer or the watcher. */
  explicit: boolean;
  readonly result: Promise<Reloaded | undefined>;
}

function refuseStopped(): never {
  return fail("usage", "the app has been stopped");
}

/** Starts, reloads and stops one app, one thing at a time. */
export class Runner {
  readonly graph: LiveGraph;
  readonly stopped: Promise<void>;
  #markStopped!: (outcome: Promise<void>) => void;
  #stopping: Promise<void> | undefined;
  /** Settles when all that has been asked for so far has ended. */
  #idle: Promise<unknown> = Promise.resolve();
  #waiting: Request | undefined;
  /** The fetches of the plan in force, and those of the one being made. */
  #fetches: ReadonlyMap<string, Fetch> = new Map();
  #fetching: ReadonlyMap<string, Fetch> = this.#fetches;
  #watcher: Watcher | undefined;
  #refresher: ReturnType<typeof setTimeout> | undefined;
  #unlisten: (() => void) | undefined;

  constructor(
    private readonly state: State,
    private readonly shape: Rule,
    private readonly policy: RunSettings,
  ) {
    this.graph = new LiveGraph(state, policy.timeout);
    this.stopped = new Promise((resolve) => (this.#markStopped = resolve));
    // Nobody has to listen.
    this.stopped.catch(() => {});
  }

  get isStopping(): boolean {
    return this.#stopping !== undefined;
  }

  async start(): Promise<void> {
    const { state, policy } = this;
    state.app = this;
    if (policy.signals !== false) {
      const reload = (): void => void this.reload().catch(() => {});
      const stop = (): Promise<void> => {
        // A failure is printed on the way out. An `await` of it would print its raw cause first.
        if (policy.exit !== false && !this.isStopping) this.#markStopped(this.#stop().catch(() => {}));
        return this.stop();
      };
      this.#unlisten = listen({ exits: policy.exit !== false, stop, reload });
    }
    try {
      await this.#inTurn(() => this.#build());
    } catch (error) {
      if (!this.isStopping) this.#detach();
      throw error;
    }
    if (this.isStopping) return;
    if (policy.watch !== undefined) {
      this.#watcher = new Watcher(
        policy.watch,
        () => seenFilesOf(disksOf(state.settings)),
        () => void this.#unasked(),
      );
    }
    this.#planRefresh();
  }

  async reload(): Promise<Reloaded> {
    return (await this.#request(true))!;
  }

  stop(timeout: number = this.policy.timeout, cause?: ConfigError): Promise<void> {
    if (this.#stopping !== undefined) return this.#stopping;
    const stopping = this.#stop(timeout);
    this.#markStopped(cause === undefined ? stopping : stopping.finally(() => Promise.reject(cause)));
    return stopping;
  }

  #stop(timeout: number = this.policy.timeout): Promise<void> {
    this.#watcher?.stop();
    clearTimeout(this.#refresher);
    for (const fetch of this.#fetching.values()) void fetch.settle(0);
    return (this.#stopping = this.#inTurn(() => this.state.close(timeout)).finally(() => this.#detach()));
  }

  #detach(): void {
    this.#unlisten?.();
    this.state.app = undefined;
  }

  #inTurn<T>(action: () => Promise<T>): Promise<T> {
    const result = this.#idle.then(action);
    this.#idle = result.then(
      () => {},
      () => {},
    );
    return result;
  }

  #planRefresh(): void {
    const { refresh } = this.policy;
    if (refresh === undefined || this.isStopping) return;
    this.#refresher = setTimeout(() => void this.#unasked().then(() => this.#planRefresh()), refresh).unref();
  }

  /** A reload that nobody waits for. Its failure has been reported. */
  #unasked(): Promise<unknown> {
    return this.#request(false).catch(() => {});
  }

  async #request(explicit: boolean): Promise<Reloaded | undefined> {
    if (this.isStopping) refuseStopped();
    this.#waiting ??= {
      explicit,
      result: this.#inTurn(() => {
        const request = this.#waiting!;
        this.#waiting = undefined;
        return this.isStopping || this.graph.context === undefined
          ? refuseStopped()
          : this.#reloadAndReport(request.explicit);
      }),
    };
    this.#waiting.explicit ||= explicit;
    return this.#waiting.result;
  }

  /** The shape, and the bound nodes that the container has handed out, which are to stay current too. */
  #plan(context: Context): Planned {
    const { reader } = context;
    const all = [
      planAt(context, this.shape, reader.root),
      ...this.state.boundInUse.map(({ rule, keys }) => planAt(context, rule, reader.find(keys), { mode: SHARED_MODE })),
    ];
    const issues = new Map(all.flatMap((each) => each.issues).map((issue) => [renderIssue(issue), issue]));
    return { ...all[0], plan: all.map(({ plan }) => plan), issues: [...issues.values()] };
  }

  async #build(): Promise<void> {
    const { context, settings } = this.state;
    const fetches = new Map<string, Fetch>();
    this.#fetches = this.#fetching = fetches;
    const planned = await planFetching(context.reader, settings.resolverTimeout, () => this.#plan(context), fetches);
    await this.graph.moveTo(context, orThrow(planned) as Plan[], () => {});
  }

  async #reloadAndReport(explicit: boolean): Promise<Reloaded | undefined> {
    try {
      const reloaded = await this.#reload(explicit);
      if (reloaded !== undefined) this.#tell("onReload", () => this.policy.onReload?.(reloaded));
      return reloaded;
    } catch (thrown) {
      const error = thrown instanceof ConfigError ? thrown : this.#wrap("the reload failed", thrown);
      const { onError = (): void => error.issues.forEach((issue) => this.#warnOfFailure(issue, error)) } = this.policy;
      this.#tell("onError", () => onError(error));
      if (error instanceof Unrecoverable) {
        if (this.policy.exit !== false) process.exitCode = 1;
        this.stop(this.policy.timeout, error).catch(() => {});
      }
      throw error;
    }
  }

  #warnOfFailure(issue: Issue, error: ConfigError): void {
    const message = error instanceof Unrecoverable ? issue.message : `not reloaded: ${issue.message}`;
    this.state.settings.onWarning({ ...issue, message });
  }

  #wrap(what: string, cause: unknown): ConfigError {
    return new ConfigError([makeIssue("usage", `${what}: ${this.state.scrub(messageOf(cause))}`)], { cause });
  }

  /** Calls one of the app's callbacks, whose own failure is no failure of the reload. */
  #tell(name: string, callback: () => unknown): void {
    if (this.isStopping) return;
    const warn = (error: unknown): void => this.#wrap(`${name} threw`, error).issues.forEach(this.state.warn);
    new Promise((resolve) => resolve(callback())).catch(warn);
  }

  /** Undefined if it found a file in the middle of being written, and left it to the watcher. */
  async #reload(explicit: boolean): Promise<Reloaded | undefined> {
    const { state, graph } = this;
    const rereading = new Rereading(state);
    this.#fetching = rereading.awaited;
    const planning = rereading.plan((context) => this.#plan(context), this.#fetches);
    await planning.catch(() => {});
    if (this.isStopping) refuseStopped();
    const read = seenFilesOf(rereading.disks);
    if (!explicit && this.#watcher?.isSettled(read) === false) return undefined;
    try {
      if (!explicit) failOnAny(emptied(seenFilesOf(disksOf(rereading.base)), read));
      const plans = (await planning) as Plan[];
      const changes = changesFrom(state, graph.context!, rereading.context, this.shape);
      const rebuilt = await graph.moveTo(rereading.context, plans, () => rereading.commit());
      this.#fetches = rereading.awaited;
      return { changes, rebuilt };
    } finally {
      this.#watcher?.noteRead(read);
    }
  }
}
