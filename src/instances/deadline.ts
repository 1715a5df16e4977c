/** The part of a stop's time in which it waits for drains and scopes. The rest is kept for the closers. */
const WAITING_SHARE: number = 0.8;
/** The part in which closing ends. The rest is for printing the report and leaving the process. */
const CLOSING_SHARE: number = 0.95;

/** Shares out the time that a graceful shutdown has, so that every closer is called before it is up. */
export class Deadline {
  readonly #endOfWaiting: number;
  readonly #endOfClosing: number;

  /** The shutdown has `total` milliseconds from now, and begins to drain after `delay`. */
  constructor(total: number, delay: number) {
    const draining = performance.now() + delay;
    this.#endOfWaiting = draining + (total - delay) * WAITING_SHARE;
    this.#endOfClosing = draining + (total - delay) * CLOSING_SHARE;
  }

  /** How much longer a drain, a scope or a call may be waited for. */
  get forWaiting(): number {
    return Math.max(0, this.#endOfWaiting - performance.now());
  }

  /**
   * How long the next closer may take. Near the end it gets half of what is left, so that the next one has time too.
   */
  get forCloser(): number {
    return Math.max(this.forWaiting, (this.#endOfClosing - performance.now()) / 2);
  }
}
