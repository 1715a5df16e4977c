// The worst growth in time that each parser shows on repeated fragments, which is where backtracking hides.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ConfigError, duration, float, Injector, int, list } from "config-injector";
import { loadArgs } from "config-injector/args";
import { timeOf } from "./measure.js";

const fresh = (data) => new Injector(data, { env: { A: "a" }, onWarning() {} });
const saved = (name, text) => {
  writeFileSync(join(process.argv[2], name), text);
  return join(process.argv[2], name);
};

const parsers = {
  paths: [["a", ".", "[", '["', "\\", "0", "]"], (text) => fresh().has(text)],
  placeholders: [
    ["$", "${", "${A:-", "}", "A", "$<", "${A}", "${U}", "://a:", "@"],
    (text) => [fresh({ text }).toJSON(), fresh({ text }).text],
  ],
  "INI literals": [
    ["[", "'", "1", ",", " ", "\n", "#", "{", "\nb = ["],
    (text) => fresh().loadFile(saved("c.ini", `a = ${text}`)),
  ],
  "INI lines": [
    [" ", "b", "=", ":", "-", "[", '"', "\n  "],
    (text) =>
      ["a = x\n  b", "a =\n  ", "["].forEach((start) => attempt(() => fresh().loadFile(saved("c.ini", start + text)))),
  ],
  YAML: [
    ["a", " ", "\n", "\n ", "- ", ": ", "#", "'", "\\", "[", ",", "|\n"],
    (text) =>
      ["", "[", '"', "\n"].forEach((start) => attempt(() => fresh().loadFile(saved("c.yaml", `a: ${start}${text}`)))),
  ],
  flags: [
    ["\0--n", "\0-D", "\0", "1", ".", ",", "="],
    (text) => loadArgs(fresh(), { shape: { n: list(int) }, argv: `--n=${text}`.split("\0"), exit: false }),
  ],
  durations: [["1", "s", " ", ".", "_", "e"], (text) => fresh({ a: text, b: text }).check({ a: duration, b: float })],
  ".env": [
    ["$", "\\", '"', " ", "\n", "\nB=", "\r"],
    (text) => fresh({ b: "${B}" }).loadEnvFile(saved(".env", `B=${text}`)).b,
  ],
};

function attempt(parse) {
  try {
    parse();
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
  }
}

const best = (parse, text) => Math.min(...[1, 2, 3].map(() => timeOf(() => attempt(() => parse(text)))));

const worst = {};
for (const [name, [pieces, parse]] of Object.entries(parsers)) {
  const fragments = [...pieces, ...pieces.flatMap((a) => pieces.filter((b) => a !== b).map((b) => a + b))];
  const growth = (fragment, count) => {
    const [short, long] = [count, 10 * count].map((times) => best(parse, `${fragment.repeat(times)}!`));
    // Under a millisecond, the clock decides the ratio.
    return { fragment, ratio: long / Math.max(short, 1) };
  };
  const steepest = (growths) => growths.toSorted((a, b) => b.ratio - a.ratio);
  // At the smaller size the collector can pass for growth, so the steepest are measured again at a larger one.
  const suspects = steepest(fragments.map((fragment) => growth(fragment, 2000))).slice(0, 4);
  [worst[name]] = steepest(suspects.map(({ fragment }) => growth(fragment, 20_000)));
}
console.log(JSON.stringify(worst));
