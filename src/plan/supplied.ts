// Plans the arguments that the injector supplies, which take nothing from the configuration.
import type { Rule } from "../builders/rule.js";
import { failAt, type Place } from "../tree/place.js";
import type { Context, Lookup, NodeProvider } from "./context.js";
import { SHARED_MODE } from "./mode.js";
import { PlanRun } from "./plan-run.js";
import { LifecycleArgument, type Plan, Service } from "./steps.js";

/** Refuses a value in the configuration for an argument that cannot use one. `why` follows "this argument". */
export function withoutValue(place: Place, why: string): Place {
  return place.node === undefined ? place : failAt(place, "invalid", `this argument ${why}, and takes no value`);
}

export function planLifecycle(run: PlanRun, place: Place): Plan {
  if (!run.isInFactory) {
    const hint = "Declare it as an argument of the factory that needs it, as in config({ life: lifecycle }).";
    failAt(place, "definition", "lifecycle gives the hooks of a factory, and there is no factory here", hint);
  }
  return new LifecycleArgument(withoutValue(place, "is the instance's lifecycle"));
}

/** The running app. A check accepts it anywhere, since the shape that it checks is meant for `run`. */
export function planApplication(run: PlanRun, { optional }: Rule, place: Place): Plan {
  withoutValue(place, "is the running app");
  const application = run.context.application();
  if (application !== undefined || optional || run.isCheck) return run.passThrough(application);
  const hint = "Start the shape with run(), or in a test pass this argument explicitly or override its path.";
  return failAt(place, "usage", "application is available only under run()", hint);
}

export function planService(run: PlanRun, rule: Rule, id: unknown, place: Place): Plan {
  withoutValue(place, "is a service");
  const { reader, findService } = run.context;
  const provider = findService(id);
  run.lookups.push([id, provider]);
  const planBound = ({ rule: bound, keys }: NodeProvider): Plan =>
    run.plan(bound, reader.findForBuilder(keys), SHARED_MODE);
  switch (provider.kind) {
    case "value":
      return run.passThrough(provider.value);
    case "node":
      return planBound(provider);
    case "container": {
      // A loop through the container is reported when it is built, since only inversify knows its part of the loop.
      const injects = provider.injects.filter(({ keys }) => !run.isWithin(reader.findForBuilder(keys)));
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
