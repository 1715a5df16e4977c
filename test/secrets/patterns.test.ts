import { expect } from "chai";
import { bool, config, dict, int, list, object, oneOf, secret, str } from "config-injector";
import { diff, explain, flatten, snapshot } from "config-injector/inspect";
import { params } from "config-injector/params";
import { everything, issueOf, loaded, make, summary, thrown } from "../support.js";

/** All that the library says of a configuration whose values are no booleans. */
function allOutput(data: Record<string, unknown>) {
  const injector = make(data);
  const paths = Object.keys(flatten(injector));
  const issues = paths.map((path) => thrown(() => injector.get(path, bool)));
  return everything([injector.toJSON(), snapshot(injector), issues, paths.map((path) => explain(injector, path))]);
}

describe("a key's name", () => {
  const names = "APP_KEY appKey hmacKey cipher_key consumerKey salt hashSalt pepper basicAuth requirepass mnemonic";
  for (const name of names.split(" ")) {
    it(`${name} masks a literal`, () => {
      expect(allOutput({ [name]: "hunter2" })).not.to.include("hunter2");
    });
  }

  it("auth masks a single value or a list of them, through a reference too", () => {
    const data = { redis: { auth: "hunter2" }, http: { auth: ["me", "hunter2"] } };
    const referring = { raw: "hunter2", salt: { $ref: "raw" } };

    expect(allOutput(data) + JSON.stringify(make(referring))).not.to.include("hunter2");
  });

  it("that ends in key masks what looks generated, and a webhook's masks its address", () => {
    const data = { mailKey: "hunter2a9Xk41mQ7zz", slackWebhookUrl: "https://example.com/hunter2" };

    expect(allOutput(data)).not.to.include("hunter2");
  });

  it("leaves ordinary settings as they are", () => {
    const data = {
      auth: { provider: "google", timeout: 5 },
      proxy: { auth: "basic" },
      author: "me",
      saltRounds: 10,
      primaryKey: "id",
      sort_key: "created_at_timestamp",
      publicKey: "a9Xk41mQ7zzb8Yl52nR",
      webhook: { retries: 3 },
    };

    expect(make(data).toJSON()).to.deep.equal(data);
  });

  it("does not make a secret of a count or a size", () => {
    const data = { num_experts_per_token: 2, samplesPerPass: 4096, max_token: "512", pass: 2, passwordMinLength: 12 };

    expect(make(data).toJSON()).to.deep.equal(data);
    expect(JSON.parse(snapshot(make(data), { shape: { numExpertsPerToken: int } }))).to.deep.equal(data);
  });

  it("masks a parameter's default by the same rules", () => {
    const defaults = params("namesTest", { tokensPerPass: int.default(4096), salt: str.default("hunter2") });

    expect(JSON.stringify(defaults)).to.equal('{"tokensPerPass":4096,"salt":"[secret]"}');
  });

  it("does not blot a count out of a factory's error", () => {
    const model = config({ numExpertsPerToken: int })((args) => expect.fail(`only ${args.numExpertsPerToken}`));

    expect(issueOf(() => make({ num_experts_per_token: 2 }).instantiate(model)).message).to.include("only 2");
  });

  it("still masks a number that may be a password, and text under a count's name", () => {
    const data = { db_pass: 48291, token: 48291, password: 4, max_token: "x48291" };

    expect(Object.values(make(data).toJSON())).to.deep.equal(Array(4).fill("[secret]"));
  });
});

describe("a secret inside text", () => {
  const pem = (kind: string) => `-----BEGIN ${kind}-----\nhunter2+/=\nhunter2\n-----END ${kind}-----`;
  const texts: [string, string][] = [
    [pem("PRIVATE KEY"), "[secret]"],
    [`${pem("RSA PRIVATE KEY")}\nrest`, "[secret]\nrest"],
    [pem("PGP PRIVATE KEY BLOCK"), "[secret]"],
    ["https://hooks.slack.com/services/T0/B0/hunter2", "https://hooks.slack.com/[secret]"],
    ["https://discord.com/api/webhooks/1/hunter2", "https://discord.com/api/webhooks/[secret]"],
    ["https://acme.webhook.office.com/webhookb2/hunter2", "https://acme.webhook.office.com/[secret]"],
    ["https://api.telegram.org/bot1:hunter2/send", "https://api.telegram.org/bot[secret]/send"],
    ["Bearer hunter2", "Bearer [secret]"],
    ["Basic hunter2A==", "Basic [secret]"],
    ["curl -H 'X-Api-Key: hunter2' x", "curl -H 'X-Api-Key: [secret]' x"],
    ["Authorization: Token hunter2", "Authorization: [secret]"],
    ["https://h/a?sv=1&sig=hunter2%3D&se=2", "https://h/a?sv=1&sig=[secret]&se=2"],
    ["https://h/a?X-Amz-Signature=hunter2", "https://h/a?X-Amz-Signature=[secret]"],
    ["https://h/a?key=hunter2", "https://h/a?key=[secret]"],
    ["Password=a hunter2;", "Password=[secret];"],
    ["Server=h; Pwd=a&b hunter2", "Server=h; Pwd=[secret]"],
    ["Driver=x;PWD={a;hunter2};UID=me", "Driver=x;PWD=[secret];UID=me"],
    ['Password="a""hunter2";x=1', 'Password="[secret]";x=1'],
    ['Password="""hunter2";x=1', 'Password="[secret]";x=1'],
    ["host=h password=hunter2 port=1", "host=h password=[secret] port=1"],
  ];
  for (const [text, masked] of texts) {
    it(`is masked in ${JSON.stringify(text.slice(0, 40))}`, () => {
      expect(make({ text }).toJSON()).to.deep.equal({ text: masked });
      expect(allOutput({ text })).not.to.include("hunter2");
    });
  }

  it("is not seen in ordinary text", () => {
    const data = [
      "-----BEGIN CERTIFICATE-----\nabc=\n-----END CERTIFICATE-----",
      "https://example.com/webhooks/stripe",
      "https://example.com/docs/hooks/use-state",
      "Bearer of news",
      "Basic settings",
      "Bearer ${TOKEN}",
      "https://h/a?max_token=5&design=x",
      "Note: a password is needed",
      'Password="";x=1',
    ];

    expect(make({ data }).toJSON()).to.deep.equal({ data });
  });
});

