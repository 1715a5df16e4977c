import { inProcess, list, report, scratch } from "../harness.js";
import { writeJob } from "../inputs.js";

export { JOBS as jobs } from "../inputs.js";

export function run(job) {
  const files = writeJob(job, 1000, scratch);
  const bounds = { "zod-awilix": 0.75, zod: undefined, valibot: undefined, "hand-wired": undefined };
  for (const [peer, bound] of Object.entries(bounds)) {
    const times = inProcess("warm.js", peer, job, ...files);
    list(`Warm, ${job}, 1,000 services, files read each time`, times, "ms");
    report(`to ${peer}`, times["config-injector"] / times[peer], bound);
  }
}
