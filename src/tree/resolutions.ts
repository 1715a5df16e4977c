import { ConfigError } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { isInTime, isPromise } from "../issues/promises.js";
import { triedPathHint } from "../issues/suggestion.js";
import type { ScalarNode } from "./node.js";
import { failAt, type Place } from "./place.js";

/** Gives the text for `${name:argument}`. `directory` is that of the file which holds the placeholder. */
export type Scheme = (argument: string, directory: string | undefined, signal: AbortSignal) => unknown;

/** Remembers the text that reading meets which may be secret, and removes that text from messages. */
export interface SecretTracker {
  /** Records text that came from outside the configuration, such as a variable's value or a resolver's answer. */
  remember(text: string): void;
  /** Masks the secrets in a message that other code wrote, such as that of an error from a user's function. */
  readonly scrub: (message: string) => string;
  /** The text to report for an error that a resolver threw, with secrets masked. `message` replaces the error's own. */
  resolverFailure(error: unknown, message?: string): string;
}

/** One call of an async resolver. Its `outcome` is set once the promise settles or the call times out. */
export class Fetch {
  outcome: { readonly value: unknown } | { readonly error: unknown } | undefined = undefined;
  private readonly settled: Promise<unknown>;

  constructor(
    promise: PromiseLike<unknown>,
    private readonly controller: AbortController,
  ) {
    this.settled = new Promise((resolve) => {
      controller.signal.addEventListener("abort", resolve);
      void Promise.resolve(promise).then(
        (value) => resolve((this.outcome ??= { value })),
        (error: unknown) => resolve((this.outcome ??= { error })),
      );
    });
  }

  get hasFailed(): boolean {
    return this.outcome !== undefined && !("value" in this.outcome && isText(this.outcome.value));
  }

  /** Waits for the outcome. After `timeout` milliseconds, fails the call and aborts the resolver's signal. */
  async settle(timeout: number): Promise<void> {
    if (await isInTime(this.settled, timeout)) return;
    this.outcome ??= {
      error: new ConfigError([makeIssue("resolver", `it gave no answer in ${timeout} ms`, { hint: TIMEOUT_HINT })]),
    };
    this.controller.abort(new DOMException("The resolver took too long.", "TimeoutError"));
  }
}

const TIMEOUT_HINT: string = "If that is too soon, raise the option resolverTimeout.";

function isText(value: unknown): boolean {
  return typeof value === "string" || typeof value === "number" || typeof value === "boolean";
}

/** The cache key for the answer to `${name:argument}`. Only the answer of `${file:}` depends on the directory. */
export function keyOfCall(name: string, argument: string, directory: string | undefined): string {
  return JSON.stringify([name, argument, name === "file" ? directory : ""]);
}

/**
 * Calls `${file:}` and the resolvers for one state of the configuration, once for each argument, and caches the
 * answers.
 */
export class Resolutions {
  /**
   * Set while an async call such as `instantiateAsync` is planning. It collects the fetches that the call has to wait
   * for. A failed fetch in this map is reported to that call, and is not tried again.
   */
  awaited: Map<string, Fetch> | undefined = undefined;
  /** Whether a resolver has thrown, timed out or given no text. That may pass, unlike a fault in the configuration. */
  hasFailed: boolean = false;
  private readonly texts: Map<string, string> = new Map();

  constructor(
    readonly schemes: ReadonlyMap<string, Scheme>,
    /**
     * The calls of async resolvers. They are kept across loads, so that a later synchronous read finds their answers.
     */
    private readonly fetches: Map<string, Fetch>,
    private readonly secretTracker: SecretTracker,
  ) {}

  /**
   * The text for `${name:argument}`. Messages show `description` for the placeholder, as its argument may be secret.
   * They give the path that `${file:}` tried only if `canShowArgument` is true.
   */
  resolve(
    name: string,
    argument: string,
    place: Place<ScalarNode>,
    description: string,
    canShowArgument: boolean,
  ): string {
    const { directory } = place.node.origin;
    const key = keyOfCall(name, argument, directory);
    const known = this.texts.get(key);
    if (known !== undefined) return known;
    let value: unknown;
    try {
      value = this.callScheme(key, (signal) => this.schemes.get(name)!(argument, directory, signal));
    } catch (error) {
      this.hasFailed = true;
      const issue = error instanceof ConfigError ? error.issues[0] : undefined;
      // Only our own messages are known to hold no secret. A user's resolver may throw a ConfigError too.
      const isOurs = issue !== undefined && (name === "file" || issue.hint === TIMEOUT_HINT);
      const why = isOurs ? issue.message : this.secretTracker.resolverFailure(error, issue?.message);
      const hint = isOurs ? issue.hint : issue?.hint && this.secretTracker.resolverFailure(error, issue.hint);
      const file = isOurs && canShowArgument ? issue.source?.file : undefined;
      failAt(
        place,
        issue?.code ?? "resolver",
        `${description} failed: ${why}`,
        hint ?? (file && triedPathHint(argument, file)),
      );
    }
    if (value instanceof Fetch) {
      failAt(place, "async", `${description} gave a promise`, "Fetch it first, with instantiateAsync, reload or run.");
    }
    if (!isText(value)) {
      this.hasFailed = true;
      failAt(
        place,
        "resolver",
        `${description} gave no text`,
        "Check that the value exists, and that the resolver returns it as a string.",
      );
    }
    this.texts.set(key, String(value));
    this.secretTracker.remember(String(value));
    return String(value);
  }

  /**
   * Gives the scheme's answer, or the `Fetch` that is still waiting for it. A fetch that failed earlier is started
   * again.
   */
  private callScheme(key: string, scheme: (signal: AbortSignal) => unknown): unknown {
    const earlier = this.fetches.get(key);
    let fetch = this.awaited?.get(key) ?? (earlier?.hasFailed ? undefined : earlier);
    if (fetch === undefined) {
      const controller = new AbortController();
      const value = scheme(controller.signal);
      if (!isPromise(value)) return value;
      fetch = new Fetch(value, controller);
      this.fetches.set(key, fetch);
    }
    this.awaited?.set(key, fetch);
    if (fetch.outcome === undefined) return fetch;
    if ("error" in fetch.outcome) throw fetch.outcome.error;
    return fetch.outcome.value;
  }
}
