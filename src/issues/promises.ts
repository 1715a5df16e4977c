/** Whether a value is a real promise, of any realm. Another thenable, such as a Fastify app, is not. */
export function isPromise<T = unknown>(value: T | Promise<T>): value is Promise<T> {
  if (typeof value !== "object" || value === null) return false;
  if (value instanceof Promise) return true;
  // Most objects are of this realm, and are spared the slower test.
  return !(value instanceof Object) && Object.prototype.toString.call(value) === "[object Promise]";
}

/** Whether `await` would wait for a value. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return value !== undefined && value !== null && typeof (value as PromiseLike<unknown>).then === "function";
}

/** The longest delay that `setTimeout` takes. It fires at once for anything longer. */
export const LONGEST_TIMER: number = 2 ** 31 - 1;

/** Resolves to true when a promise settles either way, or to false if `timeout` passes first. */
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
