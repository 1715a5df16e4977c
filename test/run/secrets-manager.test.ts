import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { expect } from "chai";
import { exampleProject, filesOf } from "../examples.js";
import { Postgres } from "../postgres.js";
import { type Files, pause, start, tsx, until } from "../support.js";

const recipe = filesOf("docs/guides/aws-secrets-manager.md");

/** A secret in the shape that RDS writes. */
const rdsSecret = (username: string, password: string, port = 5432) => ({
  engine: "postgres",
  host: "127.0.0.1",
  username,
  password,
  dbname: "postgres",
  port,
});
const asString = (secret: object) => ({ SecretString: JSON.stringify(secret) });
const asBinary = (secret: object) => ({ SecretBinary: Buffer.from(JSON.stringify(secret)).toString("base64") });

/** Runs a program against a stand-in on loopback, which answers with `store.answer` or else refuses. */
async function withStandIn(files: Files, answer: object) {
  const store = { answer: answer as object | undefined, asked: new Set<string>() };
  const standIn = createServer((request, response) => {
    void text(request).then((body) => {
      store.asked.add(`${request.headers["x-amz-target"] as string} ${JSON.parse(body).SecretId}`);
      response
        .writeHead(store.answer ? 200 : 400, { "content-type": "application/x-amz-json-1.1" })
        .end(JSON.stringify(store.answer ?? { __type: "ResourceNotFoundException", message: "no such secret" }));
    });
  }).listen(0, "127.0.0.1");
  await once(standIn, "listening");
  const cwd = exampleProject(files);
  // With its address, region and keys given, the client looks nothing up anywhere else.
  const env = {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${(standIn.address() as AddressInfo).port}`,
    AWS_REGION: "us-east-1",
    AWS_ACCESS_KEY_ID: "test",
    AWS_SECRET_ACCESS_KEY: "test",
    AWS_EC2_METADATA_DISABLED: "true",
    HOME: cwd,
  };
  const running = start([...tsx, "main.ts"], { cwd, env });
  void running.ended.then(() => standIn.close());
  return { ...running, store };
}

describe("the recipe for AWS Secrets Manager", () => {
  it("follows a rotation that adds a field or stores bytes, and keeps the last good secret meanwhile", async () => {
    const main = `import { config, int, secret, str } from "config-injector"; import { run } from "config-injector/run";
      import { injector } from "./secrets.js";
      const args = { host: str, port: int, user: str, password: secret, database: str };
      const db = config(args, { dispose: clearInterval })(({ user, password }) => {
        console.log("open", user, password.length);
        return setInterval(() => {}, 1000);
      });
      await run(injector, { db }, { refresh: "50ms", onError: (error) => console.error(error.message) });`;
    const first = asString(rdsSecret("blue", "first-password"));
    const { child, seen, ended, store } = await withStandIn({ ...recipe, "main.ts": main }, first);

    try {
      await until(() => seen.stdout.includes("open blue"));
      store.answer = undefined;
      await until(() => seen.stderr.includes("db: ${rds:production/db} failed: no such secret"));
      store.answer = asString({ ...rdsSecret("green", "second-password"), masterarn: "arn:aws:secretsmanager:master" });
      await until(() => seen.stdout.includes("open green"));
      store.answer = asBinary(rdsSecret("red", "pässword"));
      await until(() => seen.stdout.includes("open red"));
    } finally {
      child.kill("SIGTERM");
    }

    expect([await ended, seen.stdout]).to.deep.equal([0, "open blue 14\nopen green 15\nopen red 8\n"]);
    expect([...store.asked]).to.deep.equal(["secretsmanager.GetSecretValue production/db"]);
  });

  it("moves its pool to the new user of a PostgreSQL server", async function () {
    const postgres = await Postgres.create(this);
    const users = "SELECT string_agg(usename, ',') AS names FROM pg_stat_activity WHERE usename <> 'notes'";
    const secretOf = (user: string) => asString(rdsSecret(user, `${user}-password`, postgres.port));
    await postgres.query("CREATE USER blue PASSWORD 'blue-password'; CREATE USER green PASSWORD 'green-password'");
    const main = recipe["main.ts"]!.replace('"5m"', '"50ms"');
    const { child, seen, ended, store } = await withStandIn({ ...recipe, "main.ts": main }, secretOf("blue"));

    try {
      for (const user of ["blue", "green"]) {
        store.answer = secretOf(user);
        while ((await postgres.query(users))[0].names !== user && child.exitCode === null) await pause(20);
      }
      expect(child.exitCode, seen.stderr).to.equal(null);
      child.kill("SIGTERM");
      expect(await ended).to.equal(0);
    } finally {
      child.kill("SIGKILL");
      await postgres.remove();
    }
  });
});
