import type { Hook } from "../instances/hooks.js";
import type { Resource } from "../instances/resource.js";
import { messageOf } from "../issues/config-error.js";
import { isInTime } from "../issues/promises.js";
import { pathOf } from "../tree/place.js";
import type { HealthCheck } from "./application.js";

const CHECK_TIMEOUT: number = 5000;

/** Runs the `onHealth` checks of some instances, all at once. */
export function checkHealth(resources: readonly Resource[]): Promise<HealthCheck[]> {
  return Promise.all(resources.flatMap((each) => each.hooks?.checks.map((check) => runCheck(check, each)) ?? []));
}

async function runCheck(check: Hook, { call, scrub }: Resource): Promise<HealthCheck> {
  const timeout = call.factory.timeout ?? CHECK_TIMEOUT;
  const begun = performance.now();
  const failure = new Promise((resolve) => resolve(check())).then(
    (result) => (result === false ? "the check returned false" : undefined),
    (error: unknown) => scrub(messageOf(error)),
  );
  const message = (await isInTime(failure, timeout)) ? await failure : `the check did not finish in ${timeout} ms`;
  const ms = performance.now() - begun;
  return { path: pathOf(call.place), ok: message === undefined, ms, ...(message !== undefined && { message }) };
}
