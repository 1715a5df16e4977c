// The files and variables that the jobs read.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { dump } from "js-yaml";

export const variables = {};
for (let n = 0; n < 10; n++) {
  Object.assign(variables, { [`BENCH_HOST_${n}`]: `db${n}.internal`, [`BENCH_PORT_${n}`]: `543${n}` });
}

/** Each service has 7 or 8 values, its store's included, and 2 of them are placeholders. */
export function configFor(count) {
  const services = Array.from({ length: count }, (_, n) => ({
    name: `service-${n}`,
    host: `\${BENCH_HOST_${n % 10}}`,
    port: `\${BENCH_PORT_${n % 10}}`,
    weight: (n % 100) / 4,
    enabled: n % 3 > 0,
    store: n % 2 ? { type: "memory", size: n } : { type: "disk", directory: `/data/${n}`, sync: true },
  }));
  return { services };
}

/** The services stand by name here, since an overlay would replace a list whole. */
function layersFor(count) {
  const base = { logger: { level: "debug", pretty: true }, services: {} };
  const overlay = { logger: { level: "warn" }, services: {} };
  for (const [n, service] of configFor(count).services.entries()) {
    base.services[service.name] = { ...service, logger: { $ref: "logger" } };
    if (n % 3 > 0) continue;
    overlay.services[service.name] = {
      host: `\${BENCH_HOST_${(n + 1) % 10}}`,
      weight: n % 7,
      enabled: true,
      store: n % 2 ? { size: 2 * n } : { sync: false },
    };
  }
  return [base, overlay];
}

const json = (data) => JSON.stringify(data, null, 2);

/** A comment above the file, and one above each service. */
const commented = (text, mark) =>
  `${mark} The defaults.\n${text.replace(/^( +)"?(service-\d+)"?:/gm, `$1${mark} What $2 needs.\n$&`)}`;

const texts = {
  plain: (count) => ({ "plain.json": json(configFor(count)) }),
  layered(count) {
    const [base, overlay] = layersFor(count).map(json);
    return { "default.json": commented(base, "//"), "production.json": overlay };
  },
  yaml(count) {
    const [base, overlay] = layersFor(count).map((layer) => dump(layer));
    return { "default.yaml": commented(base, "#"), "production.yaml": overlay };
  },
};

export const JOBS = Object.keys(texts);

/** Writes a job's files for `count` services, and gives their paths, lowest layer first. */
export function writeJob(job, count, folder) {
  return Object.entries(texts[job](count)).map(([name, text]) => {
    const file = join(folder, `${count}-${name}`);
    writeFileSync(file, text);
    return file;
  });
}
