import { inProcess, report, scratch } from "../harness.js";

export function run() {
  console.log("\nParsers, 10 times the input (quadratic would be 100)");
  for (const [name, { fragment, ratio }] of Object.entries(inProcess("parsers.js", scratch))) {
    report(`${name}, worst on ${JSON.stringify(fragment)}`, ratio, 30);
  }
}
