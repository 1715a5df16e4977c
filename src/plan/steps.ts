import type { Definition, Rule } from "../builders/rule.js";
import type { Key } from "../tree/path.js";
import type { Place } from "../tree/place.js";

/**
 * A checked subtree: either its finished value, or a `Step` if something in it has yet to be built.
 * A plan is built once, and building fills its holes in place.
 */
export type Plan = unknown;

export type ExplicitArguments = Readonly<Record<string, unknown>>;

/** A key of an object or array whose value has yet to be built. */
export interface Hole {
  readonly key: Key;
  readonly step: AnyStep;
}

abstract class Step {
  constructor(readonly place: Place) {}
}

/** A list or object with holes. */
export class Assembly extends Step {
  constructor(
    place: Place,
    readonly data: object,
    readonly holes: readonly Hole[],
  ) {
    super(place);
  }
}

/** What makes a shared node the same node after a later load. */
export interface Identity {
  readonly path: string;
  /** Every key and value that its plan read, in order, and the calls of the shared nodes that it depends on. */
  readonly inputs: readonly unknown[];
}

export class Call extends Step {
  constructor(
    place: Place,
    readonly factory: Definition,
    /** The name of the choice, if a `oneOf` led here. */
    readonly choice: string | undefined,
    readonly args: object,
    readonly holes: readonly Hole[],
    readonly identity: Identity | undefined,
  ) {
    super(place);
  }
}

export class Lazy extends Step {
  constructor(
    place: Place,
    /** The plan that was checked up front. It is drawn, never built. */
    readonly checked: Plan,
    readonly replan: (explicit: ExplicitArguments | undefined) => Plan,
  ) {
    super(place);
  }
}

export class Service extends Step {
  constructor(
    place: Place,
    readonly id: unknown,
  ) {
    super(place);
  }
}

/** A `.refine()` that can run only once its value is built. */
export class Refined extends Step {
  constructor(
    place: Place,
    readonly inner: AnyStep,
    readonly rule: Rule,
  ) {
    super(place);
  }
}

export type AnyStep = Assembly | Call | Lazy | Service | Refined;

export function isStep(plan: Plan): plan is AnyStep {
  return typeof plan === "object" && plan instanceof Step;
}
