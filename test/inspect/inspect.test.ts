import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import {
  bigint,
  computed,
  config,
  dict,
  int,
  lazy,
  list,
  object,
  oneOf,
  path,
  secret,
  service,
  str,
} from "config-injector";
import { diff, explain, flatten, saveSnapshot, snapshot, toGraph } from "config-injector/inspect";
import fc from "fast-check";
import { everything, file, folder, issueOf, loaded, make, need, output, project, run, start } from "../support.js";

describe("explain, flatten and diff", () => {
  it("gives the winner first, each with its source", () => {
    const name = file("c.yaml", "db:\n  port: 1\n  host: h");
    const injector = make({ db: { port: 0 }, to: { $ref: "db" } }, { APP_DB__PORT: "2" })
      .loadFile(name)
      .loadEnv("APP");
    expect(explain(injector, "to.port")).to.deep.equal([
      { value: "${APP_DB__PORT}", source: { variable: "APP_DB__PORT" } },
      { value: 1, source: { file: name, line: 2, column: 9 } },
      { value: 0, source: {} },
    ]);
    expect(explain(injector.delete("db.host"), "db.host").map(({ value }) => value)).to.deep.equal([undefined, "h"]);
    expect(issueOf(() => explain(injector, "db.prot")).hint).to.include("port");
    expect(explain(make(), "n", { shape: { n: int.default(4) } })).to.deep.equal([{ value: 4, source: {} }]);
  });

  it("flattens and compares the printable form", () => {
    const a = make({ o: { n: 1, "x.y": [1], token: "t1" }, gone: 1 });
    expect(flatten(a)).to.deep.equal({ "o.n": 1, 'o["x.y"]': [1], "o.token": "[secret]", gone: 1 });
    expect(diff(a, a.fork({ o: { token: "t2", "x.y": [1] }, gone: { $unset: true } }))).to.deep.equal([
      { path: "o.token", before: "[secret]", after: "[secret]" },
      { path: "gone", before: 1, after: undefined },
    ]);
  });

  it("lists a changed value that was computed from a secret, masked", () => {
    const a = make({ token: "t", n: 1, c: computed((top) => top.token + top.n) });
    expect(diff(a, a.fork({ n: 2 }))[1]).to.deep.equal({ path: "c", before: "[secret]", after: "[secret]" });
  });

  it("masks what a shape calls secret, through references and in overridden values", () => {
    const shape = { app: object({ db: object({ pin: secret }), code: secret }) };
    const data = { db: { pin: "hunter1" }, raw: "hunter2", app: { db: { $ref: "db" }, code: "x${ref:raw}" } };
    const injector = make(data).set("db.pin", "hunter3");
    const shown = [
      flatten(injector, { shape }),
      explain(injector, "db", { shape }),
      snapshot(injector, { shape }),
      diff(make({ raw: "hunter4" }), injector, { shape }),
    ];
    expect(everything(shown)).not.to.include("hunter");
  });
});

