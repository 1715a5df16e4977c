import { Ajv } from "ajv";
import { expect } from "chai";
import {
  config,
  dict,
  given,
  int,
  lazy,
  list,
  object,
  oneOf,
  recursive,
  ref,
  scoped,
  secret,
  str,
} from "config-injector";
import { loadArgs } from "config-injector/args";
import { flatten, snapshot, toGraph, toSchema } from "config-injector/inspect";
import { injectorWith, issueOf, loaded, make, node, output, project, rejected, summary } from "../support.js";

describe("ref", () => {
  const pool = config({ size: int.default(5), pin: secret.optional() }, { name: "pool" })((args) => ({ ...args }));
  const db = ref("db", pool);
  const repo = config({ db }, { name: "repo" })((args) => args);
  const shape = { users: repo, orders: repo };

  it("gives every consumer the one node at its path, with no key", () => {
    const { users, orders } = make({ db: { size: 2 } }).instantiate(object(shape));

    expect(users.db).to.deep.equal({ size: 2 });
    expect(orders.db).to.equal(users.db);
  });

  it("needs no section for a factory that needs no value", () => {
    const injector = make();

    expect(injector.get("users", repo).db).to.equal(injector.get("orders", repo).db);
  });

  it("is one instance with a $ref and a direct instantiate, whichever comes first", () => {
    const ways = {
      direct: (injector: any) => injector["db"].instantiate(pool),
      ref: (injector: any) => injector.get("users", repo).db,
      root: (injector: any) => injector.instantiate(db),
      $ref: (injector: any) => injector.load({ other: { $ref: "#/db" } }).get("other", pool),
    };
    for (const first of Object.values(ways)) {
      const injector = make({ db: {} });

      const instance = first(injector);

      for (const [name, way] of Object.entries(ways)) expect(way(injector), name).to.equal(instance);
    }
  });

  it("shares through a choice, a list, an alias and recursive", () => {
    const plugin = config()(() => ({}));
    const late = config({ n: int.default(1) })((args) => args);
    const app = config({
      store: ref("infra.store", oneOf({ plugin })),
      plugins: ref("plugins", list(plugin)),
      late: ref(
        "late",
        recursive(() => late),
      ),
    })((args) => args);
    const injector = make({ infra: { $ref: "real" }, real: { store: "plugin" }, plugins: [{}], late: {} });

    const direct = [
      injector.get("real.store", oneOf({ plugin })),
      injector.get("plugins[0]", plugin),
      injector.get("late", late),
    ];
    const { store, plugins, late: viaRef } = injector.get("app", app);

    expect([store, plugins[0], viaRef]).to.have.ordered.members(direct);
  });

  it("lets a consumer's own key win, for that consumer", () => {
    const injector = make({
      db: { size: 1 },
      replica: { size: 2 },
      a: { db: { $ref: "replica" } },
      b: { db: { size: 3 } },
    });

    const sizes = ["a", "b", "c"].map((name) => injector.get(name, repo).db.size);

    expect(sizes).to.deep.equal([2, 3, 1]);
  });

  it("takes modifiers, and single values", () => {
    const app = config({ cache: ref("cache", pool).optional(), port: ref("net.port", int).default(80) })(
      (args) => args,
    );

    expect(make().get("app", app)).to.deep.equal({ port: 80 });
    expect(make({ cache: {}, net: { port: "81" } }).get("app", app)).to.deep.equal({ cache: { size: 5 }, port: 81 });
  });

  it("reports a fault once, at its own path", () => {
    const issues = loaded("c.json", { db: { size: "x" } }).check(shape);

    expect(summary(issues)).to.deep.equal(["invalid db.size"]);
    expect(issues[0].source.line).to.equal(3);
  });

  it("makes its section known to a factory for the whole tree, and no other", () => {
    expect(summary(make({ db: {}, bd: {} }).check(config({ repo })(() => 1)))).to.deep.equal(["unknown-key bd"]);
  });

  it("prints a loop", () => {
    const a: any = config({
      b: ref(
        "b",
        recursive(() => b),
      ),
    })(() => 1);
    const b: any = config({ a: ref("a", a) })(() => 1);

    for (const data of [{}, { a: {}, b: {} }]) {
      expect(issueOf(() => make(data).get("a", a)).message).to.match(/a → b → a|b → a → b/);
    }
  });

  it("is swapped by override, and built anew by a fork", () => {
    const injector = make({ db: {} });
    const real = injector.get("users", repo).db;

    expect(injector.fork().override("db", "fake").get("users", repo).db).to.equal("fake");
    expect(injector.fork().override("users.db", "fake").instantiate(object(shape))).to.deep.equal({
      users: { db: "fake" },
      orders: { db: real },
    });
    expect(injector.fork().get("users", repo).db).not.to.equal(real);
  });

  it("is a section to flags, snapshots, graphs and schemas", () => {
    const injector = make({ db: { pin: "1234" } });
    const accepts = new Ajv({ strict: false }).compile(toSchema(shape));

    loadArgs(injector, { shape, argv: ["--db.size", "7"], exit: false });

    expect(flatten(injector, { shape })).to.deep.equal({ "db.pin": "[secret]", "db.size": 7 });
    expect(JSON.parse(snapshot(make(), { shape }))).to.deep.equal({ db: { size: 5 } });
    expect(toGraph(injector, shape)).to.equal("users: repo\n└─ db: pool\norders: repo\n└─ db: pool (shared)\n");
    expect([{}, { db: { size: 1 } }, { db: { sise: 1 } }].map((data) => accepts(data))).to.deep.equal([
      true,
      true,
      false,
    ]);
  });

  it("is listed once by --help, and marks what is scoped in a graph", () => {
    const cwd = project({
      "main.js": `import { config, Injector, int, ref, scoped } from "config-injector";
        import { loadArgs } from "config-injector/args";
        const repo = config({ db: ref("db", config({ size: int })(() => 1)) })(() => 1);
        loadArgs(new Injector(), { shape: { users: scoped(repo), orders: repo } });`,
    });

    expect(output(node(["main.js", "--help"], { cwd })).match(/--\S*size/g)).to.deep.equal(["--db.size"]);
    expect(toGraph(make(), { users: scoped(repo) })).to.equal("users: repo (scoped)\n└─ db: pool\n");
  });
});

