import { join } from "node:path";
import { Injector } from "config-injector";
import { loadArgs } from "config-injector/args";
import { saveSnapshot } from "config-injector/inspect";
import { activate, currentParams } from "config-injector/params";
import { loadSweep, readProgress, runSweep } from "config-injector/sweep";
import { evaluate } from "./model.js";
import shape from "./shape.js";

interface Result {
  loss: number;
  snapshot: string;
}

const defaults = new Injector({}, { strict: true }).loadFile(new URL("default.yaml", import.meta.url));
const injector = defaults.fork();
const [runs = "runs"] = loadArgs(injector, { shape, name: "experiment" }).rest;
activate(injector);

function trial(_: unknown, index: number): Result {
  const snapshot = saveSnapshot(currentParams(), join(runs, `run-${index}`), { shape, defaults });
  return { loss: evaluate(), snapshot };
}

const progress = join(runs, "progress");
const { done, failed, skipped } = await runSweep(loadSweep(new URL("sweep.yaml", import.meta.url)), trial, {
  progress,
});
console.log(`${done} done, ${failed} failed, ${skipped} finished earlier`);

const [best] = readProgress(progress)
  .filter(({ status }) => status === "done")
  .map(({ point, result }) => ({ point, ...(result as Result) }))
  .sort((a, b) => a.loss - b.loss);
if (best !== undefined) {
  console.log(`best: ${JSON.stringify(best.point)}, log loss ${best.loss.toFixed(3)}, in ${best.snapshot}`);
}
process.exitCode = failed > 0 ? 1 : 0;
