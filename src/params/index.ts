export { configurable, configure } from "./configurable.js";
export { activate, auditParams, currentParams, exportParams } from "./current.js";
export { paramsShape } from "./declarations.js";
export { withParams } from "./overrides.js";
export { getParam, setParam } from "./access.js";
export { params } from "./namespace.js";

export type { ConfigurableOptions, Configurer, PositionalConfigurer } from "./configurable.js";
export type { Audit } from "./current.js";
export type { Overrides } from "./overrides.js";
