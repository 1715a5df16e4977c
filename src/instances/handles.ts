// What a build needs of `lazy` and `scoped`, which it loads when it meets one.
export { LazyHandle } from "./lazy.js";
export { refuseClosed, requirementsOf, ScopedHandle } from "./scopes.js";
