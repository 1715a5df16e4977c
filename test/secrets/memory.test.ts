import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { config, ConfigError, dict, Injector, int, list, object, secret, str } from "config-injector";
import { activate, currentParams, params, withParams } from "config-injector/params";
import { type Outcome, product, runSweep } from "config-injector/sweep";
import { file, folder, issueOf, make, rejected, thrown } from "../support.js";

const SECRET = "hunter2-Zq81";

const throwing = (message: string) =>
  config()(() => {
    throw new Error(message);
  });

/** What the library says of a factory that throws this. */
const reportOf = (injector: any, message: string) => issueOf(() => injector.get("nowhere", throwing(message))).message;

describe("a secret that was once read", () => {
  const resolvers = { vault: () => SECRET };
  const reads: Record<string, [object, (injector: any) => unknown]> = {
    "by a builder": [{ a: SECRET }, (injector) => injector.get("a", secret)],
    "by get": [{ a: { password: SECRET } }, (injector) => injector.get("a.password")],
    "by indexing": [{ a: { token: SECRET } }, (injector) => injector.a.token],
    "as a dict's value": [{ a: { salt: SECRET } }, (injector) => injector.get("a", dict(str))],
    "in a list": [{ a: { apiKeys: [SECRET] } }, (injector) => injector.get("a")],
    "in a URL": [{ a: `pg://me:${SECRET}@db` }, (injector) => injector.get("a", str)],
    "in a URL object": [{ a: new URL(`pg://me:${SECRET}@db`) }, (injector) => injector.get("a")],
    "from nested defaults": [{ a: { token: `\${X:-\${Y:-${SECRET}}}` } }, (injector) => injector.get("a")],
    "through a $ref": [{ a: SECRET, token: { $ref: "a" } }, (injector) => injector.get("token")],
    "through ${ref:}": [{ a: SECRET, dsn: "pg://me:${ref:a}@db" }, (injector) => injector.get("dsn")],
    "from a variable": [{ a: "${V}" }, (injector) => injector.get("a")],
    "from a file": [{ a: `\${file:${file("s", SECRET)}}` }, (injector) => injector.get("a")],
    "from a resolver": [{ a: "${vault:x}" }, (injector) => injector.get("a")],
    "from JSON text": [{ a: `{"pin": "${SECRET}"}` }, (injector) => injector.get("a", object({ pin: secret }))],
  };
  const changes: Record<string, (injector: any) => any> = {
    set: (injector) => injector.set("a", 1),
    delete: (injector) => injector.delete("a"),
    provide: (injector) => injector.provide("clock", 1),
    fork: (injector) => injector.fork({ a: 1 }),
    "300 loads": (injector) => Array.from({ length: 300 }, (_, n) => injector.set("a", n).has("a")) && injector,
  };

  for (const [how, [data, read]] of Object.entries(reads)) {
    it(`${how} stays masked after any change`, () => {
      for (const [name, change] of Object.entries(changes)) {
        const injector = make(data, { V: SECRET }, { resolvers });
        read(injector);

        const report = reportOf(change(injector), `refused ${SECRET}`);

        expect(report, name).to.equal("the factory failed: refused [secret]");
      }
    });
  }

  it("in a fork is masked for its parent and its siblings", () => {
    const parent = make({ n: 1 });
    parent.fork({ password: SECRET }).get("password");

    const reports = [parent, parent.fork()].map((injector) => reportOf(injector, SECRET));

    expect(reports.join()).not.to.include("hunter2");
  });

  it("is not crowded out by the thousands that were read with it", () => {
    const pins = Array.from({ length: 5000 }, (_, n) => `p${n}q`);
    const injector = make({ pins });
    injector.get("pins", list(secret));

    const report = reportOf(injector.set("pins", []), "p0q and p4999q");

    expect(report).to.equal("the factory failed: [secret] and [secret]");
  });

  it("is masked while it is configured, however many have come and gone", () => {
    const injector = make({ password: SECRET, a: "${V}" }, { V: "from-outside" });
    injector.get("a");
    reportOf(injector, "");
    for (let n = 0; n < 2500; n++) injector.fork({ token: `t${n}q` }).get("token");

    const report = reportOf(injector, `${SECRET} or from-outside`);

    expect(report).to.equal("the factory failed: [secret] or [secret]");
  });

  it("is masked in part, however long it is", () => {
    const injector = make({ password: `${"x".repeat(10_000)}${SECRET}` });

    expect(reportOf(injector, `near ${SECRET}`)).to.equal("the factory failed: near [secret]");
  });

  it("is masked when a closer throws after it was replaced", async () => {
    const dispose = () => Promise.reject(new Error(SECRET));
    const injector = make({ db: { dsn: `pg://me:${SECRET}@db` } });
    injector.get(
      "db",
      config({ dsn: str }, { dispose })(() => ({})),
    );

    const error = await rejected(injector.set("db.dsn", "x").dispose());

    expect(error.message).not.to.include("hunter2");
  });
});

