import { inProcess, list, report, scratch } from "../harness.js";
import { writeJob } from "../inputs.js";

export { JOBS as jobs } from "../inputs.js";

export function run(job) {
  const times = inProcess("warm.js", job, ...writeJob(job, 1000, scratch));
  const ours = times["config-injector"];
  const container = Math.min(times["hand-wired"], times["zod-awilix"]);
  list(`Warm, ${job}, 1,000 services, files read each time`, times, "ms");
  report("to zod alone", ours / times.zod, 1.5);
  report("to valibot alone", ours / times.valibot);
  report("to the faster container", ours / container, job === "plain" ? 0.33 : undefined);
}
