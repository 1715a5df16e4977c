// Closes the instances that a reload has replaced or dropped.
import type { Generation } from "../instances/generation.js";
import { markUnused, type Registry } from "../instances/registry.js";
import type { Resource } from "../instances/resource.js";

/** Some instances and all that needs them. The holders of a `scoped` that stay are left out, and let go of them. */
export function withDependents(resources: readonly Resource[], { kept }: Generation): Set<Resource> {
  const staying = new Set(kept.map(({ holder }) => holder));
  const all = new Set(resources);
  for (const resource of all) {
    for (const user of resource.users) {
      if (staying.has(user)) user.drop(resource);
      else all.add(user);
    }
  }
  return all;
}

/**
 * Drains and closes some instances, and then what only they were using, such as what their `lazy` functions built. It
 * resolves when their closers have ended. An instance with nothing to close is kept for as long as a scope uses it.
 */
export async function retire(registry: Registry, resources: ReadonlySet<Resource>, timeout: number): Promise<void> {
  const needs = [...resources].flatMap((resource) => [...(resource.needs?.keys() ?? [])]);
  const closeUnused = async (): Promise<void> => registry.warnOf(await registry.close(markUnused(needs), timeout));
  registry.drain(resources);
  const urgent = [...resources].filter(
    ({ hasCleanup, drain, call }) => hasCleanup || drain !== undefined || call.factory.exclusive,
  );
  registry.warnOf(await registry.close(urgent, timeout));
  const rest = registry.close(resources);
  registry.warnOf(rest);
  if (!Array.isArray(rest)) void rest.then(closeUnused);
  await closeUnused();
}
