// Plans `service()` arguments.
import type { Rule } from "../builders/rule.js";
import { failAt, type Place } from "../tree/place.js";
import type { Context, Lookup, NodeProvider } from "./context.js";
import { SHARED_MODE } from "./mode.js";
import { PlanRun } from "./plan-run.js";
import { type Plan, Service } from "./steps.js";

export function planService(run: PlanRun, rule: Rule, id: unknown, place: Place): Plan {
  if (place.node !== undefined) failAt(place, "invalid", "this argument is a service, and takes no value");
  const { reader, findService } = run.context;
  const provider = findService(id);
  run.lookups.push([id, provider]);
  const planBound = ({ rule: bound, keys }: NodeProvider): Plan => run.plan(bound, reader.find(keys), SHARED_MODE);
  switch (provider.kind) {
    case "value":
      return run.passThrough(provider.value);
    case "node":
      return planBound(provider);
    case "container": {
      // A loop through the container is reported when it is built, since only inversify knows its part of the loop.
      const injects = provider.injects.filter(({ keys }) => !run.isWithin(reader.find(keys)));
      return new Service(place, injects.map(planBound), id);
    }
    case "missing":
      if (rule.optional && !provider.bound) return undefined;
      return failAt(place, "missing-service", provider.why, "Bind it with provide() or bind(), or in the container.");
  }
}

/** Whether a service still comes from where it did when it was looked up. */
export function isStillValid([id, before]: Lookup, context: Context): boolean {
  const now = context.findService(id);
  if (before.kind === "missing" && now.kind === "missing") return before.bound === now.bound;
  return before === now || (before.kind === "container" && now.kind === "container");
}
