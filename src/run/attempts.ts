import type { Rule } from "../builders/rule.js";
import type { State } from "../injector/state.js";
import { Cancellation } from "../instances/pending.js";
import { ConfigError, failOnAny } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { renderIssue } from "../issues/rendering.js";
import type { Context } from "../plan/context.js";
import { planFetching } from "../plan/fetching.js";
import { SHARED_MODE } from "../plan/mode.js";
import { orThrow, planAt, type Planned } from "../plan/planner.js";
import type { Plan } from "../plan/steps.js";
import type { Fetch } from "../tree/resolutions.js";
import type { Reloaded } from "./application.js";
import { FailedBefore, type LiveGraph, Unrecoverable } from "./live-graph.js";
import { changesFrom } from "./reload-changes.js";
import { disksOf, Rereading, seenFilesOf } from "./rereading.js";
import { emptied, type Watcher } from "./watcher.js";

export function stoppedError(): ConfigError {
  return new ConfigError([makeIssue("usage", "the app has been stopped")]);
}

/** How to make one attempt at a reload. */
export interface ReloadAttempt {
  /** Whether a person or the program asked for it, and not a timer or the watcher. It may then apply an empty file. */
  readonly isExplicit: boolean;
  readonly isRetry: boolean;
  readonly watcher: Watcher | undefined;
}

/** Makes single attempts at the start and the reloads of one app: reads, plans, and moves the graph to the plan. */
export class Attempts {
  #cancellation: Cancellation = new Cancellation();
  /** The resolver calls of the plan in force. */
  #fetches: ReadonlyMap<string, Fetch> = new Map();
  /** The resolver calls and the configuration of the latest attempt. */
  #fetching: ReadonlyMap<string, Fetch> = this.#fetches;
  #context: Context | undefined = undefined;

  constructor(
    private readonly state: State,
    private readonly shape: Rule,
    private readonly graph: LiveGraph,
  ) {}

  /** Aborts the attempt in progress, and refuses any later one. */
  cancel(): void {
    this.#cancellation.cancel(stoppedError());
    for (const fetch of this.#fetching.values()) void fetch.settle(0);
  }

  /**
   * Whether the latest attempt's failure could pass with time: a factory, a start or a resolver failed, and no more.
   */
  isTransient(error: unknown): boolean {
    if (!(error instanceof ConfigError) || error instanceof Unrecoverable || error instanceof FailedBefore) {
      return false;
    }
    // The code "resolver" is also given to a placeholder whose scheme does not exist.
    const hasResolverFailed = this.#context?.reader.resolutions.hasFailed === true;
    return error.issues.every(
      ({ code }) =>
        code === "factory-failed" || code === "dispose-failed" || (code === "resolver" && hasResolverFailed),
    );
  }

  /** Builds and starts the app from what the injector has loaded. */
  async start(): Promise<void> {
    const { context, settings } = this.state;
    const cancellation = this.#begin();
    const fetches = new Map<string, Fetch>();
    this.#fetches = this.#fetching = fetches;
    const planned = await planFetching(context.reader, settings.resolverTimeout, () => this.#plan(context), fetches);
    cancellation.throwIfCancelled();
    const plans = orThrow(planned) as Plan[];
    await this.graph.moveTo({ context, plans, cancellation, mayRepeat: true, commit: () => {} });
  }

  /** Reads every source again. It gives undefined if a file is still being written, which is left to the watcher. */
  async reload({ isExplicit, isRetry, watcher }: ReloadAttempt): Promise<Reloaded | undefined> {
    const { state, graph } = this;
    const cancellation = this.#begin();
    const rereading = new Rereading(state);
    this.#fetching = rereading.awaited;
    const planning = rereading.plan((context) => this.#plan(context), this.#fetches);
    await planning.catch(() => {});
    cancellation.throwIfCancelled();
    const read = seenFilesOf(rereading.disks);
    if (!isExplicit && watcher?.isSettled(read) === false) return undefined;
    try {
      if (!isExplicit) failOnAny(emptied(seenFilesOf(disksOf(rereading.base)), read));
      const plans = (await planning) as Plan[];
      const { context } = rereading;
      const changes = graph.context === undefined ? [] : changesFrom(state, graph.context, context, this.shape);
      const commit = (): void => rereading.commit();
      const rebuilt = await graph.moveTo({ context, plans, cancellation, mayRepeat: isExplicit || isRetry, commit });
      this.#fetches = rereading.awaited;
      return { changes, rebuilt };
    } finally {
      watcher?.noteRead(read);
    }
  }

  /** Each attempt has a cancellation of its own, since what waited for a promise stays in memory until that settles. */
  #begin(): Cancellation {
    this.#cancellation.throwIfCancelled();
    return (this.#cancellation = new Cancellation());
  }

  #plan(context: Context): Planned {
    this.#context = context;
    return this.state.planShape(context, this.shape, () => this.#planRoots(context));
  }

  /** Plans the shape, and the bound nodes that the container has handed out, which are kept current too. */
  #planRoots(context: Context): Planned {
    const { reader } = context;
    const bound = this.state.boundInUse;
    const all = [
      planAt(context, this.shape, reader.root),
      ...bound.map(({ rule, keys }) => planAt(context, rule, reader.find(keys), { mode: SHARED_MODE })),
    ];
    const issues = new Map(all.flatMap((each) => each.issues).map((issue) => [renderIssue(issue), issue]));
    return { ...all[0], plan: all.map(({ plan }) => plan), issues: [...issues.values()] };
  }
}
