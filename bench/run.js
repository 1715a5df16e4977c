// npm run bench [-- PART[:JOB]...], such as `cold warm:layered scale:sets`.
// A part is a file of parts/ that exports `run(job)`, and `jobs` if it has several.
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { basename, join } from "node:path";

const PARTS = readdirSync(join(import.meta.dirname, "parts")).map((file) => basename(file, ".js"));

function refuse(choice, known) {
  console.error(`There is no ${JSON.stringify(choice)}. Choose from: ${known.join(", ")}.`);
  process.exit(2);
}

async function runsFor(choice) {
  const [name, job] = choice.split(":");
  if (!PARTS.includes(name)) refuse(choice, PARTS);
  const { run, jobs } = await import(`./parts/${name}.js`);
  if (job === undefined) return jobs?.map((each) => () => run(each)) ?? [run];
  if (!jobs?.includes(job)) refuse(choice, [name, ...(jobs ?? []).map((each) => `${name}:${each}`)]);
  return [() => run(job)];
}

const runs = await Promise.all((process.argv.length > 2 ? process.argv.slice(2) : PARTS).map(runsFor));
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const run of runs.flat()) await run();
