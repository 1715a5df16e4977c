import { isThenable } from "../issues/promises.js";
import type { Hook } from "./hooks.js";

/** One instance's `onDrain` hooks, which are all called at once. */
export class Drain {
  readonly begunAt: number = performance.now();
  /** What the hooks have thrown or rejected with so far. */
  readonly errors: unknown[] = [];
  /** Resolves when the last hook has ended. Undefined once it has, or if every hook was synchronous. */
  pending: Promise<void> | undefined = undefined;

  /** `onEnd` is called with the errors when the hooks have ended, or when closing gives up on them. */
  constructor(
    hooks: readonly Hook[],
    readonly onEnd: (errors: readonly unknown[]) => void,
  ) {
    const waits = hooks.flatMap((hook) => this.#call(hook) ?? []);
    const end = (): void => {
      this.pending = undefined;
      onEnd(this.errors);
    };
    if (waits.length === 0) end();
    else this.pending = Promise.all(waits).then(end);
  }

  #call(hook: Hook): Promise<unknown> | undefined {
    const note = (error: unknown): undefined => void this.errors.push(error);
    try {
      const result = hook();
      return isThenable(result) ? Promise.resolve(result).catch(note) : undefined;
    } catch (error) {
      return note(error);
    }
  }
}
