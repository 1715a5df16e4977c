import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { config, int, object, ref, secret, str } from "config-injector";
import { loadArgs } from "config-injector/args";
import { reload } from "config-injector/run";
import {
  everything,
  folder,
  gate,
  injectorWith,
  issueOf,
  make,
  node,
  output,
  pause,
  project,
  rejected,
  summary,
  write,
} from "../support.js";

describe("reload", () => {
  it("drops a deleted key, and keeps the overlay, the variables, flags and code above the file", async () => {
    const directory = folder({
      "default.json": { gone: 1, a: "base", b: "base", flag: 1, pool_size: 1, hosts: ["a"] },
      "local.yaml": "a: overlay\nhosts: { $append: [b] }",
    });
    const injector = make({}, { APP_B: "variable" }).loadDir(directory).loadEnv("APP").load({ poolSize: 9 });
    loadArgs(injector, { argv: ["--flag", "2"], exit: false });

    write(directory, { "default.json": { a: "new", b: "new", flag: 3, pool_size: 3, hosts: ["z"] } });
    const changes = await reload(injector);

    expect(["a", "b", "flag", "poolSize", "hosts"].map((path) => injector.get(path))).to.deep.equal([
      "overlay",
      "variable",
      2,
      9,
      ["z", "b"],
    ]);
    expect(changes).to.deep.equal([
      { path: "gone", before: 1, after: undefined },
      { path: "hosts", before: ["a", "b"], after: ["z", "b"] },
    ]);
  });

  it("reads $extends, .env files, variables, ${file:}, --config files and resolvers again", async () => {
    const files = (n: number) => ({
      "base.json": { base: n },
      ".env": `DOT=${n}`,
      secret: `s${n}`,
      "flag.json": { flag: n },
    });
    const directory = folder({
      ...files(1),
      "c.json": { $extends: "base.json", text: "${DOT} ${REAL} ${file:secret} ${vault:x}" },
    });
    const env = { REAL: "1" };
    const injector = make({}, env, { resolvers: { vault: () => env.REAL } });
    injector.loadFile(join(directory, "c.json")).loadEnvFile(join(directory, ".env"));
    loadArgs(injector, { argv: ["--config", join(directory, "flag.json")], exit: false });
    injector.get("");

    write(directory, files(2));
    env.REAL = "2";
    const changes = await reload(injector);

    expect(injector.get("")).to.deep.equal({ base: 2, text: "2 2 s2 2", flag: 2 });
    expect(changes.map(({ path }) => path)).to.deep.equal(["base", "text", "flag"]);
    expect(everything(changes)).not.to.include("s2");
  });

  it("changes nothing if a source fails, or the result does not fit the shape", async () => {
    const directory = folder({ "default.json": { port: 1, key: "${file:key}" }, "development.json": {}, key: "k" });
    const injector = make().loadDir(directory);
    injector.get("key");
    const fails = async (change: () => unknown, shape?: any) => {
      write(directory, { "default.json": { port: 2, key: "${file:key}" }, "development.json": {}, key: "k" });
      change();
      return summary((await rejected(reload(injector, { shape }))).issues);
    };

    expect(await fails(() => write(directory, { "default.json": "{" }))).to.deep.equal(["syntax "]);
    expect(await fails(() => {}, { port: int.max(1) })).to.deep.equal(["invalid port"]);
    expect(await fails(() => rmSync(join(directory, "key")))).to.deep.equal(["file key"]);
    expect(await fails(() => rmSync(join(directory, "development.json")))).to.deep.equal(["file "]);
    expect(injector.get("")).to.deep.equal({ port: 1, key: "k" });
  });

  it("gives a shape's default for a key that went, and masks its secrets", async () => {
    const directory = folder({ "default.json": { db: { size: 1, pin: "1111" } } });
    const injector = make().loadDir(directory);

    write(directory, { "default.json": { db: { pin: "2222" } } });
    const changes = await reload(injector, { shape: { db: object({ size: int.default(5), pin: secret }) } });

    expect(changes).to.deep.equal([
      { path: "db.size", before: 1, after: 5 },
      { path: "db.pin", before: "[secret]", after: "[secret]" },
    ]);
  });

  it("does not run a module again, and warns if it changed", async () => {
    const directory = folder({ "c.cjs": "module.exports = { n: 1 }" });
    const { injector, warnings } = injectorWith();
    injector.loadFile(join(directory, "c.cjs"));
    await reload(injector);
    expect(warnings).to.deep.equal([]);

    write(directory, { "c.cjs": "module.exports = { n: 2 }" });
    await reload(injector);

    expect([injector.n, warnings[0]!.message]).to.deep.equal([1, "the module has changed, but is not run again"]);
  });

  it("finds its files after the working directory changes, and keeps what a pipe gave", () => {
    const cwd = project({
      "c.json": { a: 1 },
      "main.js": `import { Injector } from "config-injector"; import { reload } from "config-injector/run";
        const injector = new Injector().loadFile("c.json").loadFile(process.argv[2], { format: "json" });
        process.chdir("/");
        console.log(await reload(injector), injector.get(""));`,
      "main.sh": `"$1" main.js <(echo '{"b": 2}')`,
    });

    expect(output(runShell(cwd))).to.equal("[] { a: 1, b: 2 }\n");
  });
});

