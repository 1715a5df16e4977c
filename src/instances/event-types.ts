/** One step in an instance's life has ended. A step for which the instance has nothing to run gives no event. */
export interface InstanceEvent {
  readonly type: "build" | "start" | "drain" | "close";
  /** Where the instance is configured, such as `db` or `server.api`. */
  readonly path: string;
  /** The factory's name. */
  readonly name: string;
  /** How long the step took, in milliseconds. A build does not include the time of its dependencies. */
  readonly ms: number;
  /** The message of the failure, with secrets masked, if the step failed or was given up on. */
  readonly error?: string;
  /** Set if the instance belongs to a scope. */
  readonly scoped?: true;
  readonly trigger?: never;
}

/** One attempt at a reload has ended, under `run`. */
export interface ReloadEvent {
  readonly type: "reload";
  /** What caused it: a call of `reload()`, SIGHUP, or one of the options `watch`, `refresh` and `retry`. */
  readonly trigger: "call" | "signal" | "watch" | "refresh" | "retry";
  /** How long the attempt took, in milliseconds. */
  readonly ms: number;
  /** The message of the failure, with secrets masked, if the attempt failed. */
  readonly error?: string;
  readonly path?: never;
  readonly name?: never;
  readonly scoped?: never;
}

/** What the injector's `onEvent` option is called with. No field holds a secret. */
export type InjectorEvent = InstanceEvent | ReloadEvent;
