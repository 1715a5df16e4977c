// One size of one kind of growth, in a process of its own: the time of a first run, and the memory that it adds.
import { strictEqual } from "node:assert";
import { config, Injector, int, list } from "config-injector";
import { build, services } from "./contenders/config-injector.js";
import { configFor, variables } from "./job.js";
import { timeOf } from "./measure.js";

const [kind, size, file] = [process.argv[2], Number(process.argv[3]), process.argv[4]];
const limits = { fileSize: 2 ** 26, values: 10_000_000 };
const range = (make) => Array.from({ length: size }, (_, n) => make(n));
const leaf = config({ n: int })((args) => args);

/** Each makes its input, and returns the work to measure, which gives `size` if it did it all. */
const kinds = {
  objects: () => () => build(file, limits).length,
  layers() {
    const layers = range((n) => ({ last: n, all: { [`key${n}`]: n } }));
    return () =>
      Object.keys(layers.reduce((injector, layer) => injector.load(layer), new Injector({}, { env: {} })).get("all"))
        .length;
  },
  references() {
    const data = {
      targets: Object.fromEntries(range((n) => [`t${n}`, { n }])),
      uses: range((n) => ({ $ref: `targets.t${n}` })),
    };
    return () => new Injector(data, { limits }).get("uses", list(leaf)).length;
  },
  faults: () => () =>
    new Injector(
      {},
      { limits, env: Object.fromEntries(Object.entries(variables).filter(([name]) => name.includes("HOST"))) },
    )
      .loadFile(file)
      ["services"].check(services).length,
};

const work = kinds[kind]();
new Injector(configFor(1))["services"].instantiate(services);
globalThis.gc();
const before = process.memoryUsage.rss();
const time = timeOf(() => strictEqual(work(), size));
console.log(JSON.stringify({ time, memory: process.resourceUsage().maxRSS * 1024 - before }));
