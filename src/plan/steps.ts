import type { Definition, Fields, Rule } from "../builders/rule.js";
import type { Place } from "../tree/place.js";
import { assign } from "../tree/plain-objects.js";
import type { Decorator } from "./targets.js";

/**
 * A checked subtree: a `Step`, or else a value that is used as it is. Building changes nothing in a plan, so it can be
 * built many times, and compared with another.
 */
export type Plan = unknown;

/** A caller's own values, by the name of the argument. */
export type Values = Readonly<Record<string, unknown>>;

const NO_PARTS: readonly Plan[] = [];

/** A part of a plan that has to be built. */
export abstract class Step {
  /**
   * Whether it depends on a `given()` value or a `perScope` factory. A shared node that does is scoped, not a
   * singleton.
   */
  perScope: boolean;

  /** `parts` are the plans that it is made from. One that is undefined is absent. */
  constructor(
    readonly place: Place,
    readonly parts: readonly Plan[],
  ) {
    let perScope = false;
    for (let at = 0; at < parts.length; at++) {
      const part = parts[at];
      if (typeof part === "object" && part instanceof Step && part.perScope) perScope = true;
    }
    this.perScope = perScope;
  }
}

export function isStep(plan: Plan): plan is Step {
  return typeof plan === "object" && plan instanceof Step;
}

function isPerScope(plan: Plan): boolean {
  return isStep(plan) && plan.perScope;
}

/** A list, a dict or an object. */
export class Collection extends Step {
  readonly kind = "collection" as const;
  /** Whether it holds nothing that has to be built. */
  readonly isData: boolean;

  /** `keys` are undefined for a list. */
  constructor(
    place: Place,
    parts: readonly Plan[],
    readonly keys: readonly string[] | undefined,
    readonly fields?: Fields,
  ) {
    super(place, parts);
    this.isData = parts.every(isDataPlan);
  }
}

/**
 * A value that each build makes anew: a Date, which a factory could mutate, or the result of a schema or a converter,
 * which may differ at each call, as a generated id does.
 */
export class FreshValue extends Step {
  readonly kind = "fresh" as const;
  /** The value that checking made, if it is a primitive. A reload that gives the same primitive changes nothing. */
  readonly primitive: readonly [unknown] | undefined;
  private spare: readonly [unknown] | undefined;

  /**
   * `make` turns the plain data `input` into the value, and must not change it. `maker` is the schema or converter
   * behind `make`, by which two plans are compared. `first` is the value that checking made, which the first build
   * uses.
   */
  constructor(
    place: Place,
    readonly maker: unknown,
    readonly input: unknown,
    private readonly make: (input: never) => unknown,
    first: unknown,
  ) {
    super(place, NO_PARTS);
    this.spare = [first];
    this.primitive = Object(first) === first ? undefined : this.spare;
  }

  /** Whether users' own code makes it. */
  get converts(): boolean {
    return this.maker !== this.make;
  }

  /** The value that the next build will get. */
  peek(): unknown {
    return (this.spare ??= [this.make(this.input as never)])[0];
  }

  take(): unknown {
    const value = this.peek();
    this.spare = undefined;
    return value;
  }
}

/** A call of a factory. Its parts are the arguments. */
export class Call extends Step {
  readonly kind = "call" as const;

  /** `choice` is the factory's name in the `oneOf` that chose it, if any did. */
  constructor(
    place: Place,
    parts: readonly Plan[],
    readonly factory: Definition,
    readonly choice: string | undefined,
    readonly shared: boolean,
  ) {
    super(place, parts);
    if (factory.perScope) this.perScope = true;
  }
}

/** An argument that the caller passes. */
export class Given extends Step {
  readonly kind = "given" as const;
  readonly name: string;

  constructor(
    place: Place,
    readonly optional: boolean,
    readonly secret: boolean,
  ) {
    super(place, NO_PARTS);
    this.name = String(place.key);
    this.perScope = true;
  }
}

/** The `lifecycle` argument of the nearest factory around it. */
export class LifecycleArgument extends Step {
  readonly kind = "lifecycle" as const;

  constructor(place: Place) {
    super(place, NO_PARTS);
  }
}

/** A `lazy` function. */
export class Lazy extends Step {
  readonly kind = "lazy" as const;

