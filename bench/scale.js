// One size of one kind of growth, in a process of its own: the time of a first run, and the memory that it adds.
import { strictEqual } from "node:assert";
import { config, Injector, int, list } from "config-injector";
import { plain, serviceWith } from "./contenders/config-injector.js";
import { configFor, variables } from "./inputs.js";

const [kind, size, file] = [process.argv[2], Number(process.argv[3]), process.argv[4]];
const limits = { fileSize: 2 ** 26, values: 10_000_000 };
const range = (make) => Array.from({ length: size }, (_, n) => make(n));
const [build, services] = [plain(), list(serviceWith())];
const leaf = config({ n: int })((args) => args);

/** Each makes its input, and returns the work to measure, which gives `size` if it did it all. */
const kinds = {
  objects: () => () => build([file], limits).length,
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
  sets() {
    const injector = new Injector({}, { env: {} });
    return () => range((n) => injector.set(`key${n}`, n).get(`key${n}`) === n).filter(Boolean).length;
  },
  sections() {
    const injector = new Injector(Object.fromEntries(range((n) => [`s${n}`, { n, password: `secret-${n}` }])));
    return () => range((n) => injector[`s${n}`].toJSON().n === n).filter(Boolean).length;
  },
  failures() {
    const injector = new Injector({ job: { connection: { n: 1 } } });
    const connection = config({ n: int }, { dispose() {} })((args) => args);
    const job = config({ connection })(async () => {
      await Promise.resolve();
      throw new Error("refused");
    });
    return async () => {
      const endings = await Promise.allSettled(range(() => injector["job"].instantiateAsync(job)));
      return endings.filter(({ reason }) => reason?.cause?.message === "refused").length;
    };
  },
};

const work = kinds[kind]();
new Injector(configFor(1))["services"].instantiate(services);
globalThis.gc();
const before = process.memoryUsage.rss();
const start = performance.now();
strictEqual(await work(), size);
const time = performance.now() - start;
console.log(JSON.stringify({ time, memory: process.resourceUsage().maxRSS * 1024 - before }));
