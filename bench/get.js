// A repeated read of one path, against node-config, from the same file.
import { strictEqual } from "node:assert";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Injector } from "config-injector";
import { interleave, timeOf } from "./measure.js";

const CALLS = 500_000;
const folder = process.argv[2];
writeFileSync(join(folder, "default.json"), JSON.stringify({ a: { b: { c: 1, d: "text" }, e: true }, f: [1, 2] }));

// node-config reads its folder as it is imported.
Object.assign(process.env, { NODE_CONFIG_DIR: folder, NODE_CONFIG_ENV: "development" });
const { default: nodeConfig } = await import("config");
const injector = new Injector().loadFile(join(folder, "default.json"));

// Two loops, so that each call site sees one callee.
const loops = {
  "config-injector"() {
    let sum = 0;
    for (let n = 0; n < CALLS; n++) sum += injector.get("a.b.c");
    return sum;
  },
  "node-config"() {
    let sum = 0;
    for (let n = 0; n < CALLS; n++) sum += nodeConfig.get("a.b.c");
    return sum;
  },
};

const measures = Object.entries(loops).map(([name, loop]) => [
  name,
  () => (timeOf(() => strictEqual(loop(), CALLS)) * 1e6) / CALLS,
]);
console.log(JSON.stringify(interleave(Object.fromEntries(measures), 9, 2)));
