// What the rest of the library needs to know about each kind of builder. A new kind in `Spec` needs a row here.
import type { Rule, Spec } from "./rule.js";

export interface Traits {
  /** Who supplies the value. Only a value from the configuration has a key in a file, a flag and a schema. */
  readonly source: "configuration" | "injector" | "caller";
  /**
   * What the builder expects to find in the configuration. With "any", a schema or a function judges the value.
   * With "wrapped", the builder inside this one decides.
   */
  readonly reads: "scalar" | "list" | "record" | "any" | "wrapped" | "nothing";
  /**
   * What the keys inside the value are. "fields" are declared names, which match in any spelling. "verbatim" keys are
   * the user's data, so `a_b` and `aB` are two keys. With "unspecified", the builder says nothing about keys.
   */
  readonly keys: "fields" | "indexes" | "verbatim" | "unspecified";
  /** Whether the builder itself gives plain data, with no factory or service. A computed value may read only data. */
  readonly isData: boolean;
}

const TRAITS: Readonly<Record<Spec["kind"], Traits>> = {
  scalar: { source: "configuration", reads: "scalar", keys: "unspecified", isData: true },
  list: { source: "configuration", reads: "list", keys: "indexes", isData: true },
  dict: { source: "configuration", reads: "record", keys: "verbatim", isData: true },
  object: { source: "configuration", reads: "record", keys: "fields", isData: true },
  factory: { source: "configuration", reads: "record", keys: "fields", isData: false },
  choice: { source: "configuration", reads: "record", keys: "fields", isData: false },
  lazy: { source: "configuration", reads: "wrapped", keys: "unspecified", isData: false },
  scoped: { source: "configuration", reads: "wrapped", keys: "unspecified", isData: false },
  recursive: { source: "configuration", reads: "wrapped", keys: "unspecified", isData: true },
  json: { source: "configuration", reads: "any", keys: "verbatim", isData: true },
  standard: { source: "configuration", reads: "any", keys: "unspecified", isData: true },
  converter: { source: "configuration", reads: "any", keys: "unspecified", isData: true },
  value: { source: "injector", reads: "nothing", keys: "unspecified", isData: false },
  service: { source: "injector", reads: "nothing", keys: "unspecified", isData: false },
  given: { source: "caller", reads: "nothing", keys: "unspecified", isData: false },
  lifecycle: { source: "injector", reads: "nothing", keys: "unspecified", isData: false },
  application: { source: "injector", reads: "nothing", keys: "unspecified", isData: false },
};

export function traitsOf({ kind }: Rule): Traits {
  return TRAITS[kind];
}

/** Whether a builder takes its value from the configuration, as all do but the likes of `service()` and `given()`. */
export function takesConfiguration(rule: Rule): boolean {
  return traitsOf(rule).source === "configuration";
}

/** The kind of node that a builder takes apart, if it reads a list or an object. */
export function structureOf(rule: Rule): "list" | "record" | undefined {
  const { reads } = traitsOf(rule);
  return reads === "list" || reads === "record" ? reads : undefined;
}

/** Whether a builder reads an object whose keys are the user's data, as `dict()` does. */
export function isDictionary(rule: Rule): boolean {
  const { reads, keys } = traitsOf(rule);
  return reads === "record" && keys === "verbatim";
}
