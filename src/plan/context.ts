import type { Definition, Rule } from "../builders/rule.js";
import type { Warn } from "../issues/issue.js";
import type { Secrets } from "../secrets/memory.js";
import type { Key } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import type { Sharing } from "./sharing.js";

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

/** What a call plans: its builder, and where. */
export interface PlanRoot {
  readonly rule: Rule;
  readonly place: Place;
}

/** All that planning reads. An injector makes a new one whenever it changes. */
export interface Context {
  readonly reader: Reader;
  readonly secrets: Secrets;
  readonly sharing: Sharing;
  readonly replacedFactories: ReadonlyMap<Definition, unknown>;
  readonly findService: (id: unknown) => Provider;
  readonly warn: Warn;
  /** The outermost run that is going on. A computed value's `get` takes the defaults that it declares. */
  readonly planning: { subject: PlanRoot | undefined };
  /** Told of each object that comes from outside the graph, which is therefore not the injector's to close. */
  readonly markExternal: (value: unknown) => void;
}
