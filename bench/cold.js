// One cold start: the contender's imports and one build, in a process that has done nothing else.
import { describeGraph, loadContender } from "./job.js";

const [name, job, ...files] = process.argv.slice(2);
const start = performance.now();
const graph = (await loadContender(name, job))(files);
const time = performance.now() - start;
console.log(JSON.stringify({ time, graph: describeGraph(graph) }));
