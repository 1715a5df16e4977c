// One job, many times over, in a process of its own: what the engine learnt on another job would slow this one.
import { strictEqual } from "node:assert";
import { CONTENDERS, describeGraph, loadContender } from "./job.js";
import { interleave, timeOf } from "./measure.js";

const [job, ...files] = process.argv.slice(2);
const expected = describeGraph((await loadContender("floor", job))(files));
const measures = {};
for (const name of CONTENDERS) {
  const build = await loadContender(name, job);
  strictEqual(describeGraph(build(files)), expected, `${name} built another graph`);
  measures[name] = () => timeOf(() => build(files));
}
console.log(JSON.stringify(interleave(measures, 101, 30)));
