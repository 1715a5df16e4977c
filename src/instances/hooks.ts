import type { Lifecycle, Outcome } from "../builders/lifecycle.js";
import { fail } from "../issues/config-error.js";

export type Hook = () => unknown;
export type Closer = (outcome: Outcome) => unknown;

/** Runs a hook that was registered after its moment had passed. Nobody waits for it, so a failure is a warning. */
export type RunLate = (step: "drain" | "close", hook: Hook) => void;

/** What one instance has registered through its `lifecycle` argument. */
export class Hooks {
  readonly starts: Hook[] = [];
  readonly checks: Hook[] = [];
  /** The object that the factory is given. */
  readonly lifecycle: Lifecycle;
  /** Whether the factory has registered a closer, and so does not want its result's `Symbol.dispose` called. */
  closesItself: boolean = false;
  /** Set when the factory has returned or failed, which is before anything can drain or close it. */
  runLate!: RunLate;

  readonly #drains: Hook[] = [];
  readonly #closers: Closer[] = [];
  readonly #controller: AbortController = new AbortController();
  #hasGivenSignal: boolean = false;
  #hasReturned: boolean = false;
  #isDrained: boolean = false;
  /** Set once the last closer has run. */
  #closedWith: Outcome | undefined = undefined;

  constructor(private readonly path: string) {
    const signal = (): AbortSignal => {
      this.#hasGivenSignal = true;
      return this.#controller.signal;
    };
    this.lifecycle = {
      path,
      get signal(): AbortSignal {
        return signal();
      },
      onStart: (hook) => this.#onStart(this.#checked("onStart", hook)),
      onDrain: (hook) => this.#onDrain(this.#checked("onDrain", hook)),
      onClose: (hook) => this.#onClose(this.#checked("onClose", hook)),
      onHealth: (hook) => void this.checks.push(this.#checked("onHealth", hook)),
    };
  }

  /** Whether closing the instance does anything: runs a closer, or aborts a signal that something may listen to. */
  get hasCleanup(): boolean {
    return this.closesItself || this.#hasGivenSignal;
  }

  get isAborted(): boolean {
    return this.#controller.signal.aborted;
  }

  abort(why: string): void {
    if (!this.isAborted) this.#controller.abort(new DOMException(why, "AbortError"));
  }

  /** The factory has returned its instance, so the list of starts is final. */
  markReturned(): void {
    this.#hasReturned = true;
  }

  /** Hands the drain hooks over, once. */
  takeDrains(): Hook[] {
    this.#isDrained = true;
    return this.#drains.splice(0);
  }

  /** Hands over the closer that was registered last. Undefined when none is left, and the instance is then closed. */
  takeCloser(outcome: Outcome): Closer | undefined {
    if (this.#closers.length === 0) this.#closedWith ??= outcome;
    return this.#closers.pop();
  }

  #checked<T>(name: string, hook: T): T {
    return typeof hook === "function" ? hook : fail("usage", `${name}() takes a function`, { path: this.path });
  }

  #onStart(hook: Hook): void {
    if (this.#hasReturned) {
      const hint = "Register it before the factory returns.";
      fail("usage", "onStart() was called after the instance was built", { path: this.path, hint });
    }
    this.starts.push(hook);
  }

  #onDrain(hook: Hook): void {
    if (!this.#isDrained) this.#drains.push(hook);
    else if (this.#closedWith === undefined) this.runLate("drain", hook);
  }

  #onClose(closer: Closer): void {
    const outcome = this.#closedWith;
    this.closesItself = true;
    // A factory that was given up on may go on running, and open something more.
    if (outcome === undefined) this.#closers.push(closer);
    else this.runLate("close", () => closer(outcome));
  }
}
