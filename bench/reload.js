// Changing one leaf among a job's services in a running app, against that job from scratch.
import { deepStrictEqual } from "node:assert";
import { readFileSync, writeFileSync } from "node:fs";
import { Injector } from "config-injector";
import { run } from "config-injector/run";
import { rules } from "./contenders/config-injector.js";
import { loadContender } from "./job.js";
import { median, timeOf } from "./measure.js";

const [job, ...files] = process.argv.slice(2);
const build = await loadContender("config-injector", job);
const injector = files.reduce((each, file) => each.loadFile(file), new Injector());
const app = await run(injector, { services: rules[job === "plain" ? job : "layered"]() }, { signals: false });
let text = readFileSync(files[0], "utf8");
let turn = 0;

/** Each time it is another service, so that what they keep of old configurations would add up. */
async function reload() {
  const n = (turn++ * 7) % 1000;
  text = text.replace(new RegExp(`(name"?: "?service-${n})(?:-\\d+)?\\b`), `$1-${turn}`);
  writeFileSync(files[0], text);
  const start = performance.now();
  const { rebuilt } = await app.reload();
  const time = performance.now() - start;
  deepStrictEqual(rebuilt, [job === "plain" ? `services[${n}]` : `services.service-${n}`]);
  return time;
}

const samples = { reload: [], warm: [] };
for (let round = -30; round < 101; round++) {
  const times = { reload: await reload(), warm: timeOf(() => build(files)) };
  if (round >= 0) for (const name in times) samples[name].push(times[name]);
}

const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed);
const before = heap();
for (let count = 0; count < 2000; count++) await reload();
const growth = heap() / before;
await app.stop();
console.log(JSON.stringify({ times: { reload: median(samples.reload), warm: median(samples.warm) }, growth }));
