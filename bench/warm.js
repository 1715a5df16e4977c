// One job, many times over, against one peer. Each pair has a process of its own, since inversify's containers are not
// collected within a loop, and their gigabyte of heap would slow the others.
import { strictEqual } from "node:assert";
import { describeGraph, loadContender } from "./job.js";
import { interleave, timeOf } from "./measure.js";

const [peer, job, ...files] = process.argv.slice(2);
const expected = describeGraph((await loadContender("floor", job))(files));
const measures = {};
for (const name of ["config-injector", peer]) {
  const build = await loadContender(name, job);
  strictEqual(describeGraph(build(files)), expected, `${name} built another graph`);
  measures[name] = () => timeOf(() => build(files));
}
console.log(JSON.stringify(interleave(measures, 101, 30)));
