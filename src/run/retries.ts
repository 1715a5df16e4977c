import { Deferred } from "../instances/pending.js";
import { isInTime } from "../issues/promises.js";

const FIRST_PAUSE: number = 100;
const LONGEST_PAUSE: number = 5000;

/** The pauses between the attempts at one start or reload. They double, and end `duration` after the first failure. */
export class Retries {
  #end: number | undefined = undefined;
  #pause: number = FIRST_PAUSE;
  #woken: Deferred | undefined = undefined;

  constructor(private readonly duration: number) {}

  /** Whether there is time for another attempt, after one that has just failed. */
  get hasTimeLeft(): boolean {
    return (this.#end ??= performance.now() + this.duration) > performance.now();
  }

  async pause(): Promise<void> {
    this.#woken = new Deferred();
    await isInTime(this.#woken.promise, Math.min(this.#pause, this.#end! - performance.now()));
    this.#pause = Math.min(2 * this.#pause, LONGEST_PAUSE);
  }

  /** Ends a pause early, because a source may have changed or the app is stopping. */
  wake(): void {
    this.#woken?.resolve();
  }
}
