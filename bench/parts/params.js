import { inProcess, list, report } from "../harness.js";

export function run() {
  for (const depth of [0, 1, 100]) {
    const times = inProcess("params.js", depth);
    list(`Parameters, ${depth} scopes deep`, times, "ns");
    report("a read, to getStore and Map.get", times.read / times.bare, 3);
    report("a call", times.call / times.bare, 13);
    report("a call with an explicit argument", times.explicit / times.bare, 18);
  }
}