const runShell = (cwd: string) =>
  node(["-e", 'child_process.execFileSync("bash", ["main.sh", process.execPath], { stdio: "inherit" })'], { cwd });

describe("async resolvers", () => {
  const names = Array.from({ length: 70 }, (_, n) => `s${n}`);
  const secrets = Object.fromEntries(names.map((name) => [name, `\${vault:${name}}`]));
  const shapeOf = (used: string[]) =>
    object(Object.fromEntries(used.map((name) => [name, ref(name, str.default("fallback"))])));

  it("fetches only what the plan uses, all at once and once each, and later reads find it", async () => {
    const asked: string[] = [];
    const answer = gate();
    const vault = async (name: string) => (asked.push(name), await answer.opened, name.toUpperCase());
    const injector = make({ ...secrets, app: {}, again: "${vault:s0}" }, {}, { resolvers: { vault } });

    const built = injector["app"].instantiateAsync(shapeOf([...names.slice(0, 10), "again"]));
    await pause();
    expect(asked).to.deep.equal(names.slice(0, 10));
    answer.open();

    expect(await built).to.include({ s9: "S9", again: "S0" });
    expect([injector.set("x", 1).get("s1"), injector.fork().get("s2"), asked.length]).to.deep.equal(["S1", "S2", 10]);
    expect(issueOf(() => injector.get("s60"))).to.include({ code: "async", path: "s60" });
  });

  it("reports a hung call and a missing key together, each at its place, and aborts the call", async () => {
    let aborted: AbortSignal | undefined;
    const vault = async (name: string, { signal }: { signal: AbortSignal }) => {
      if (name === "s1") await ((aborted = signal), gate().opened);
      if (name === "s3") throw new Error("denied");
      return name === "s2" ? undefined : "value";
    };
    const { injector } = injectorWith({}, {}, { resolvers: { vault }, resolverTimeout: "20ms" });
    injector.loadDir(folder({ "default.json": { ...secrets, app: {} } }));

    const { issues } = await rejected(injector["app"].instantiateAsync(shapeOf(names.slice(0, 4))));

    expect(issues.map(({ code, path, source }) => `${code} ${path} ${source?.line}`)).to.deep.equal([
      "resolver s1 3",
      "resolver s2 4",
      "resolver s3 5",
    ]);
    expect(issues[0]!.message).to.include("no answer in 20 ms");
    expect(aborted!.aborted).to.equal(true);
  });

  it("follows a fetch that leads to another, and tries a failed one again at the next call", async () => {
    let isUp = false;
    const vault = async (name: string) => (name === "kind" ? "disk" : isUp ? "/data" : expect.fail("down"));
    const store = config({ store: [config({ dir: str }, { name: "disk" })(({ dir }) => dir)] })((args) => args.store);
    const injector = make({ store: { type: "${vault:kind}", dir: "${vault:dir}" } }, {}, { resolvers: { vault } });

    expect(summary((await rejected(injector.instantiateAsync(store))).issues)).to.deep.equal(["resolver store.dir"]);
    isUp = true;
    expect(await injector.instantiateAsync(store)).to.equal("/data");
  });

  it("are fetched again by a reload with no shape, if they were in use", async () => {
    const asked: string[] = [];
    const injector = make(secrets, {}, { resolvers: { vault: async (name: string) => `${name} ${asked.push(name)}` } });
    await injector.instantiateAsync(ref("s5", str));

    await reload(injector);

    expect([injector.get("s5"), asked]).to.deep.equal(["s5 2", ["s5", "s5"]]);
  });
});
