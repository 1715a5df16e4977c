import { expect } from "chai";
import { config, dict, int, list, object, oneOf, ref, secret, str } from "config-injector";
import { loadArgs } from "config-injector/args";
import { everything, file, injectorWith, issueOf, node, output, project } from "../support.js";

const disk = config({ folder: str })((args) => args);
const shape = {
  a: int.optional(),
  b: int.optional(),
  epochs: int.default(1),
  sizes: list(int).default([]),
  tags: list(str).default([]),
  password: secret.optional(),
  labels: dict(str).default({}),
  model: object({ layers: list(object({ units: int })).default([]), pool: ref("database", object({ port: int })) }),
  store: oneOf({ disk }).optional(),
};

function parse(argv: string[], options: object = { shape }, data = {}) {
  const { injector, warnings } = injectorWith(data);
  const { rest } = loadArgs(injector, { argv, exit: false, ...options });
  return { values: injector.get(""), rest, warnings };
}

describe("--define", () => {
  it("is -D", () => {
    const { values } = parse(["--define", "a=1", "--define=b=2"]);

    expect(values).to.deep.equal({ a: 1, b: 2 });
    expect(issueOf(() => parse(["--define", "epoch=1"])).source).to.deep.equal({ flag: "--define epoch" });
  });

  it("gives way to a key of that name, and to the program's own parser", () => {
    expect(parse(["--define", "a=1"], { shape: { define: list(str) } }).values).to.deep.equal({ define: ["a=1"] });
    expect(parse(["--define", "a=1"], { passThrough: true }).rest).to.deep.equal(["--define", "a=1"]);
  });
});

describe("a second value after a flag", () => {
  const cases: [string, string][] = [
    ["-D a=1 b=2", "Repeat the flag: -D a=1 -D b=2."],
    ["--set=tags=x b=2", "Repeat the flag: --set a=1 --set b=2."],
    ["--sizes 3 4", "Join the items with commas: --sizes a,b."],
    ["--sizes 3, -4", "Join the items with commas: --sizes a,b."],
    ["--tags=x y", "Join the items with commas: --tags a,b."],
    ["-D sizes=3 4", "Join the items with commas: -D sizes=a,b."],
  ];

  for (const [line, hint] of cases) {
    it(`stays in rest, with a warning: ${line}`, () => {
      const argv = line.split(" ");

      const { rest, warnings } = parse(argv);

      expect(rest).to.deep.equal(argv.slice(-1));
      expect(warnings.map((warning) => warning.hint)).to.deep.equal([hint]);
    });
  }

  for (const line of ["-D a=1 out.txt", "-D a=1 -- b=2", "--sizes 3 out.txt", "--tags x,y out.txt", "--a 3 4"]) {
    it(`is a plain argument: ${line}`, () => {
      expect(parse(line.split(" ")).warnings).to.deep.equal([]);
    });
  }

  it("is not quoted", () => {
    const { warnings } = parse(["-D", "a=1", "hunter2==", "--tags", "hunter2", "hunter2"]);

    expect(warnings).to.have.length(2);
    expect(everything(warnings)).not.to.include("hunter2");
  });
});

describe("a --config file", () => {
  const cases: [string, string][] = [
    ["epoch: 7", "epochs"],
    ["modle: {layers: []}", "model.layers"],
    ["model: {layers: [{unit: 1}]}", "model.layers[0].units"],
    ["store: {type: disk, foldr: x}", "store.folder"],
    ["databse: {port: 1}", "database.port"],
    ["label: {x: y}", "labels"],
    ["$section: model\nlayer: []", "model.layers"],
  ];

  for (const [text, meant] of cases) {
    it(`is warned of for a near miss of ${meant}`, () => {
      const name = file("c.yaml", text);

      const { warnings } = parse(["--config", name]);

      expect(warnings.map(({ hint }) => hint)).to.deep.equal([`Did you mean "${meant}"?`]);
      expect(warnings[0]!.source).to.include({ file: name });
    });
  }

  it("may hold other keys", () => {
    const text = "notes: x\nmode: fast\nEPOCHS: 2\nlabels: {epoch: x}\nstore: {$ref: store1}\nstore1: disk";

    expect(parse(["--config", file("c.yaml", text)]).warnings).to.deep.equal([]);
  });

  it("shows no secret that ran into its key", () => {
    const { warnings } = parse(["--config", file("c.yaml", "{password:Z}")]);

    expect(everything(warnings)).not.to.include(":Z");
  });
});

describe("a program with paramsShape", () => {
  const cwd = project({
    "main.js": `import { computed, Injector, int, object, secret } from "config-injector";
      import { loadArgs } from "config-injector/args";
      import { activate, getParam, params, paramsShape } from "config-injector/params";
      params("train", {
        epochs: int.default(4),
        decay: int.default(computed((_, get) => get("train.epochs", int) / 2)),
        seed: int.env("SEED").default(0),
        pin: secret.default("hunter2"),
        size: object({ width: int.default(3) }),
      }, { description: "How to train." });
      const injector = new Injector();
      loadArgs(injector, { shape: paramsShape() });
      activate(injector);
      console.log(getParam("train.warmup", 0), getParam("log.every", 0), getParam("quiet", false));`,
  });
  const main = (...args: string[]) => node(["main.js", ...args], { cwd, env: { SEED: "7" } });

  it("prints every value under --verbose 2, defaults included", () => {
    const lines = output(main("--train.epochs", "6", "--verbose", "2")).split("\n");

    expect(lines.slice(0, -2)).to.deep.equal([
      "train.epochs: 6",
      "train.decay: 3",
      'train.seed: "${SEED}"',
      'train.pin: "[secret]"',
      "train.size.width: 3",
    ]);
  });

  it("takes -D for a key that only getParam reads", () => {
    const result = main("-D", "train.warmup=5", "-D", "log.every=6", "-D", "quiet=yes");

    expect(result).to.include({ stdout: "5 6 true\n", stderr: "" });
  });

  it("refuses -D for a near miss, and for a part that a parameter does not have", () => {
    const result = main("-Dtrain.epoch=1", "-Dtrian.seed=1", "-Dtrain.size.colour=1", "-Dtrain.seed.of.mine=1");

    expect(result.status).to.equal(2);
    expect(result.stderr.trimEnd().split("\n")).to.deep.equal([
      '-D train.epoch  no such parameter. Did you mean "train.epochs"?',
      '-D trian.seed  no such parameter. Did you mean "train.seed"?',
      "-D train.size.colour  no such parameter",
      "-D train.seed.of.mine  no such parameter",
    ]);
  });

  it("shows a namespace's description, and a computed default, under --help", () => {
    const text = output(main("--help"));

    expect(text).to.match(/Parameters:\n {2}--train\.\* +How to train\.\n {2}--train\.epochs/);
    expect(text).to.match(/--train\.decay <int> +\(default: 2\)/);
  });
});
