import { writeFileSync } from "node:fs";
import { expect } from "chai";
import { bool, ConfigError, config, dict, duration, int, list, oneOf, str } from "config-injector";
import { loadArgs } from "config-injector/args";
import { snapshot } from "config-injector/inspect";
import fc from "fast-check";
import { file, make } from "./support.js";

// FUZZ_SECONDS=120 runs each target for that long, from a fresh seed.
const seconds = Number(process.env["FUZZ_SECONDS"] ?? 0);
const settings = seconds
  ? { numRuns: 1e9, interruptAfterTimeLimit: seconds * 1000, seed: Date.now() }
  : { numRuns: 500 };

const textOf = (pieces: string) =>
  fc.string({
    unit: fc.oneof(
      { weight: 20, arbitrary: fc.constantFrom(...pieces.split("¦")) },
      fc.string({ unit: "binary", maxLength: 1 }),
    ),
    maxLength: 30,
    size: "max",
  });

function viaFile(name: string, load: (injector: any, file: string) => unknown) {
  const path = file(name, "");
  return (text: string) => (writeFileSync(path, text), load(make({ v: "${A}" }), path));
}

const readAll = (injector: any, path: string) => [injector.loadFile(path).toJSON(), injector.delete("v").get("")];
const store = oneOf({ a: config({ n: int })(() => 1) });
const shape = {
  n: int.optional(),
  on: bool.optional(),
  l: list(int).optional(),
  d: dict(str).optional(),
  s: store.optional(),
};
const data = "a¦b¦1¦0¦-¦.¦e¦ ¦\n¦\t¦[¦]¦{¦}¦,¦:¦=¦\"¦'¦\\¦#¦$ref¦$append¦${ref:a}¦__proto__";

const targets: Record<string, [string, (text: string) => unknown]> = {
  paths: [
    'a¦.¦[¦]¦"¦\'¦\\¦0¦9999999999¦u¦__proto__¦[0]¦["',
    (text) =>
      make({ a: [{ a: 1 }] })
        .set(text, 1)
        .delete(text)
        .has(text),
  ],
  placeholders: [
    '$¦${¦}¦{¦A¦U¦:¦-¦+¦?¦<¦>¦ref:¦a¦b¦${A}¦${U:-¦://¦@¦pwd=¦"¦\ufffc',
    (text) => {
      const injector = make({ a: text, b: "${ref:a}", token: text }, { A: "${U}" });
      return [injector.toJSON(), snapshot(injector, { expand: true }), injector.get("")];
    },
  ],
  "INI literals": [`${data}¦(¦)¦True¦None¦;¦\\u00¦a = `, (text) => ini(`a = ${text}`)],
  flags: [
    '\0¦\0¦\0--¦\0-D¦\0--no-¦n¦on¦l¦d¦s¦type¦a¦.¦=¦[¦]¦{¦}¦0¦1¦,¦-¦null¦"¦:¦[0]¦$ref',
    (text) =>
      [{ shape }, {}].map((options) => {
        const injector = make({ n: 1, l: [1], d: {}, s: { $ref: "d" } });
        return [
          loadArgs(injector, {
            ...options,
            argv: text.split("\0").filter((word) => !/^-[hC]/.test(word)),
            exit: false,
          }),
          injector.check(shape),
        ];
      }),
  ],
  durations: [
    "1¦0¦.¦_¦ ¦m¦s¦h¦d¦ms¦e¦-¦999999999",
    (text) => expect(make({ text }).get("text", duration)).to.be.within(0, Number.MAX_VALUE),
  ],
  ".env": [
    "A¦B¦=¦\n¦A=¦$¦${¦}¦:-¦+¦'¦\"¦`¦\\¦#¦ ¦$&¦export ¦\ue000¦0;",
    viaFile(".env", (injector, path) => injector.loadEnvFile(path).v),
  ],
  JSON: [`${data}¦"a":¦//¦null`, viaFile("c.json", readAll)],
  YAML: [`${data}¦a: ¦- ¦&a ¦*a¦<<: ¦? ¦!!¦|¦---¦~¦%`, viaFile("c.yaml", readAll)],
  TOML: [`${data}¦a = ¦[[a]]\n¦[a]\n¦"""`, viaFile("c.toml", readAll)],
};
const ini = viaFile("c.ini", readAll);

describe("any input gives a value or a ConfigError", () => {
  for (const [name, [pieces, target]] of Object.entries(targets)) {
    it(name, () => {
      const property = fc.property(textOf(pieces), (text) => {
        try {
          target(text);
        } catch (error) {
          if (!(error instanceof ConfigError)) throw error;
        }
      });
      const details = fc.check(property, settings);
      if (details.failed) {
        expect.fail(`${fc.defaultReportMessage(details)}\n${(details.errorInstance as Error)?.stack}`);
      }
      if (seconds) console.log(`${name}: ${details.numRuns} inputs`);
    }).timeout((seconds + 120) * 1000);
  }
});
