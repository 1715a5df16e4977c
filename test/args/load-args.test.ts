import { join, resolve } from "node:path";
import { expect } from "chai";
import {
  bool,
  config,
  dict,
  duration,
  float,
  int,
  list,
  literal,
  object,
  oneOf,
  path,
  secret,
  str,
} from "config-injector";
import { loadArgs } from "config-injector/args";
import { diff, explain, snapshot } from "config-injector/inspect";
import { z } from "zod";
import {
  everything,
  file,
  folder,
  issueOf,
  make,
  need,
  node,
  output,
  project,
  run,
  thrown,
  tsx,
  write,
} from "../support.js";

const disk = config({ dir: str })((args) => args);
const s3 = config({ bucket: str })((args) => args);
const shape = config({
  n: int.default(1),
  name: str.default("x"),
  cuda: bool.default(false),
  learningRate: float.default(1),
  wait: duration.default(0),
  file: str.optional(),
  out: path.optional(),
  pin: secret.optional(),
  seed: int.nullable().default(1),
  sizes: list(int).default([]),
  labels: dict(str).default({}),
  store: oneOf({ disk, s3 }).optional(),
  zod: z.number().optional(),
  mode: literal("a", "b").default("a"),
})((args) => args);

function parse(argv: string[], data = {}, options: object = { shape }) {
  const injector = make(data);
  return { injector, ...loadArgs(injector, { argv, exit: false, ...options }) };
}
const built = (argv: string[], data = {}) => parse(argv, data).injector.instantiate(shape);

describe("loadArgs", () => {
  it("lets 0, empty text and false win over the file", () => {
    expect(built(["--n", "0", "--name", "", "--cuda", "false"], { n: 5, name: "a", cuda: true })).to.include({
      n: 0,
      name: "",
      cuda: false,
    });
  });

  it("reads every form of flag", () => {
    const argv = [
      "--n=-3",
      "--cuda",
      "--learning-rate",
      "-.5",
      "-D",
      "file=run/step=5.bin",
      "--set",
      "name=${X}",
      "-Dlabels.A_b=1.10",
    ];
    expect(built([...argv, "--wait", "2s", "--seed", "null", "--sizes", "1,2", "--zod", "4"])).to.deep.include({
      n: -3,
      cuda: true,
      learningRate: -0.5,
      file: "run/step=5.bin",
      name: "${X}",
      labels: { A_b: "1.10" },
      wait: 2000,
      seed: null,
      sizes: [1, 2],
      zod: 4,
    });
    expect(built(["--no-cuda", "--sizes[1]", "9"], { cuda: true, sizes: [1, 2] })).to.deep.include({
      cuda: false,
      sizes: [1, 9],
    });
  });

  it("changes a choice and its arguments in any order", () => {
    for (const argv of [
      ["--store.bucket", "b", "--store.type", "s3"],
      ["--store", "s3", "--store.bucket", "b"],
      ["--store", '{"type":"s3","bucket":"b"}'],
    ]) {
      expect(built(argv, { store: { type: "disk", dir: "d" } }).store).to.deep.equal({ bucket: "b" });
    }
  });

  it("changes one part of a default, and keeps the rest", () => {
    const parts = {
      l: list(int).default([1, 2]),
      d: dict(int).default({ x: 1, y: 2 }),
      s: oneOf({ disk }).default("disk"),
    };
    const { injector } = parse(["--l[0]", "5", "--d.X", "5", "--s.dir", "d"], {}, { shape: parts });
    expect(injector.instantiate(object(parts))).to.deep.equal({ l: [5, 2], d: { x: 1, y: 2, X: 5 }, s: { dir: "d" } });
    expect(issueOf(() => parse(["--sizes[0]", "9"], { sizes: "${S:-1,2}" })).hint).to.include("whole list");
  });

  it("converts by the value replaced when there is no shape", () => {
    const data = { n: 1, on: false, text: "a", ids: [1], verbose: false };
    const { injector } = parse(
      ["--n", "2.5", "--on", "--text", "007", "--ids", "3,4", "-D", "fresh=5", "--verbose"],
      data,
      {},
    );
    expect(injector.get("")).to.deep.equal({ n: 2.5, on: true, text: "007", ids: [3, 4], fresh: "5", verbose: true });
    expect(issueOf(() => parse(["--n", "many"], data, {})).source).to.deep.equal({ flag: "--n" });
  });

  it("orders code over flags over --config files over defaults", () => {
    const directory = folder({
      "a.json": { n: 2, name: "a", file: "a", seed: 2 },
      "b.yaml": "name: b\nfile: b\nseed: 3",
    });
    const argv = [
      "--file",
      "flag",
      "--seed",
      "4",
      "-C",
      join(directory, "a.json"),
      join(directory, "b.yaml"),
      "input.txt",
    ];
    const { injector, rest } = parse(argv, { n: 0, wait: 7 });
    expect(injector.set("seed", 5).instantiate(shape)).to.include({ wait: 7, n: 2, name: "b", file: "flag", seed: 5 });
    expect(rest).to.deep.equal(["input.txt"]);
  });

  it("takes a relative path from the working directory", () => {
    expect(built(["--config", file("sub/c.json", { out: "a" }), "--out", "b"]).out).to.equal(resolve("b"));
  });

  it("reports all that is wrong, and changes nothing", () => {
    const injector = make();
    const argv = ["--n", "2", "--nmae=x", "--mode", "c", "-D", "nothing", "-D", "sed=1", "--file"];
    const { issues } = thrown(() => loadArgs(injector, { shape, argv, exit: false }));
    expect(issues.map((issue) => issue.source?.flag)).to.deep.equal(["--nmae", "--mode", "-D", "-D sed", "--file"]);
    expect([issues[0]!.hint, injector.has("n")]).to.deep.equal(['Did you mean "--name"?', false]);
  });

  it("passes unknown flags through in order", () => {
    const argv = ["a", "-host", "--other", "x", "--n", "2", "-vz", "--k=v", "--", "--n", "3"];
    expect(parse(argv, {}, { shape, passThrough: true }).rest).to.deep.equal([
      "a",
      "-host",
      "--other",
      "x",
      "-vz",
      "--k=v",
      "--n",
      "3",
    ]);
  });

  it("never shows a secret flag again", () => {
    const { injector } = parse(["--pin", "hunter2", "--labels.password", "hunter2"], { pin: "hunter1" });
    const mistakes = [
      ["--pni=hunter2"],
      ["-phunter2"],
      ["--pin", "--hunter2"],
      ["--pin hunter2"],
      ["-D", "pin:hunter2=="],
      ["-D", "hunter2"],
      ["--sizes", "[hunter2"],
    ].map((argv) => thrown(() => parse(argv)));
    const shown = [
      explain(injector, "pin"),
      diff(make({ pin: "hunter1" }), injector),
      snapshot(injector),
      injector.fork().toJSON(),
      mistakes,
    ];
    expect(everything([shown, thrown(() => injector.get("pin", int))])).not.to.include("hunter");
  });
});