describe("snapshots", () => {
  for (const format of ["json", "yaml"] as const) {
    const again = (injector: any, options = {}, env = {}) =>
      loaded(`s.${format}`, snapshot(injector, { format, ...options }), env);

    it(`load back the same from ${format}`, () => {
      const odd = fc.constantFrom(
        "$",
        "${A}",
        "$${A}",
        "${U:-x}",
        "$A",
        "{",
        "}",
        "\n",
        "\u001b",
        "\u0085",
        "“",
        "”",
        "<<",
        "no",
        "1.0",
        "null",
        "~",
        " ",
        ": ",
        "#",
        "\ud800",
        "\ufeff",
      );
      const text = fc.oneof(fc.string({ unit: odd, maxLength: 4 }), fc.string({ unit: "binary", maxLength: 4 }));
      const { tree } = fc.letrec((tie) => ({
        value: fc.oneof(
          { maxDepth: 3 },
          text,
          fc.double({ noNaN: true }).map((n) => n + 0),
          fc.bigInt(2n ** 60n, 2n ** 70n),
          fc.boolean(),
          fc.constant(null),
          fc.array(tie("value"), { maxLength: 3 }),
          tie("tree"),
        ),
        tree: fc.dictionary(fc.oneof(text, fc.constant("__proto__")), tie("value"), { maxKeys: 3 }),
      }));
      const env = { A: "${B}" };
      const numbers = (data: unknown) =>
        JSON.stringify(data, (_, value) =>
          typeof value === "bigint" || typeof value === "number"
            ? `#${BigInt(Number.isInteger(Number(value)) ? value : 0) || String(value)}`
            : value,
        );
      fc.assert(
        fc.property(tree, text, fc.boolean(), (data, final, expand) => {
          const injector = make({ data, final: computed(() => final) }, env);
          let expected: unknown;
          try {
            expected = injector.get("");
          } catch {
            return fc.pre(false);
          }
          expect(JSON.parse(numbers(again(injector, { expand }, env).get("")))).to.deep.equal(
            JSON.parse(numbers(expected)),
          );
        }),
        { numRuns: 500 },
      );
    });

    it(`keep numbers as written, paths, defaults and choices in ${format}`, () => {
      const disk = config({ dir: path, size: int.default(5) })((args) => args);
      const shape = object({
        version: str,
        zip: str,
        flag: str,
        id: bigint,
        store: oneOf({ disk }),
        key: str,
        other: oneOf({ none: config({ n: int.default(1) })((args) => args) }),
        poolSize: int,
      });
      const directory = folder({
        "k.txt": "k",
        "c.yaml":
          "version: 1.10\nzip: 0123\nflag: True\nid: 9007199254740993\nstore: disk\nkey: ${file:k.txt}\nother: none\npool_size: 1",
      });
      const injector = make()
        .loadFile(join(directory, "c.yaml"))
        .loadFile(file("sub/d.json", { store: { dir: "${D:-data}/x" }, poolSize: 2 }));
      const copy = again(injector, { shape });
      expect(copy.instantiate(shape)).to.deep.equal(injector.instantiate(shape));
      expect([copy.get("store.size"), copy.get("other")]).to.deep.equal([5, { type: "none", n: 1 }]);
    });
  }

  it("turn literal secrets into placeholders, and expand only what is not secret", () => {
    const data = {
      db: { password: "hunter2", url: "pg://u:hunter2@${HOST}/${API_TOKEN}", dsn: "${DSN}", via: "${VIA}" },
      db_password: "hunter2",
      token: "${T}",
    };
    const injector = make(data, { HOST: "h", T: "t", API_TOKEN: "hunter2", DSN: "pg://u:hunter2@h" }).loadEnvFile(
      file(".env", "VIA=x$API_TOKEN"),
    );
    expect(JSON.parse(snapshot(injector, { expand: true }))).to.deep.equal({
      db: { password: "${DB_PASSWORD}", url: "pg://u:${DB_URL}@h/${API_TOKEN}", dsn: "${DSN}", via: "${VIA}" },
      db_password: "${DB_PASSWORD_2}",
      token: "${T}",
    });
  });

  it("fill nowhere a variable that is secret anywhere", () => {
    const data = { x: "${P}", y: "${OPENAI_KEY}", u: "pg://me:${P}@h" };
    expect(JSON.parse(snapshot(make(data, { P: "p", OPENAI_KEY: "k" }), { expand: true }))).to.deep.equal(data);
  });

  it("refuse what cannot be written", () => {
    expect(issueOf(() => snapshot(make({ a: { fn: () => 1 } }))).path).to.equal("a.fn");
  });

  it("are saved with the defaults and the difference, never over an old one", () => {
    const [defaults, directory] = [make({ n: 1 }), join(folder(), "runs", "run")];
    const saved = [1, 2].map(() => saveSnapshot(defaults.fork({ n: 2 }), directory, { defaults }));
    expect(saved).to.deep.equal([directory, `${directory}_1`]);
    const contents = readdirSync(directory).map((name) => [
      name,
      JSON.parse(readFileSync(join(directory, name), "utf8")),
    ]);
    expect(Object.fromEntries(contents)).to.deep.equal({
      "config.json": { n: 2 },
      "default.json": { n: 1 },
      "diff.json": [{ path: "n", before: 1, after: 2 }],
    });
  });

  it("get a folder each when processes save to one name", async () => {
    const cwd = project({
      "main.js": `import { Injector } from "config-injector"; import { saveSnapshot } from "config-injector/inspect";
        for (let n = 0; n < 40; n++) saveSnapshot(new Injector({ id: process.pid + "-" + n }), "out/run");`,
    });
    expect(await Promise.all([1, 2].map(() => start(["main.js"], { cwd }).ended))).to.deep.equal([0, 0]);
    const folders = readdirSync(join(cwd, "out")).map((name) => join(cwd, "out", name));
    expect(new Set(folders.flatMap((each) => readdirSync(each)))).to.deep.equal(new Set(["config.json"]));
    expect(new Set(folders.map((each) => make().loadFile(join(each, "config.json")).id)).size).to.equal(80);
  });
});

describe("toGraph", () => {
  const db = config({ url: str }, { name: "db" })(() => expect.fail());
  const app = config({ dbs: list(db), later: lazy(db), clock: service("clock") }, { name: "app" })(() => expect.fail());

  it("draws a shared node once, with no variable set", () => {
    const injector = make({ main: { url: "${URL}" }, app: { dbs: [{ $ref: "main" }], later: { $ref: "main" } } });
    expect(toGraph(injector, { app }, "text")).to.equal(
      "app: app\n├─ dbs[0]: db → main\n├─ later: db → main (lazy) (shared)\n└─ clock: service → clock\n",
    );
    expect(toGraph(injector, { app }, "mermaid")).to.include('n0 -.->|"later"| n1');
    expect(issueOf(() => toGraph(make({ a: { type: "${T}" } }), { a: oneOf({ db }) })).code).to.equal("missing-env");
  });

  const key = 'a"]; x -> y \\N <b>&amp;`#\n\u001b[2J';
  const draw = (format: any) =>
    toGraph(
      make({ all: { [key]: { url: "" } } }),
      config({ all: dict(db) })(() => 1),
      format,
    );

  it("keeps odd keys as text", () => {
    expect(draw("text").trimEnd().split("\n")).to.have.length(2);
    expect(draw("mermaid")).to.match(/^flowchart LR\n( {2}n\d(\["| -->\|")([\w .]|#\d+;|<br>)+("\]|"\| n\d)\n){3}$/);
    for (const format of ["text", "mermaid", "dot"]) expect(draw(format)).not.to.include("\u001b");
  });

  it("gives Graphviz the same text", function () {
    need(this, "dot");
    const graph = JSON.parse(output(run("dot", ["-Tjson"], { input: draw("dot") })));
    expect(graph.objects).to.have.length(2);
    expect(graph.objects[1]._ldraw_.find((step: any) => step.text).text).to.equal(`all[${JSON.stringify(key)}]`);
  });
});
