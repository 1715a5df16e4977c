/** The signals that ask a process to end. A point that one of them meets is cut off, whatever its exit code. */
export const INTERRUPTS: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGQUIT", "SIGHUP"];

/**
 * Tells of an interrupt that the program handles, before its handlers run. It listens only while the program does:
 * any listener stops a signal from ending the process, and so would make a busy program deaf to Ctrl-C.
 */
export function overhearInterrupts(onInterrupt: () => void): void {
  const events: NodeJS.EventEmitter = process;
  for (const signal of INTERRUPTS) {
    const listener = (): void => onInterrupt();
    const follow = (): void => {
      const listeners = events.listeners(signal);
      if (listeners[0] === listener && listeners.length > 1) return;
      events.off(signal, listener);
      // Gone again when the handlers run, since some end the process only if they find themselves alone.
      if (events.listenerCount(signal) > 0) events.prependOnceListener(signal, listener);
    };
    events.on("newListener", (event, added) => {
      // The event comes before the handler is in place, and no signal is delivered before the next tick.
      if (event === signal && added !== listener) process.nextTick(follow);
    });
    events.on("removeListener", (event) => {
      if (event === signal && events.listeners(signal).every((each) => each === listener)) events.off(signal, listener);
    });
    follow();
  }
}
