import { join } from "node:path";
import { inspect } from "node:util";
import { expect } from "chai";
import { computed, config, float, given, int, list, oneOf, path, secret, str } from "config-injector";
import { loadArgs } from "config-injector/args";
import { flatten } from "config-injector/inspect";
import {
  activate,
  auditParams,
  configurable,
  configure,
  currentParams,
  exportParams,
  getParam,
  params,
  paramsShape,
  setParam,
  withParams,
} from "config-injector/params";
import {
  file,
  folder,
  issueOf,
  loaded,
  make,
  node,
  output,
  pause,
  project,
  root,
  summary,
  thrown,
} from "../support.js";

describe("parameters", () => {
  beforeEach(() => activate(make()));

  it("1: overrides a module's defaults with files, in order and by section", () => {
    const weather = params("weather", {
      low: int.default(0),
      high: int.default(10),
      mean: float.default(0),
      first: float.default(0),
    });
    const directory = folder({
      "a.mjs": `import { computed } from ${JSON.stringify(join(root, "dist/index.js"))};
        const mean = ({ weather }) => (weather.low + weather.high) / 2;
        export default { $section: "weather", low: 2, high: 4, mean: computed(mean), first: computed(mean, { once: true }) };`,
      "b.mjs": 'export default { $section: "weather", high: 6 };',
      "c.mjs": 'export default { $section: "traffic", high: 99 };',
    });
    const injector = make();
    activate(injector);
    expect(weather.high).to.equal(10);
    loadArgs(injector, {
      argv: ["--config", ...["a", "b", "c"].map((name) => join(directory, `${name}.mjs`))],
      exit: false,
    });
    expect({ ...weather }).to.deep.equal({ low: 2, high: 6, mean: 4, first: 4 });
    expect(withParams({ "weather.low": 4 }, () => [weather.mean, weather.first])).to.deep.equal([5, 4]);
    const copies = [8, 10].map((high) => injector.fork({ weather: { high } }));
    expect([...copies.map((copy) => withParams(copy, () => weather.mean)), weather.mean]).to.deep.equal([5, 6, 4]);
  });

  it("2: configures a function by reference, logs the values and audits them", () => {
    const repeat = configurable("repeat", { text: str.default("a"), times: int.min(1).default(1) })(({ text, times }) =>
      text.repeat(times),
    );
    activate(make({ repeat: { text: "b", tims: 2 } }));
    configure(repeat, { times: 5 });
    expect(issueOf(() => configure(repeat, { text: "z", times: 0 }))).to.include({
      code: "invalid",
      path: "repeat.times",
    });
    expect(issueOf(() => configure(repeat, { tims: 1 } as any)).hint).to.include("times");
    expect([repeat(), repeat({ text: "c" })]).to.deep.equal(["bbbbb", "ccccc"]);
    expect(flatten(currentParams())).to.include({ "repeat.times": 5, "repeat.text": "b" });
    expect(auditParams()).to.deep.equal({ unused: ["repeat.tims"], overridden: ["repeat.text"] });
    configure(repeat, { times: undefined });
    expect(repeat()).to.equal("b");
  });

  it("2: carries the values to a worker thread and a child process", () => {
    const cwd = project({
      "sub/c.yaml": "job: {out: data, version: 1.10, token: '${TOKEN}', id: 9007199254740993}\nunrelated: ${UNSET}",
      "main.js": `import { fork } from "node:child_process";
        import { isMainThread, Worker, workerData } from "node:worker_threads";
        import { Injector, bigint, int, path, secret, str } from "config-injector";
        import { activate, configurable, configure, exportParams, withParams } from "config-injector/params";
        const job = configurable("job", { times: int, n: int, out: path, version: str, token: secret, id: bigint })((args) => console.log(Object.values(args).join()));
        if (!isMainThread) activate(workerData), job();
        else if (process.send) process.once("message", (values) => (activate(values), job(), process.disconnect()));
        else {
          activate(new Injector({}, { env: { TOKEN: "a\${b}" } }).loadFile("sub/c.yaml"));
          configure(job, { times: 5 });
          const values = withParams("job.n=2", exportParams);
          new Worker(import.meta.filename, { workerData: values }).on("exit", () => fork(import.meta.filename).send(values));
        }`,
    });
    expect(output(node(["main.js"], { cwd }))).to.equal(
      `5,2,${join(cwd, "sub/data")},1.10,a\${b},9007199254740993\n`.repeat(2),
    );
  });

  it("3: fills arguments from a file keyed by source file and function", () => {
    const loadData = configurable('["train.ts"].loadData', { batch: int, tags: list(str).default([]) })((args) => args);
    activate(loaded("c.yaml", "train.ts:\n  loadData:\n    batch: 32"));
    loadData().tags.push("x");
    expect([loadData({ batch: 1 }).batch, loadData()]).to.deep.equal([1, { batch: 32, tags: [] }]);
  });

  it("4: reads global and a function's section, from a file that can be switched or pinned", () => {
    const args = { greeting: str, name: str.default("nobody") };
    const say = ({ greeting, name }: any) => `${greeting} ${name}`;
    const [hello, other] = [configurable("hello", args)(say), configurable("other", args)(say)];
    const pinned = configurable("hello", args, { file: file("p.ini", "[hello]\ngreeting = pinned") })(say);
    activate(loaded("a.ini", "[global]\ngreeting = hi\nname = all\n[hello]\nname = one"));
    expect([hello(), other(), pinned()]).to.deep.equal(["hi one", "hi all", "pinned nobody"]);
    expect(
      currentParams()
        .check(paramsShape())
        .filter(({ path }) => /^(hello|other|global)/.test(path)),
    ).to.deep.equal([]);
    activate(loaded("b.ini", "[global]\ngreeting = yo"));
    expect([hello(), pinned()]).to.deep.equal(["yo nobody", "pinned nobody"]);
  });

  it("5: restores nested scopes, and keeps concurrent tasks apart", async () => {
    const scoped = params("scoped", { n: int.default(0), twice: int.default(0) });
    activate(make({ scoped: { twice: computed((top) => top.scoped.n * 2, { once: true }) } }));
    withParams({ scoped: { n: 1 } }, () => {
      expect(() => withParams("scoped.n=2", () => expect.fail(`at ${scoped.n}`))).to.throw("at 2");
      expect(scoped.n).to.equal(1);
      setParam("scoped.n", 3);
      expect(issueOf(() => setParam("scoped.n", "x")).code).to.equal("invalid");
      expect(withParams({}, () => scoped.n)).to.equal(3);
    });
    const task = (n: number) =>
      withParams({ "scoped.n": n }, async () => (await pause(5 - n), [scoped.n, scoped.twice]));
    expect([await Promise.all([1, 2, 3].map(task)), scoped.n]).to.deep.equal([
      [
        [1, 2],
        [2, 4],
        [3, 6],
      ],
      0,
    ]);
  });

  it("5: orders file, -D and scope, and lists parameters under --help", () => {
    const cwd = project({
      "c.json": { model: { a: 1, b: 1, c: 1 } },
      "main.js": `import { Injector, int } from "config-injector";
        import { loadArgs } from "config-injector/args";
        import { activate, params, paramsShape, withParams } from "config-injector/params";
        const model = params("model", { a: int.describe("The first."), b: int, c: int, d: int.env("D").default(0) });
        const injector = new Injector().loadFile("c.json");
        loadArgs(injector, { shape: paramsShape() });
        activate(injector);
        withParams({ "model.c": 3 }, () => console.log(model.a, model.b, model.c, model.d));`,
    });
    expect(output(node(["main.js", "-D", "model.b=2", "-D", "model.c=2"], { cwd, env: { D: "4" } }))).to.equal(
      "1 2 3 4\n",
    );
    expect(output(node(["main.js", "--help"], { cwd }))).to.match(
      /--model\.a <int> +The first\.[^]*--model\.d .*variable: D/,
    );
  });

  it("sets a choice together with one of its arguments", () => {
    const optimiser = (name: string) => config({ lr: int })(({ lr }) => `${name} ${lr}`);
    const q = params("q", { opt: oneOf({ sgd: optimiser("sgd"), adam: optimiser("adam") }) });
    activate(make({ q: { opt: { type: "sgd", lr: 3 } } }));
    expect(
      [{ "q.opt.lr": 1, "q.opt": "adam" }, { "q.opt": "sgd" }].map((point) => withParams(point, () => q.opt)),
    ).to.deep.equal(["adam 1", "sgd 3"]);
  });

  it("audits a scope that has ended, and checks any part of a parameter that is set", () => {
    const m = params("m", { lr: int.default(1), sizes: list(int).default([]) });
    withParams({ m: { lrr: 5, lr: 2 } }, () => m.lr);
    expect(auditParams().unused).to.deep.equal(["m.lrr"]);
    for (const [at, value] of [
      ["m", { lr: "x" }],
      ["m.sizes[0]", "x"],
    ] as const) {
      expect(issueOf(() => setParam(at, value)).code).to.equal("invalid");
    }
  });

  it("lets global win over a default after an export", () => {
    const fn = configurable("exported", { depth: int.default(1) })(({ depth }) => depth);
    activate(exportParams());
    expect(withParams({ "global.depth": 9 }, fn)).to.equal(9);
  });

  it("converts getParam by its fallback", () => {
    activate(make({ g: { n: "5", on: "no", ids: "1,2" } }));
    expect([getParam("g.n", 0), getParam("g.n", ""), getParam("g.on", true), getParam("g.ids", [0])]).to.deep.equal([
      5,
      "5",
      false,
      [1, 2],
    ]);
    expect([getParam("g.none", 7), getParam("g.none", 8), getParam("g.none"), getParam("g.n")]).to.deep.equal([
      7,
      8,
      undefined,
      "5",
    ]);
    expect(issueOf(() => getParam("g.on", 0)).code).to.equal("invalid");
  });

  it("decorates methods and classes", () => {
    @configurable("Model", { size: int.default(2) })
    class Model {
      constructor(readonly args: { size: number } = { size: 0 }) {}

      @configurable("Model.scale", { by: int.default(3) })
      scale({ by }: { by?: number } = {}, plus = 0) {
        return this.args.size * by! + plus;
      }
    }
    expect([
      new Model().scale(),
      withParams({ "Model.size": 5 }, () => new Model().scale({}, 1)),
      Model.name,
    ]).to.deep.equal([6, 16, "Model"]);
  });

  it("checks and builds when values change, not at each call, and reports all faults", () => {
    let [checks, builds, ticks] = [0, 0, 0];
    const fn = configurable("counted", {
      n: int.refine(() => ++checks),
      tool: config()(() => ({ id: ++builds })),
      tick: int,
      who: given<string>(),
    })((args) => args);
    expect(summary(thrown(() => fn()).issues)).to.deep.equal([
      "missing counted.n",
      "missing counted.tick",
      "missing counted.who",
    ]);
    activate(make({ counted: { n: 1, tick: computed(() => ++ticks) } }));
    const [first, second] = [fn({ who: "a" }), fn({ who: "b" })];
    expect([checks, first.tool === second.tool, second.tick - first.tick]).to.deep.equal([1, true, 1]);
  });

  it("prints a namespace without its secrets, and exports them", () => {
    const vault = params("vault", { pin: secret, home: path.default("/h") });
    activate(make({ vault: { pin: "hunter2" } }));
    expect(inspect(vault) + JSON.stringify([vault, flatten(currentParams())]))
      .to.include("/h")
      .and.not.include("hunter2");
    expect(exportParams()["vault"]).to.deep.equal({ pin: "hunter2", home: "/h" });
  });
});
