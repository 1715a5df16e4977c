import { expect } from "chai";
import { config, dict, int, lazy, list, object, ref, secret, str } from "config-injector";
import { diff, explain, flatten, snapshot } from "config-injector/inspect";
import { issueOf, make } from "../support.js";

describe(".public()", () => {
  it("shows a value whatever its key is called", () => {
    const shape = { stopToken: str.public(), secrets: object({ dir: str.public(), pin: str }) };
    const data = { stopToken: "</s>", secrets: { dir: "/run", pin: "hunter2" } };

    expect(flatten(make(data), { shape })).to.deep.equal({
      stopToken: "</s>",
      "secrets.dir": "/run",
      "secrets.pin": "[secret]",
    });
    expect(JSON.parse(snapshot(make(data), { shape })).stopToken).to.equal("</s>");
  });

  it("shows a value as it is used, wherever it came from", () => {
    const shape = { port: int.public(), host: str.public(), zone: str.public().env("ZONE"), tags: list(str.public()) };
    const env = { APP_PORT: "80", HOST: "h", ZONE: "z" };
    const injector = make({ host: "${HOST}.local", tags: ["${HOST}"] }, env).loadEnv("APP");

    expect(flatten(injector, { shape })).to.deep.equal({ port: 80, host: "h.local", zone: "z", tags: ["h"] });
    expect(explain(injector, "port", { shape })).to.deep.equal([{ value: 80, source: { variable: "APP_PORT" } }]);
  });

  it("holds through lazy and ref", () => {
    const part = config({ token: str.public() })(() => 1);
    const shape = { a: lazy(part), b: object({ shared: ref("c", part) }) };

    const printed = flatten(make({ a: { token: "x" }, c: { token: "y" } }), { shape });

    expect(printed).to.deep.equal({ "a.token": "x", "c.token": "y" });
  });

  it("lets diff compare the values in use", () => {
    const [before, after] = ["1", "2"].map((PORT) => make({ port: "${PORT}" }, { PORT }));

    expect(diff(before, after, { shape: { port: int.public() } })).to.deep.equal([
      { path: "port", before: 1, after: 2 },
    ]);
  });

  it("keeps its placeholder in a snapshot", () => {
    const injector = make({ port: "${PORT}" }, { PORT: "80" });

    expect(JSON.parse(snapshot(injector, { shape: { port: int.public() } }))).to.deep.equal({ port: "${PORT}" });
  });

  it("is quoted in an issue, with its variable", () => {
    const injector = make({ port: "${PORT}" }, { PORT: "eighty" });

    expect(issueOf(() => injector.get("port", int.public())).message).to.equal(
      '"eighty", from variable PORT, is not an integer',
    );
  });

  it("is left in a factory's error, unless the same text is a secret too", () => {
    const connect = config({ host: str.public(), user: str.public(), pin: secret })(({ host, user }) =>
      expect.fail(`${user} cannot reach ${host}`),
    );
    const injector = make({ host: "${HOST}", user: "admin", pin: "admin" }, { HOST: "db.internal" });

    expect(issueOf(() => injector.instantiate(connect)).message).to.include("[secret] cannot reach db.internal");
  });

  it("on an object leaves the secrets inside it masked", () => {
    const shape = { db: object({ host: str, pin: secret }).public(), more: dict(str).public() };
    const injector = make({ db: "${DB}", more: { password: "hunter2" } }, { DB: '{"host":"h","pin":"hunter2"}' });

    expect(flatten(injector, { shape })).to.deep.equal({
      db: '{"host":"h","pin":"[secret]"}',
      "more.password": "[secret]",
    });
  });

  it("gives way to .secret() on the same value", () => {
    const shape = { a: str.public(), b: secret };

    expect(flatten(make({ a: "hunter2", b: { $ref: "a" } }), { shape }).a).to.equal("[secret]");
  });

  it("does not show a secret that its text refers to", () => {
    const shape = { dsn: str.public(), pin: secret };
    const injector = make({ dsn: "me/${ref:pin}", pin: "hunter2" });

    expect(flatten(injector, { shape }).dsn).to.equal("me/${ref:pin}");
  });
});
