import type { Definition, Rule } from "../builders/rule.js";
import { ConfigError } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { isPlainObject } from "../tree/code-data.js";
import { exceed, isLimit } from "../tree/limits.js";
import type { Node } from "../tree/node.js";
import { detailsOf, failAt, failCycle, pathOf, type Place } from "../tree/place.js";
import type { Context } from "./context.js";
import { droppedKeys } from "./keys.js";
import type { Call, Identity } from "./steps.js";

/** Lets a tool watch planning. It is not told of what lies inside JSON text, which has no place in the tree. */
export interface Observer {
  /** A value is about to be checked. `filled` is set if it came from `.env()` or `.default()`. */
  value?(rule: Rule, place: Place, filled: boolean): void;
  /** A choice was made by the short form, `"a"` for `{"type": "a"}`. */
  shortChoice?(place: Place, type: Node): void;
}

interface Visit {
  readonly place: Place;
  readonly kind: unknown;
}

/** The bookkeeping of one planning run: its issues, the shared nodes that it has met, and the way it came. */
export class Planning {
  readonly issues: Issue[] = [];
  /** How many faults were met, repeats included. */
  faults: number = 0;
  values: number = 0;
  /** The first error from users' code that led to an issue. */
  cause: unknown;

  readonly #reported: Set<string> = new Set();
  readonly #shared: Map<Definition, Map<string, Call>> = new Map();
  readonly #trail: Visit[] = [];
  /** Collects the inputs of the shared node being planned. */
  #inputs: unknown[] | undefined;

  constructor(
    readonly context: Context,
    readonly observer: Observer | undefined,
  ) {}

  /** Adds an issue, once: a value that several references lead to is checked by each. */
  readonly report = (issue: Issue): void => {
    const key = `${issue.code}\n${issue.path}\n${issue.message}`;
    if (!this.#reported.has(key)) this.issues.push(issue);
    this.#reported.add(key);
    this.faults++;
  };

  /** Notes a fault so that planning can go on. A limit ends the run. */
  recover(error: unknown): undefined {
    if (!(error instanceof ConfigError) || error.issues.some(isLimit)) throw error;
    error.issues.forEach(this.report);
    this.cause ??= error.cause;
    return undefined;
  }

  warnOfDropped(place: Place): void {
    const warning = droppedKeys(place);
    if (warning !== undefined) this.context.warn(warning);
  }

  count(place: Place, values: number = 1): void {
    const { limits } = this.context.reader;
    this.values += values;
    if (this.values > limits.values) exceed(limits, "values", detailsOf(place));
  }

  /** Plans inside a node that a reference may lead back to. Coming back as the same `kind` would never end. */
  within<T>(place: Place, kind: unknown, plan: () => T): T {
    const trail = this.#trail;
    const again = trail.findIndex((visit) => visit.place.node === place.node && visit.kind === kind);
    if (again >= 0 && place.node === undefined) failAt(trail[again]!.place, "missing", "a value is required");
    if (again >= 0) {
      failCycle(
        place,
        trail.slice(again).map((visit) => visit.place),
      );
    }
    const { limits } = this.context.reader;
    if (trail.length > limits.depth) exceed(limits, "depth", detailsOf(trail[0]!.place));
    trail.push({ place, kind });
    try {
      return plan();
    } finally {
      trail.pop();
    }
  }

  /** Plans a shared node once, however many references lead to it. */
  once(factory: Definition, place: Place, plan: (identity: Identity) => Call): Call {
    const path = pathOf(place);
    const calls: Map<string, Call> = this.#shared.get(factory) ?? new Map();
    this.#shared.set(factory, calls);
    const outer = this.#inputs;
    if (!calls.has(path)) {
      try {
        calls.set(path, plan({ path, inputs: (this.#inputs = []) }));
      } finally {
        this.#inputs = outer;
      }
    }
    outer?.push(calls.get(path));
    return calls.get(path)!;
  }

  /** Whether nothing needs to know of each value that is read. */
  get isUnwatched(): boolean {
    const { reader } = this.context;
    return !this.#inputs && !this.observer && !reader.onRead && reader.settings.overrides.size === 0;
  }

  /** Notes something that the enclosing shared node depends on. */
  input(value: unknown): void {
    this.#inputs?.push(value);
  }

  /** The same for plain data, which is noted by content. */
  inputData(data: unknown): void {
    if (this.#inputs === undefined) return;
    if (!Array.isArray(data) && !isPlainObject(data)) return this.input(data);
    this.#inputs.push(Array.isArray(data), Object.keys(data).length);
    for (const [key, value] of Object.entries(data)) {
      this.input(key);
      this.inputData(value);
    }
  }
}
