import { expect } from "chai";
import { config, float, int, json, list, object, str } from "config-injector";
import { diff, explain, flatten, snapshot } from "config-injector/inspect";
import { everything, loaded, make, thrown } from "../support.js";

describe("names that only look like a secret's", () => {
  const ordinary = [
    { noise: { salt: 0.02, pepper: 0.01 } },
    { saltAndPepper: [0.1, 0.25], salt: 1e-7, pepper: 0 },
    { tls: { secretName: "tls-cert" }, password_secret_name: "db-login", existingSecret: "redis" },
    { volumes: [{ name: "tls", secret: { secretName: "tls-cert", optional: true } }] },
    { valueFrom: { secretKeyRef: { name: "db", key: "url" } }, imagePullSecrets: [{ name: "registry" }] },
  ];
  for (const data of ordinary) {
    it(`prints ${JSON.stringify(data)}, and its snapshot loads with no variable`, () => {
      expect(make(data).toJSON()).to.deep.equal(data);
      expect(loaded("saved.json", snapshot(make(data))).get("")).to.deep.equal(data);
    });
  }

  it("prints them with a shape too", () => {
    const shape = { salt: float, secretName: str };
    const data = { salt: 0.02, secretName: "tls-cert" };
    expect(JSON.parse(snapshot(make(data), { shape }))).to.deep.equal(data);
  });

  it("still masks a real salt, a fraction as a password, and a secret beside a secret's name", () => {
    const data = { salt: 48151623, pepper: "0.5x", password: 0.25, secret: { secretName: "a", data: "hunter2" } };
    expect(JSON.stringify(make(data))).not.to.match(/48151623|0\.5x|0\.25|hunter2/);
  });

  it("opens a snapshot that has variables for them", () => {
    const stored = { noise: { salt: "${NOISE_SALT}" }, secretName: "${SECRET_NAME}" };
    const injector = loaded("saved.json", stored, { NOISE_SALT: "0.02", SECRET_NAME: "tls-cert" });
    expect([injector.get("noise.salt", float), injector.get("secretName")]).to.deep.equal([0.02, "tls-cert"]);
  });
});

describe("a value beside a secret's name", () => {
  const pairs = [
    { name: "DB_PASSWORD", value: "hunter2" },
    { Key: "Authorization", Value: "hunter2" },
    { ParameterKey: "ApiToken", ParameterValue: "hunter2" },
  ];
  for (const pair of pairs) {
    it(`is masked in ${JSON.stringify(pair)}`, () => {
      const [label, key] = Object.keys(pair) as [string, string];
      const injector = make({ env: [pair, { [label]: "LOG_LEVEL", [key]: "debug" }] });
      expect(injector.toJSON().env).to.deep.equal([
        { ...pair, [key]: "[secret]" },
        { [label]: "LOG_LEVEL", [key]: "debug" },
      ]);
      const failing = config({ env: json() })(({ env }) => expect.fail(JSON.stringify(env)));
      const shown = [
        snapshot(injector),
        flatten(injector),
        explain(injector, `env[0].${key}`),
        diff(make({}), injector),
        injector.check({ env: list(object({ [label]: str, [key]: int })) }),
        thrown(() => injector.instantiate(failing)).message,
      ];
      expect(everything(shown)).to.include("debug").and.not.include("hunter2");
    });
  }

  it("becomes a variable in a snapshot, and keeps its own variable unfilled", () => {
    const env = [pairs[0], { name: "API_TOKEN", value: "${T}" }];
    const saved = snapshot(make({ env }, { T: "t0ps3cret" }), { expand: true });
    expect(JSON.parse(saved).env.map(({ value }: any) => value)).to.deep.equal(["${ENV_0_VALUE}", "${T}"]);
  });

  it("makes the target of its reference secret", () => {
    const env = [
      { name: "DB_PASSWORD", value: "${ref:a}" },
      { name: "TOKEN", value: { $ref: "b" } },
    ];
    expect(make({ env, a: "hunter2", b: "hunter3" }).toJSON()).to.include({ a: "[secret]", b: "[secret]" });
  });

  it("is shown if its builder is public, or the name is a count's", () => {
    const shape = { a: object({ name: str, value: str.public() }) };
    const injector = make({ a: pairs[0], b: { name: "MAX_TOKENS", value: 100 } });
    expect(flatten(injector, { shape })).to.include({ "a.value": "hunter2", "b.value": 100 });
  });
});
