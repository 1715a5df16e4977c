import type { Definition, Rule } from "../builders/rule.js";
import type { Warn } from "../issues/issue.js";
import type { Secrets } from "../secrets/memory.js";
import type { Key } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import type { Sharing } from "./sharing.js";
import type { Decorator } from "./targets.js";

/** A config-built object that is bound as a service. */
export interface NodeProvider {
  readonly kind: "node";
  readonly keys: readonly Key[];
  readonly rule: Rule;
}

/** Where a service comes from. */
export type Provider =
  /** `bound` is set if the id has a binding, which cannot be resolved. */
  | { readonly kind: "missing"; readonly why: string; readonly bound?: true }
  /** `injects` are the bound nodes that inversify will ask for each time that it resolves this. */
  | { readonly kind: "container"; readonly injects: readonly NodeProvider[] }
  | { readonly kind: "value"; readonly value: unknown }
  | NodeProvider;

/** A service that planning looked up, and where it came from at that time. */
export type Lookup = readonly [id: unknown, provider: Provider];

/** Where a planning run starts: the builder that was passed to `instantiate`, and its section. */
export interface PlanRoot {
  /** The optional nodes with no section that are present all the same, because something in this call requires them. */
  readonly required: Set<string>;
  readonly rule: Rule;
  readonly place: Place;
}

/** One state of an injector, as planning sees it. The injector makes a new context after each load or other change. */
export interface Context {
  readonly reader: Reader;
  readonly secrets: Secrets;
  readonly sharing: Sharing;
  readonly replacedFactories: ReadonlyMap<Definition, unknown>;
  readonly decorators: readonly Decorator[];
  readonly findService: (id: unknown) => Provider;
  /** The value of the `application` builder, while `run` has the injector. */
  readonly application: () => unknown;
  readonly warn: Warn;
  /** The root of the planning run in progress. A computed value's `get` uses the defaults that its builder declares. */
  readonly planning: { subject: PlanRoot | undefined };
  /** Told of each object that comes from outside the graph, which is therefore not the injector's to close. */
  readonly markExternal: (value: unknown) => void;
}
