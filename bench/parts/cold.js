import { strictEqual } from "node:assert";
import { inProcess, list, report, scratch } from "../harness.js";
import { writeJob } from "../inputs.js";
import { CONTENDERS } from "../job.js";
import { interleave } from "../measure.js";

export { JOBS as jobs } from "../inputs.js";

export function run(job) {
  const files = writeJob(job, 100, scratch);
  const expected = inProcess("cold.js", "floor", job, ...files).graph;
  const start = (name) => () => {
    const { time, graph } = inProcess("cold.js", name, job, ...files);
    strictEqual(graph, expected, `${name} built another graph`);
    return time;
  };
  const times = interleave(Object.fromEntries(CONTENDERS.map((name) => [name, start(name)])), 61, 1);
  const ours = times["config-injector"];
  list(`Cold, ${job}, 100 services, imports included`, times, "ms");
  report("to zod with awilix", ours / times["zod-awilix"], job === "yaml" ? 0.45 : 0.4);
  report("to zod alone", ours / times.zod, job === "yaml" ? 0.6 : 0.5);
  report("to valibot alone", ours / times.valibot);
  report("to the hand-wired three", ours / times["hand-wired"]);
}
