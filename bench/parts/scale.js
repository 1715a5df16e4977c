import { inProcess, list, report, scratch } from "../harness.js";
import { writeJob } from "../inputs.js";
import { median } from "../measure.js";

const LARGE = { sizes: [1000, 10_000, 100_000], keys: ["time", "memory"] };

// Small enough to end even if they grow quadratically. At these sizes the resident memory is mostly noise.
const small = (size) => ({ sizes: [size / 10, size], keys: ["time"] });

const KINDS = {
  objects: { ...LARGE, reads: "plain" },
  layers: LARGE,
  references: LARGE,
  faults: { ...LARGE, reads: "plain" },
  sets: small(4000),
  sections: small(2000),
  failures: small(3000),
};

export const jobs = Object.keys(KINDS);

export function run(kind) {
  const { sizes, keys, reads } = KINDS[kind];
  const files = sizes.map((size) => (reads ? writeJob(reads, size, scratch) : []));
  const rounds = Array.from({ length: 5 }, () =>
    sizes.map((size, at) => inProcess("scale.js", kind, size, ...files[at])),
  );
  const figure = (at, key) => median(rounds.map((round) => round[at][key]));
  list(`Growth in ${kind}`, Object.fromEntries(sizes.map((size, at) => [`${size}:`, figure(at, "time")])), "ms");
  for (let at = 1; at < sizes.length; at++) {
    for (const key of keys) report(`${key}, to ${sizes[at]}`, figure(at, key) / figure(at - 1, key), 13);
  }
}
