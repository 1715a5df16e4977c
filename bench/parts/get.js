import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { inProcess, list, report, scratch } from "../harness.js";

export function run() {
  const times = inProcess("get.js", mkdtempSync(join(scratch, "get-")));
  list('A repeated get("a.b.c")', times, "ns");
  report("to node-config", times["config-injector"] / times["node-config"], 1);
}
