import { ConfigError } from "../issues/config-error.js";
import { isStep, type Plan } from "../plan/steps.js";
import { issueAt } from "../tree/place.js";
import { Build } from "./build.js";
import { issuesOfFailures } from "./failures.js";
import type { BuildServices, Job } from "./job.js";
import { joinErrors, Pending } from "./pending.js";
import type { Registry } from "./registry.js";
import { Dependencies } from "./resource.js";

const GIVEN_UP: string = "this call was still building at the timeout, so its dependencies were closed";

/** Runs a build as one call. Either all of it is built and started, or what only this call was using is closed. */
export function runBuild(host: BuildServices, plan: Plan, job: Job): unknown {
  if (!isStep(plan)) return plan;
  const { registry } = host;
  const build = new Build(host, job, plan);
  const needs = new Dependencies();
  // The lease of the scope covers the build that opens it.
  if (job.scope === undefined || job.handle !== undefined) registry.begin(build.lease);
  let outcome: unknown;
  try {
    outcome = build.root(needs);
  } catch (error) {
    if (job.waitPolicy !== "always") throw failNow(registry, build, error);
    outcome = new Pending(Promise.reject(error as Error));
  }
  if (outcome instanceof Pending) return finishLater(registry, build, job, needs, outcome);
  registry.commit(build.lease, needs, job.handle);
  return outcome;
}

function finishLater(registry: Registry, { lease }: Build, job: Job, needs: Dependencies, outcome: Pending): unknown {
  const canWait = job.waitPolicy !== "never";
  job.scope?.waitsFor(lease);
  const rollBack = async (error: unknown): Promise<never> => {
    if (lease.isGivenUp) for (const resource of needs.resources ?? []) lease.hold(resource);
    const failures = await registry.rollBack(lease, error, job.supervisor?.timeout);
    if (!canWait) registry.warnOf(failures);
    throw joinErrors([error], issuesOfFailures(failures));
  };
  const box = outcome.box.then((value) => {
    if (lease.isGivenUp) return rollBack(new ConfigError([issueAt(lease.place, "usage", GIVEN_UP)]));
    registry.commit(lease, needs, job.handle);
    return value;
  }, rollBack);
  if (canWait) return new Pending(box);
  if (outcome.promise === undefined) return box.then(([value]) => value);
  box.catch(() => {});
  return outcome.promise;
}

/**
 * Rolls back a call that cannot wait. Async closers, and factories that are still running, finish in the background.
 */
function failNow(registry: Registry, { lease, abandoned, job }: Build, error: unknown): unknown {
  if (abandoned !== undefined) {
    const rollBack = (): void => registry.warnOf(registry.rollBack(lease, error));
    job.scope?.waitsFor(lease);
    void abandoned.box.then(rollBack, rollBack);
    return error;
  }
  const failures = registry.rollBack(lease, error);
  if (Array.isArray(failures)) return joinErrors([error], issuesOfFailures(failures));
  registry.warnOf(failures);
  return error;
}