describe("a program with loadArgs", () => {
  const cwd = project({
    "main.js": `import { Injector, bool, int, literal, object, secret } from "config-injector";
      import { loadArgs } from "config-injector/args";
      const shape = { app: object({
        port: int.env("PORT").default(80).describe("Where to listen."), pin: secret.default("hunter0"), fast: bool.optional(),
        mode: literal("dev", "it's $(touch ran) \`touch ran\`"), "a'b $(touch ran)": int.optional().describe("x'; touch ran; \\x1b[2J"), "e\\x1b[2J\\n": int.optional(),
      }) };
      loadArgs(new Injector({ app: { pin: "hunter1" } }), { shape, name: "my-app" });
      console.log("went on");`,
  });
  const main = (...args: string[]) => node(["main.js", ...args], { cwd });
  const ran = () => run("test", ["-e", "ran"], { cwd }).status === 0;

  it("lists every parameter under --help, and exits 0", () => {
    const text = output(main("--help"));
    expect(text)
      .to.match(/--app\.port <int> +Where to listen\. \(default: 80; variable: PORT\)/)
      .and.match(/one of: dev, .*required/);
    for (const absent of ["went on", "hunter", "\u001b"]) expect(text).not.to.include(absent);
  });

  it("exits 2 on wrong usage", () => {
    expect(main("--app.prot", "1")).to.include({
      status: 2,
      stdout: "",
      stderr: '--app.prot  no such flag. Did you mean "--app.port"?\n',
    });
  });

  it("prints changes or everything under --verbose, without secrets", () => {
    expect(output(main("--app.pin", "hunter2", "--verbose", "1"))).to.equal(
      'app.pin: "[secret]" → "[secret]"\nwent on\n',
    );
    expect(output(main("--app.port", "1", "--verbose", "2"))).to.equal('app.pin: "[secret]"\napp.port: 1\nwent on\n');
  });

  it("completes in bash, and keeps names as text", () => {
    write(cwd, { "c.bash": output(main("--completion", "bash")) });
    const script =
      'source c.bash; COMP_WORDS=(my-app "$@"); COMP_CWORD=$#; _my_app_complete; eval "set -- ${COMPREPLY[*]}"; printf "%s\\n" "$@"';
    const offers = (...words: string[]) =>
      output(run("bash", ["-c", script, "bash", ...words], { cwd }))
        .trimEnd()
        .split("\n");
    expect(offers("--app.p")).to.deep.equal(["--app.port", "--app.pin"]);
    expect(offers("--no")).to.deep.equal(["--no-app.fast"]);
    expect(offers("--app.mode", "")).to.deep.equal(["dev", "it's $(touch ran) `touch ran`"]);
    expect(offers("--app.mode", "=", "d")).to.deep.equal(["dev"]);
    expect([offers('--app["a'), ran()]).to.deep.equal([[`--app["a'b $(touch ran)"]`], false]);
  });

  it("completes in zsh", function () {
    need(this, "zsh");
    write(cwd, { "c.zsh": output(main("--completion", "zsh")) });
    const script =
      'compdef() { }; compadd() { shift; print -rl -- "$@" }; source ./c.zsh; words=(my-app --app.mode ""); CURRENT=3; _my_app_complete';
    expect([output(run("zsh", ["-fc", script], { cwd })), ran()]).to.deep.equal([
      "dev\nit's $(touch ran) `touch ran`\n",
      false,
    ]);
  });

  it("completes in fish", function () {
    need(this, "fish");
    write(cwd, { "c.fish": output(main("--completion", "fish")) });
    const text = output(
      run("fish", ["-c", "source c.fish; complete -C 'my-app --app.mode '; complete -C 'my-app --app.po'"], { cwd }),
    );
    expect(text).to.include("it's $(touch ran) `touch ran`").and.include("--app.port\tWhere to listen.");
    expect(ran()).to.equal(false);
  });
});

describe("the fizz-buzz sample", () => {
  it("prints the two changes, then the result", () => {
    const text = output(
      node([...tsx, "samples/fizz-buzz/main.ts", "--n", "10", "--words.buzz", "Buzzword", "--verbose", "1"]),
    );
    expect(text).to.equal('n: 15 → 10\nwords.buzz: "Buzz" → "Buzzword"\n1 2 Fizz 4 Buzzword Fizz 7 8 Fizz Buzzword\n');
  });
});
