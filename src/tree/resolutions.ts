import { ConfigError } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { isInTime, isPromise } from "../issues/promises.js";
import type { ScalarNode } from "./node.js";
import { failAt, type Place } from "./place.js";

/** Gives the text for `${name:argument}`. `directory` is that of the file which holds the placeholder. */
export type Scheme = (argument: string, directory: string | undefined, signal: AbortSignal) => unknown;

/** Is told of each secret that reading meets, and keeps them out of messages. */
export interface SecretTracker {
  /** Text that came from outside the configuration. */
  remember(text: string): void;
  /** Someone else's message, without the secrets. */
  readonly scrub: (message: string) => string;
  /** The same for what a resolver threw, or for the `message` of its issue. */
  resolverFailure(error: unknown, message?: string): string;
}

/** One call of a resolver that gave a promise. */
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

/** What the answer to `${name:argument}` is kept under. Only `${file:}` depends on the directory. */
export function keyOfCall(name: string, argument: string, directory: string | undefined): string {
  return JSON.stringify([name, argument, name === "file" ? directory : ""]);
}

/** What `${file:}` and the resolvers have given for one state of the configuration. Each is asked once for an argument. */
export class Resolutions {
  /** Set while a call that can wait is planning: the fetches that it has met. It is told of their failures. */
  awaited: Map<string, Fetch> | undefined = undefined;
  private readonly texts: Map<string, string> = new Map();

  constructor(
    readonly schemes: ReadonlyMap<string, Scheme>,
    /** These outlive a load, so that a synchronous read still finds what was fetched. */
    private readonly fetches: Map<string, Fetch>,
    private readonly secretTracker: SecretTracker,
  ) {}

  /** `words` stand for the placeholder in a message. */
  resolve(name: string, argument: string, place: Place<ScalarNode>, words: string): string {
    const { directory } = place.node.origin;
    const key = keyOfCall(name, argument, directory);
    const known = this.texts.get(key);
    if (known !== undefined) return known;
    let value: unknown;
    try {
      value = this.ask(key, (signal) => this.schemes.get(name)!(argument, directory, signal));
    } catch (error) {
      const own = error instanceof ConfigError ? error.issues[0] : undefined;
      // A resolver may throw a ConfigError too, whose words are no safer than any others.
      const isOurs = own !== undefined && (name === "file" || own.hint === TIMEOUT_HINT);
      const why = isOurs ? own.message : this.secretTracker.resolverFailure(error, own?.message);
      const hint = isOurs ? own.hint : own?.hint && this.secretTracker.resolverFailure(error, own.hint);
      failAt(place, own?.code ?? "resolver", `${words} failed: ${why}`, hint);
    }
    if (value instanceof Fetch) {
      failAt(place, "async", `${words} gave a promise`, "Fetch it first, with instantiateAsync, reload or run.");
    }
    if (!isText(value)) failAt(place, "resolver", `${words} gave no text`);
    this.texts.set(key, String(value));
    this.secretTracker.remember(String(value));
    return String(value);
  }

  /** The answer, or the `Fetch` that will give it. A fetch that failed is tried again by the next call. */
  private ask(key: string, scheme: (signal: AbortSignal) => unknown): unknown {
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