  /** `planFor` gives the plan for one call: `inner`, or a new plan if something that `inner` read may have changed. */
  constructor(
    place: Place,
    readonly inner: Plan,
    readonly planFor: (explicit: Values | undefined) => Plan,
  ) {
    super(place, [inner]);
    this.perScope = needsScope(inner);
  }
}

/** A `scoped` argument, which builds `inner` in each scope that it opens. */
export class Scoping extends Step {
  readonly kind = "scoping" as const;

  constructor(
    place: Place,
    readonly inner: Plan,
  ) {
    super(place, [inner]);
    this.perScope = false;
  }
}

/** A service from the inversify container. Its parts are the bound nodes that inversify will inject into it. */
export class Service extends Step {
  readonly kind = "service" as const;

  constructor(
    place: Place,
    parts: readonly Plan[],
    readonly id: unknown,
  ) {
    super(place, parts);
  }
}

/** A `.refine()` that can run only once its value is built. */
export class Refined extends Step {
  readonly kind = "refined" as const;

  constructor(
    place: Place,
    readonly inner: Step,
    readonly rule: Rule,
  ) {
    super(place, [inner]);
  }
}

/** A value that whatever takes it gets through the function of a `decorate` call. */
export class Decorated extends Step {
  readonly kind = "decorated" as const;

  constructor(
    place: Place,
    readonly inner: Plan,
    readonly decorator: Decorator,
  ) {
    super(place, [inner]);
  }
}

/** Every kind of step. */
export type AnyStep =
  Collection | FreshValue | Call | Given | LifecycleArgument | Lazy | Scoping | Service | Refined | Decorated;

/** The step inside any checks and decorators, which is the one that explicit arguments go to. */
export function rootOf(plan: Plan): Plan {
  return plan instanceof Refined || plan instanceof Decorated ? rootOf(plan.inner) : plan;
}

/** The declared arguments of a step, which its parts follow one by one. */
export function fieldsOfStep(plan: Plan): Fields | undefined {
  return plan instanceof Call ? plan.factory.fields : plan instanceof Collection ? plan.fields : undefined;
}

/** What each part of a step is called. Undefined for a list, and for parts that have no names. */
export function keysOfStep(step: Step): readonly string[] | undefined {
  return step instanceof Collection ? step.keys : fieldsOfStep(step)?.names;
}

/** Whether a plan needs a scope even if its caller passes each `given()` argument of its root. */
function needsScope(plan: Plan): boolean {
  const root = rootOf(plan);
  if (!isStep(root) || !root.perScope) return false;
  if (fieldsOfStep(root) === undefined || (root instanceof Call && root.factory.perScope)) return true;
  return root.parts.some((part) => isPerScope(part) && !(rootOf(part) instanceof Given));
}

/** Whether a caller passes an argument itself. */
export function passes(values: Values | undefined, name: string): boolean {
  return values !== undefined && Object.hasOwn(values, name) && values[name] !== undefined;
}

export function hasValues(values: Values | undefined): boolean {
  return values !== undefined && Object.values(values).some((value) => value !== undefined);
}

/** Whether a plan's value needs no factory, service or caller. */
export function isDataPlan(plan: Plan): boolean {
  return !isStep(plan) || plan instanceof FreshValue || (plan instanceof Collection && plan.isData);
}

/**
 * Puts values together as a list, or as an object with these keys. A `declared` object leaves out its undefined values.
 */
export function assemble(values: unknown[], keys: readonly string[] | undefined, declared: boolean): object {
  if (keys === undefined) return values;
  const data = {};
  for (let at = 0; at < keys.length; at++) {
    if (values[at] !== undefined || !declared) assign(data, keys[at]!, values[at]);
  }
  return data;
}

/**
 * The value of a plan that is all data. With `peek`, fresh values are not used up, and the next build gets the same
 * ones.
 */
export function dataOfPlan(plan: Plan, peek: boolean = false): unknown {
  if (!isStep(plan)) return plan;
  if (plan instanceof FreshValue) return peek ? plan.peek() : plan.take();
  const { parts, keys, fields } = plan as Collection;
  return assemble(
    parts.map((part) => dataOfPlan(part, peek)),
    keys,
    fields !== undefined,
  );
}
