import type { Call } from "../plan/steps.js";
import { andThen } from "./pending.js";

let startCount: number = 0;

/**
 * The start of one instance: its `onStart` hooks and its `start` option. It runs once, however many calls wait for it.
 */
export class Start {
  /** Rises with each instance that is built, so sorting by it puts dependencies first. */
  readonly order: number = ++startCount;
  isDone: boolean = false;
  private run: (() => unknown) | undefined;
  private outcome: unknown = undefined;
  private failure: { readonly error: unknown } | undefined = undefined;

  /** `run` gives a `Pending` if it has to be waited for. */
  constructor(
    public call: Call | undefined,
    run: () => unknown,
  ) {
    this.run = run;
  }

  /** Runs it, or for a later caller repeats what the first run gave or threw. */
  begin(): unknown {
    const run = this.run;
    this.run = undefined;
    try {
      if (run !== undefined) this.outcome = andThen(run(), () => this.finish());
    } catch (error) {
      this.failure = { error };
    }
    if (this.failure !== undefined) throw this.failure.error;
    return this.outcome;
  }

  private finish(): void {
    this.isDone = true;
    // The call would keep its whole configuration in memory after a reload.
    this.call = this.outcome = undefined;
  }
}
