/** Whether a value is a real promise, of any realm. Another thenable, such as a Fastify app, is not. */
export function isPromise<T = unknown>(value: T | Promise<T>): value is Promise<T> {
  if (typeof value !== "object" || value === null) return false;
  if (value instanceof Promise) return true;
  // Most objects are of this realm, and are spared the slower test.
  return !(value instanceof Object) && Object.prototype.toString.call(value) === "[object Promise]";
}

/** A timer takes anything longer for one millisecond. */
export const LONGEST_TIMER: number = 2 ** 31 - 1;

/** Waits for a promise to settle either way, or for the time to pass. */
export function isInTime(promise: PromiseLike<unknown>, timeout: number | undefined): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = timeout === undefined || timeout > LONGEST_TIMER ? undefined : setTimeout(resolve, timeout, false);
    const settled = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    promise.then(settled, settled);
  });
}
