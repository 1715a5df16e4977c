import { inspect } from "node:util";
import { expect } from "chai";
import {
  arg,
  computed,
  config,
  date,
  dict,
  int,
  json,
  list,
  literal,
  object,
  oneOf,
  secret,
  str,
  url,
} from "config-injector";
import * as v from "valibot";
import { everything, file, make, thrown } from "../support.js";

const SECRET = "hunter2-Zq81-long";

describe("secrets", () => {
  const routes: Record<string, () => [any, string]> = {
    "a variable": () => [make({ a: "${V}" }, { V: SECRET }), "a"],
    "part of a value": () => [make({ a: "x${V}" }, { V: SECRET }), "a"],
    loadEnv: () => [make({}, { APP_A: SECRET }).loadEnv("APP"), "a"],
    "a file": () => [make({ a: `\${file:${file("s", SECRET)}}` }), "a"],
    "a resolver": () => [make({ a: "${vault:x}" }, {}, { resolvers: { vault: () => SECRET } }), "a"],
    "a key's name": () => [make({ dbPassword: SECRET }), "dbPassword"],
    "a key above": () => [make({ secrets: { a: SECRET } }), "secrets.a"],
    "a default under such a key": () => [make({ api_key: `\${U:-${SECRET}}` }), "api_key"],
    "a URL": () => [make({ a: `x y://user:${SECRET}@host` }), "a"],
    "a reference to one": () => [make({ token: SECRET, a: "${ref:token}" }), "a"],
    "a reference from one": () => [make({ a: SECRET, token: { $ref: "a" } }), "token"],
    "a computed value": () => [make({ token: SECRET, a: computed((top) => `x${top.token}`) }), "a"],
  };
  const fail = (value: unknown) => {
    throw new Error(`cannot use ${String(value)}`);
  };
  const refusers = [
    int,
    url,
    date,
    literal("a"),
    str.max(1),
    list(int),
    object({}),
    oneOf({ a: config()(() => 1) }),
    json({ type: "number" }),
    v.number(),
    JSON.parse,
    fail,
  ];

  for (const [route, setUp] of Object.entries(routes)) {
    it(`keeps one from ${route} out of errors and printing`, () => {
      const [injector, path] = setUp();
      const errors = refusers.map((builder) => thrown(() => injector.get(path, builder)));
      expect(everything(errors) + inspect(injector, { depth: null }) + JSON.stringify(injector)).not.to.include(
        "hunter2",
      );
    });
  }

  it("keeps them from a printer that ignores inspect.custom, as console.dir and assert do", () => {
    const injector = make({ db: { password: "hunter2" } }, { TOKEN: "k9tail" });
    injector.get("db.password");

    expect(inspect([injector, injector.db], { customInspect: false, depth: null })).not.to.match(/hunter2|k9tail/);
  });

  it("keeps a .secret() argument out of errors, at any depth", () => {
    const injector = make({ pin: SECRET, box: { a: [SECRET] } });
    const errors = [
      thrown(() => injector.get("pin", int.secret())),
      thrown(() => injector.get("box", object({ a: list(arg(fail)) }).secret())),
    ];
    expect(everything(errors)).not.to.include("hunter2");
  });

  it("scrubs its message about a factory's error, and leaves the cause untouched", () => {
    const injector = make({ pin: SECRET, dsn: "${DSN}" }, { DSN: "pg://u:p%40ss@h/db" });
    const factory = config({ pin: secret, dsn: str })(({ pin }) =>
      fail(`${pin.toUpperCase().slice(0, 10)} or p@ss here`),
    );
    const error = thrown(() => injector.instantiate(factory));
    expect(error.message).to.include("cannot use [secret] or [secret] here");
    expect((error.cause as Error).message).to.include("HUNTER2");
  });

  it("masks the password in each kind of connection string, and under each kind of name", () => {
    const texts = [
      'Server=x;Pwd="a;hunter2"',
      "host=x password='a hunter2'",
      "u:hunter2@tcp(h:3306)/db",
      "jdbc:oracle:thin:u/hunter2@h:1521",
      "AccountKey=hunter2",
      "pg://u:a hunter2@h",
      "https://hunter2@h/x",
      "https://hunter2@h/x pg://u:hunter2@h",
      "pg://u:hunter2@h\nhttps://hunter2@h/x",
      '{"password": "hunter2"}',
    ];
    const names = ["private_key_pem", "apiKeyProd", "GITHUB_TOKEN_RO", "tokenValue", "dbpass", "jwtKey"];
    expect(
      JSON.stringify(make({ texts, ...Object.fromEntries(names.map((name) => [name, "hunter2"])) })),
    ).not.to.include("hunter2");
  });

  it("keeps out what arrives as an explicit argument, converted, or as a key", () => {
    const actions = [
      () =>
        make().instantiate(
          config({ pin: secret })(({ pin }) => fail(pin)),
          { pin: "4829130" },
        ),
      () => make({ pin: "04829130" }).instantiate(config({ pin: int.secret() })(({ pin }) => fail(pin))),
      () => make({ "password:4829130": null }).instantiate(object({})),
      () => make({ v: "${V}" }, { V: '{"4829130": "x"}' }).get("v", dict(int)),
      () =>
        make({ v: "${V}" }, { V: '{"4829130": 1}' }).get("v", json({ type: "object", additionalProperties: false })),
      () =>
        make({ v: "${V}" }, { V: '{"4829130": 1}' }).get(
          "v",
          json({ type: "object", additionalProperties: { type: "string" } }),
        ),
      () => make().loadFile(file("c.cjs", "exports.password = x4829130")),
    ];
    for (const action of actions) expect(thrown(action).message).not.to.include("4829130");
  });

  it("does not blot a short value out of an address", () => {
    expect(
      thrown(() => make({ n: "${N}" }, { N: "1" }).instantiate(config({ n: int })(() => fail("127.0.0.1")))).message,
    ).to.include("127.0.0.1");
  });

  it("masks no more than it must", () => {
    const plain = {
      maxTokens: 5,
      padToken: 0,
      tokenizer: "bpe",
      key: "k",
      password: "${PW}",
      dsn: "pg://${U:-me}:${PW}@h:1/db",
      page: "http://h:80/@me",
      secret: null,
    };
    expect(make(plain).toJSON()).to.deep.equal(plain);
    expect(
      make({ a: "pg://u:p@ss@${HOST}/db?sslpassword=x&y=1", token: "${T:-dev}", b: "Server=h;Password=x;" }).toJSON(),
    ).to.deep.equal({
      a: "pg://u:[secret]@${HOST}/db?sslpassword=[secret]&y=1",
      token: "${T:-[secret]}",
      b: "Server=h;Password=[secret];",
    });
  });
});