describe("positional parameters", () => {
  const parameters = [{ host: str }, { port: int.optional() }, { user: given<string>() }] as const;

  it("reach a function, a class and a static method in their order", () => {
    const connect = config(parameters)((host, port, user) => [host, port, user]);
    @config(parameters)
    class Client {
      readonly args: unknown[];
      constructor(host: string, port: number | undefined, user: string) {
        this.args = [host, port, user];
      }
      @config([{ host: str }])
      static at(host: string) {
        return [this.name, host];
      }
    }
    const injector = make({ host: "h" });

    expect(injector.instantiate(connect, { user: "u" })).to.deep.equal(["h", undefined, "u"]);
    expect(injector.instantiate(Client, { user: "u", port: 1 }).args).to.deep.equal(["h", 1, "u"]);
    // oxlint-disable-next-line typescript/unbound-method -- a registered method keeps its class
    expect(injector.instantiate(Client.at)).to.deep.equal(["Client", "h"]);
    expect(connect("x", 2, "y")).to.deep.equal(["x", 2, "y"]);
  });

  it("are refused unless each has one name of its own", () => {
    for (const wrong of [[str], [{ a: str, b: str }], [{}], [{ a: str }, { a: int }]]) {
      expect(issueOf(() => config(wrong as any)).code).to.equal("definition");
    }
  });

  it("are suggested to a factory that has several parameters and gets one object", () => {
    const { injector, warnings } = injectorWith({ host: "h", port: 1 });
    const connect = (config({ host: str, port: int }) as any)((host: string, port: number) => [host, port]);

    injector.instantiate(connect);

    expect(summary(warnings)).to.deep.equal(["definition "]);
    expect(warnings[0]!.hint).to.include("config([{ host: ... }, { port: ... }])");
  });
});

describe("wiring", () => {
  const memory = config({}, { name: "memory" })(() => "memory");
  const disk = config({ dir: str }, { name: "disk" })(({ dir }) => dir);

  it("takes an array of factories for a choice", () => {
    const app = config({ store: [memory, disk], all: list([memory, disk]) })((args) => args);

    const built = make({ store: "memory", all: [{ type: "disk", dir: "d" }] }).instantiate(app);

    expect(built).to.deep.equal({ store: "memory", all: ["d"] });
    expect(issueOf(() => config({ tags: [str] as any })).hint).to.include("list(");
  });

  it("suggests type for a near miss of it, in a choice", () => {
    const store = oneOf({ memory: config({})(() => 1) });

    expect(issueOf(() => make({ type: "memory", tpye: "disk" }).instantiate(store)).hint).to.include('"type"?');
  });

  it("blames neither a file nor the configuration for a closer of a factory with no section", async () => {
    const stuck = config({}, { dispose: () => Promise.reject(new Error("stuck")) })(() => ({}));
    const injector = loaded("c.json", { other: 1 });
    injector.instantiate(ref("db", stuck));

    expect((await rejected(injector.dispose())).message).to.equal(
      "1 problem while closing\n  db: closing failed: stuck",
    );
  });

  it("suggests $ref for text that names a section", () => {
    const injector = make({ db: { dir: "d" }, a: "db", b: "#/db", c: "nowhere" });

    for (const [path, builder] of [
      ["a", disk],
      ["b", dict(str)],
      ["a", oneOf({ disk })],
    ] as const) {
      expect(issueOf(() => injector.get(path, builder)).hint).to.include('{"$ref": "db"}');
    }
    expect(issueOf(() => injector.get("c", disk)).hint).to.equal(undefined);
  });

  it("warns from check of a default that its builder refuses, used or not", () => {
    const other = config({ mode: oneOf({ memory }).default("memroy"), home: str.default("${UNSET}") })(() => 1);
    const app = config({
      port: int.max(10).default(80),
      store: oneOf({ memory, other }),
      later: lazy(list(int).default(["x"])),
    })(() => 1);
    const { injector, warnings } = injectorWith({ port: 1, store: "memory", later: [] });

    expect(injector.check(app)).to.deep.equal([]);
    expect(summary(warnings)).to.have.members(["definition port", "definition store.mode", "definition later[0]"]);
    expect(warnings[0]!.message).to.equal("its builder refuses the default: 80 must be at most 10");
  });
});
