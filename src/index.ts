export {
  arg,
  bigint,
  bool,
  date,
  dict,
  duration,
  float,
  given,
  int,
  json,
  lazy,
  list,
  literal,
  object,
  oneOf,
  path,
  recursive,
  ref,
  scoped,
  secret,
  service,
  str,
  url,
  value,
} from "./builders/catalogue.js";
export { computed } from "./builders/computed.js";
export { config } from "./builders/config.js";
export { lifecycle } from "./builders/lifecycle.js";
export { build } from "./injector/build.js";
export { decorate } from "./injector/decorate.js";
export { Injector } from "./injector/injector.js";
export { ConfigError } from "./issues/config-error.js";
export { verbatim } from "./tree/code-data.js";

export type { FactoryOptions, PositionalRegistrar, Registrar } from "./builders/config.js";
export type { Lifecycle } from "./builders/lifecycle.js";
export type {
  Args,
  Buildable,
  Builder,
  Choice,
  Explicit,
  Factory,
  Infer,
  Named,
  Positional,
  PositionalFactory,
  Result,
  Scope,
  Scoped,
  Settled,
  Shape,
} from "./builders/types.js";
export type { AnyInjector } from "./injector/injector.js";
export type { InjectorOptions } from "./injector/new-state.js";
export type { InjectorEvent } from "./instances/event-types.js";
export type { Issue, IssueCode, Source } from "./issues/issue.js";
export type { Section } from "./injector/section.js";
export type { Computed, Verbatim } from "./tree/code-data.js";
export type { Limits } from "./tree/limits.js";
export type { Path } from "./tree/path.js";
