// One cold start: the contender's imports and one build, in a process that has done nothing else.
import { describeGraph } from "./job.js";

const [name, file] = process.argv.slice(2);
const start = performance.now();
const graph = (await import(`./contenders/${name}.js`)).build(file);
console.log(JSON.stringify({ time: performance.now() - start, graph: describeGraph(graph) }));
