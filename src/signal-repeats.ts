/** Within this many milliseconds, a second stop signal counts as the same one. */
const REPEAT_WINDOW: number = 1000;

/**
 * One Ctrl-C often reaches a process twice: from the terminal, and again from a parent such as `npm run` that passes it
 * on. This tells such a repeat from a second signal, with which a user asks to exit at once.
 */
export class SignalRepeats {
  /** Whether a signal that arrives now repeats the last one. */
  isRepeat: boolean = false;
  #timer: ReturnType<typeof setTimeout> | undefined = undefined;

  /** Notes a signal that is no repeat. `onEnd` is called when the next signal would be no repeat either. */
  note(onEnd?: () => void): void {
    const end = (): void => {
      this.isRepeat = false;
      onEnd?.();
    };
    this.isRepeat = true;
    clearTimeout(this.#timer);
    // If a closer blocks the event loop for longer, the repeat is still queued. It is delivered before an immediate.
    this.#timer = setTimeout(() => setImmediate(end), REPEAT_WINDOW).unref();
  }
}
