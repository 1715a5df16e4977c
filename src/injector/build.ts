import { ruleOf, typeName } from "../builders/builder.js";
import type { Rule } from "../builders/rule.js";
import type { Buildable, Explicit, Result, Settled } from "../builders/types.js";
import { Pending } from "../instances/pending.js";
import type { Values } from "../plan/steps.js";
import type { AnyInjector } from "./injector.js";
import { type State, stateOf } from "./state.js";

/** A top-level key that the configuration does not have. Issues show it as their path, so it names the builder. */
function vacantKey({ reader }: State, rule: Rule): string {
  let key = (rule.spec.kind === "factory" && rule.spec.factory.name) || typeName(rule);
  do key = `@${key}`;
  while (reader.find([key]).node !== undefined);
  return key;
}

/**
 * Builds a factory, or any builder, that has no section of its own in the configuration. Its refs, defaults and
 * environment variables apply, and `explicit` passes arguments directly. The injector closes what is built, as after
 * `instantiateAsync`. It is meant for tests and scripts.
 *
 * @example
 * await using injector = new Injector().loadDir("config").override(db, fakeDb);
 * const signUp = await build(injector, signUpUseCase);
 */
export function build<B extends Buildable>(
  injector: AnyInjector,
  builder: B,
  explicit?: Explicit<B>,
): Promise<Settled<Result<B>>>;
export async function build(injector: AnyInjector, builder: unknown, explicit?: Values): Promise<unknown> {
  const state = stateOf(injector);
  const rule = ruleOf(builder);
  const outcome = state.instantiate(rule, [vacantKey(state, rule)], "always", { explicit });
  return outcome instanceof Pending ? (await outcome.box)[0] : outcome;
}
