import type { Reader } from "../tree/reader.js";
import type { Fetch } from "../tree/resolutions.js";
import type { Planned } from "./planner.js";

/**
 * Plans, waiting for the async resolvers that the plan uses. They are awaited together, and then planning starts over,
 * since one answer may lead to another placeholder. The result is a promise only if there was something to wait for.
 */
export function planFetching(
  reader: Reader,
  timeout: number,
  plan: () => Planned,
  awaited: Map<string, Fetch> = new Map(),
): Planned | Promise<Planned> {
  const { resolutions } = reader;
  const outer = resolutions.awaited;
  resolutions.awaited = awaited;
  let planned: Planned;
  try {
    planned = plan();
  } finally {
    resolutions.awaited = outer;
  }
  const open = [...awaited.values()].filter((fetch) => fetch.outcome === undefined);
  if (open.length === 0) return planned;
  return Promise.all(open.map((fetch) => fetch.settle(timeout))).then(() =>
    planFetching(reader, timeout, plan, awaited),
  );
}