describe("a sweep's records", () => {
  afterEach(() => activate(new Injector()));

  async function recordsOf(points: Record<string, unknown[]>, trial: (point: any) => unknown) {
    const progress = folder();
    const outcomes: Outcome[] = [];
    await runSweep(product(points), trial, { progress, onOutcome: (outcome) => outcomes.push(outcome) });
    const files = readdirSync(join(progress, "points")).map((name) => join(progress, "points", name));
    return { outcomes, text: JSON.stringify(outcomes) + files.map((name) => readFileSync(name, "utf8")).join() };
  }

  const refuse = (value: unknown) => {
    throw new Error(`refused ${String(value)}`);
  };

  it("mask a secret that was read before the sweep", async () => {
    const injector = make({ pin: SECRET });
    activate(injector);
    const pin = injector.get("pin", secret);

    const { outcomes } = await recordsOf({ n: [1] }, () => refuse(pin));

    expect(outcomes[0]).to.deep.include({ point: { n: 1 }, error: "refused [secret]" });
  });

  it("mask one that a trial read in a scope of its own", async () => {
    const trial = () => refuse(withParams({ token: SECRET }, () => currentParams().get("token")));

    const { text } = await recordsOf({ n: [1, 2] }, trial);

    expect(text).not.to.include("hunter2");
  });

  it("mask a point's value that a builder took as a secret", async () => {
    const { outcomes } = await recordsOf({ code: [SECRET], n: [1] }, () => void currentParams().get("code", secret));

    expect(outcomes[0]!.point).to.deep.equal({ code: "[secret]", n: 1 });
  });

  it("mask a secret parameter that a trial declares, and uses unread", async () => {
    const trial = (point: any) => params("vaultTrial", { pin: secret.optional() }) && refuse(point["vaultTrial.pin"]);

    const { text } = await recordsOf({ "vaultTrial.pin": [SECRET] }, trial);

    expect(text).not.to.include("hunter2");
  });

  it("mask one in another injector's issues", async () => {
    const { text } = await recordsOf({ token: [SECRET] }, ({ token }) => make({ n: token }).get("n", int));

    expect(text).to.include("is not an integer").and.not.to.include("hunter2");
  });
});

describe("a resolver's error", () => {
  const failing = (error: () => unknown) => {
    const vault = () => {
      throw error();
    };
    return make({ a: "${vault:${V}}" }, { V: SECRET }, { resolvers: { vault } });
  };

  it("keeps its reason, without its argument or a password", () => {
    const injector = failing(() => new Error(`no ${SECRET} at https://vault/v1?token=abc123`));

    expect(issueOf(() => injector.get("a")).message).to.equal(
      "${vault:...} failed: no [secret] at https://vault/v1?token=[secret]",
    );
  });

  it("does not quote what it was parsing", () => {
    const injector = failing(() => JSON.parse("s3cr3t"));

    expect(thrown(() => injector.get("a")).message).not.to.include("s3cr3t");
  });

  it("is scrubbed if it is a ConfigError too", () => {
    const injector = failing(() => new ConfigError([{ code: "missing", path: "", message: SECRET, hint: SECRET }]));

    expect(thrown(() => injector.get("a")).message).not.to.include("hunter2");
  });

  it("does not show the resolver's own credentials", () => {
    process.env["STORE_TOKEN"] = "s3cr3t";
    const injector = failing(() => new Error(`${process.env["STORE_TOKEN"]} has expired`));

    const { message } = issueOf(() => injector.get("a"));
    delete process.env["STORE_TOKEN"];

    expect(message).to.include("[secret] has expired");
  });

  it("is scrubbed when it comes later", async () => {
    const vault = (name: string) => Promise.reject(new Error(`no ${name}`));
    const injector = make({ a: "${vault:${V}}" }, { V: SECRET }, { resolvers: { vault } });

    const error = await rejected(injector.instantiateAsync(object({ a: str })));

    expect(error.message).to.include("no [secret]");
  });
});
