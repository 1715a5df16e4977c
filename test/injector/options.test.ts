import { join } from "node:path";
import { expect } from "chai";
import { computed, config, Injector, int, str } from "config-injector";
import { loadArgs } from "config-injector/args";
import { diff, explain, flatten, saveSnapshot, snapshot, toSchema } from "config-injector/inspect";
import { activate, configurable, configure, getParam, params } from "config-injector/params";
import { reload, run } from "config-injector/run";
import { product, runSweep } from "config-injector/sweep";
import { folder, injectorWith, make, pause, rejected, summary, thrown } from "../support.js";

const directory = folder({ "default.json": { a: 1 }, "production.json": { a: 2 }, ".env": "A=1" });
const sweep = product({ x: [1] });

/** Each function that takes options, with a wrong name for one and the name that was meant. */
const calls: Record<string, [(injector: any, options: any) => unknown, string, string]> = {
  loadDir: [(injector, options) => injector.loadDir(directory, options), "env", "environment"],
  loadFile: [(injector, options) => injector.loadFile(join(directory, "default.json"), options), "fromat", "format"],
  loadEnvFile: [
    (injector, options) => injector.loadEnvFile(join(directory, ".env"), options),
    "isOptional",
    "optional",
  ],
  loadArgs: [(injector, options) => loadArgs(injector, options && { argv: [], ...options }), "args", "argv"],
  snapshot: [snapshot, "expanded", "expand"],
  saveSnapshot: [(injector, options) => saveSnapshot(injector, join(folder(), "run"), options), "default", "defaults"],
  explain: [(injector, options) => explain(injector, "a", options), "shapes", "shape"],
  flatten: [flatten, "Shape", "shape"],
  diff: [(injector, options) => diff(injector, injector, options), "shap", "shape"],
  runSweep: [(_, options) => runSweep(sweep, () => 1, options), "concurency", "concurrency"],
  toSchema: [(_, options) => toSchema({}, options), "partal", "partial"],
  computed: [(_, options) => computed(() => 1, options), "onec", "once"],
  config: [(_, options) => config({}, options), "disposer", "dispose"],
  configurable: [(_, options) => configurable("unused", {}, options), "files", "file"],
};

/** The warnings that an action gives, to its injector or to the process, as text. */
async function warningsOf(action: (injector: any) => unknown) {
  const { injector, warnings } = injectorWith({ a: 0 });
  const emitted: string[] = [];
  const emitWarning = process.emitWarning.bind(process);
  process.emitWarning = (text) => void emitted.push(String(text));
  activate(injector);
  try {
    await action(injector);
    await pause();
  } finally {
    process.emitWarning = emitWarning;
    activate(new Injector());
  }
  return [...emitted, ...warnings.map(({ message, hint }) => `${message}. ${hint}`)];
}

describe("options", () => {
  for (const [name, [call, wrong, meant]] of Object.entries(calls)) {
    it(`${name} warns once of an unknown option, and refuses null`, async () => {
      const warnings = await warningsOf((injector) => call(injector, { [wrong]: true }));
      expect(warnings).to.deep.equal([`${name}() has no option "${wrong}". Did you mean "${meant}"?`]);
      expect(await warningsOf((injector) => call(injector, {}))).to.deep.equal([]);
      expect(summary((await rejected((async () => call(make(), null))())).issues)).to.deep.equal(["usage "]);
    });
  }

  it("warns of options that are no object, or of a value of the wrong type, and goes on", async () => {
    const warnings = await warningsOf(async (injector) => {
      injector.loadDir(directory, "production").loadFile("absent.json", { optional: "yes" });
      expect(await runSweep(sweep, () => 1, { onOutcome: "log" as never })).to.include({ done: 1 });
      expect(make({ a: "???" }, {}, { onWarning: "log" as never }).get("a")).to.equal("???");
    });
    for (const text of ["{ environment: ... }", "optional of loadFile() takes true", "onOutcome", "onWarning"]) {
      expect(warnings.join("\n")).to.include(text);
    }
  });

  it("takes a number among the arguments of loadArgs as its text", () => {
    const injector = make({ port: 1 });
    loadArgs(injector, { argv: ["--port", 80 as never], exit: false });
    expect(injector.get("port", int)).to.equal(80);
  });

  it("still refuses an unknown option where that was an error", async () => {
    thrown(() => new Injector({}, { stict: true } as never));
    thrown(() => params("unused", {}, { describe: "" } as never));
    await rejected(run(make(), {}, { wach: true } as never));
    await rejected(reload(make(), { shap: {} } as never));
  });

  it("gives a ConfigError for a wrong type", async () => {
    const wrong = null as never;
    for (const name of ["container", "resolvers", "limits"]) thrown(() => new Injector({}, { [name]: wrong }));
    thrown(() => new Injector({}, wrong));
    thrown(() => make().loadFile(join(directory, "default.json"), { format: 5 }));
    thrown(() => str.pattern(wrong));
    thrown(() => getParam(wrong));
    thrown(() =>
      configure(
        configurable("unused", {})(() => 1),
        wrong,
      ),
    );
    await rejected(run(make(), {}, wrong));
    await rejected(runSweep(sweep, wrong));
    await rejected(runSweep(sweep, () => 1, { shard: wrong }));
  });

  it("lets dispose be a listener, and warns only of a slip for timeout", async () => {
    for (const given of ["SIGTERM", 0, null, new Event("close"), new Error("x"), { type: "stop", time: 1 }]) {
      expect(await warningsOf((injector) => injector.dispose(given))).to.deep.equal([]);
    }
    for (const name of ["timout", "timeoutMs"]) {
      expect(await warningsOf((injector) => injector.dispose({ [name]: 5 }))).to.deep.equal([
        `dispose() has no option "${name}". Did you mean "timeout"?`,
      ]);
    }
  });
});
