import { messageOf } from "../issues/config-error.js";
import { makeIssue, type Warn } from "../issues/issue.js";
import type { Call } from "../plan/steps.js";
import { pathOf } from "../tree/place.js";
import type { InjectorEvent, InstanceEvent } from "./event-types.js";

/** Reports that a step has ended, with the message of its failure if it failed. Only the first call counts. */
export type Finish = (error?: string) => void;

/** Times the steps of instances for the `onEvent` option. An injector without that option has no `Events`. */
export class Events {
  constructor(
    private readonly listener: (event: InjectorEvent) => unknown,
    private readonly warn: Warn,
    private readonly scrub: (message: string) => string,
  ) {}

  /** A listener that throws or rejects causes a warning, and does not disturb the step that it was told of. */
  emit(event: InjectorEvent): void {
    new Promise((resolve) => resolve(this.listener(event))).catch((error: unknown) =>
      this.warn(makeIssue("usage", `onEvent threw: ${this.scrub(messageOf(error))}`)),
    );
  }

  begin(type: InstanceEvent["type"], { place, choice, factory }: Call, isScoped: boolean): Finish {
    const begun = performance.now();
    let isFinished = false;
    return (error) => {
      if (isFinished) return;
      isFinished = true;
      this.emit({
        type,
        path: pathOf(place),
        name: choice ?? factory.name,
        ms: performance.now() - begun,
        ...(error !== undefined && { error }),
        ...(isScoped && { scoped: true }),
      });
    };
  }
}