describe("a secret in an object that is given as text", () => {
  const shape = { db: object({ user: str, pin: secret }) };
  const DB = '{"user":"a","pin":"hunter2"}';

  it("keeps its variable a placeholder under expand, wherever that is used", () => {
    const injectors = [
      make({ db: "${DB}", copy: "${DB}" }, { DB }),
      make({}, { APP_DB: DB }).loadEnv("APP"),
      make({ db: '{"user":"${U}","pin":"${P}"}' }, { U: "a", P: "hunter2" }),
    ];

    const saved = injectors.map((injector) => JSON.parse(snapshot(injector, { shape, expand: true })));

    expect(saved).to.deep.equal([
      { db: "${DB}", copy: "${DB}" },
      { db: "${APP_DB}" },
      { db: '{"user":"a","pin":"${P}"}' },
    ]);
  });

  it("does so at any depth, and in a list between commas", () => {
    const deep = { all: list(oneOf({ db: config({ pin: secret })(() => 1) })), pins: list(secret) };
    const injector = make({ all: "${ALL}", pins: "${PINS}" }, { ALL: '[{"type":"db","pin":1234}]', PINS: "a,b" });

    const saved = JSON.parse(snapshot(injector, { shape: deep, expand: true }));

    expect(saved).to.deep.equal({ all: "${ALL}", pins: "${PINS}" });
  });

  it("is masked where it is written out, and the rest is shown", () => {
    const injector = make({ db: DB });

    expect(flatten(injector, { shape })).to.deep.equal({ db: '{"user":"a","pin":"[secret]"}' });
    expect(JSON.parse(snapshot(injector, { shape }))).to.deep.equal({ db: '{"user":"a","pin":"${DB_PIN}"}' });
  });

  it("does not keep a variable with no secret in it from being expanded", () => {
    const injector = make({ db: "${DB}" }, { DB: '{"user":"a"}' });

    expect(JSON.parse(snapshot(injector, { shape, expand: true }))).to.deep.equal({ db: '{"user":"a"}' });
  });
});

describe("the keys of a secret dict", () => {
  const shape = { users: dict(int).secret() };

  it("are masked in issues, at any depth", () => {
    const injector = make({ users: { hunter2: "x" }, box: { a: { hunter2: { n: 1 } } }, apiKeys: { hunter2: "x" } });

    const issues = injector.check({ ...shape, box: object({ a: dict(object({})) }).secret(), apiKeys: dict(int) });

    expect(summary(issues)).to.deep.equal([
      'invalid users["[secret]"]',
      'unknown-key box.a["[secret]"].n',
      'invalid apiKeys["[secret]"]',
    ]);
  });

  it("are masked in what is printed and saved", () => {
    const injector = make({ users: { hunter2: 1 } });

    expect(flatten(injector, { shape })).to.deep.equal({ users: "[secret]" });
    expect(diff(injector, injector.fork({ users: { hunter3: 2 } }), { shape })).to.deep.equal([
      { path: "users", before: "[secret]", after: "[secret]" },
    ]);
  });

  it("load back from one variable", () => {
    const saved = snapshot(make({ users: { hunter2: 1 } }), { shape });

    const copy = loaded("s.json", saved, { USERS: '{"hunter2": 1}' });

    expect(saved).not.to.include("hunter2");
    expect(copy.get("users", shape.users)).to.deep.equal({ hunter2: 1 });
  });

  it("are masked in a factory's error", () => {
    const login = config(shape)(({ users }) => expect.fail(`unknown ${Object.keys(users).join()}`));

    expect(issueOf(() => make({ users: { hunter2: 1 } }).instantiate(login)).message).to.include("unknown [secret]");
  });

  it("are shown if only the values are secret", () => {
    const injector = make({ users: { ada: "hunter2" } });

    expect(flatten(injector, { shape: { users: dict(secret) } })).to.deep.equal({ "users.ada": "[secret]" });
  });
});
