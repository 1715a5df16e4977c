import { inProcess, list, report, scratch } from "../harness.js";
import { writeJob } from "../inputs.js";

export { JOBS as jobs } from "../inputs.js";

export function run(job) {
  const { times, growth } = inProcess("reload.js", job, ...writeJob(job, 1000, scratch));
  list(`One leaf changed among 1,000 services, ${job}`, times, "ms");
  report("to the warm job", times.reload / times.warm, 2);
  report("the heap after 2,000, to before", growth, 1.1);
}
