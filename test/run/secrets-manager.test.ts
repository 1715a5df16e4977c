import { once } from "node:events";
import { readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect } from "chai";
import { project, root, start, tsx, until } from "../support.js";

const recipe = /^\/\/ secrets\.ts\n([^]*?)^```/m.exec(readFileSync(join(root, "docs/running.md"), "utf8"))![1]!;

describe("the recipe for AWS Secrets Manager", () => {
  it("follows a rotation, and keeps the last good secret while the store refuses", async () => {
    let stored: object | undefined = { user: "blue", password: "first-password" };
    const asked = new Set<string>();
    const standIn = createServer((request, response) => {
      void text(request).then((body) => {
        asked.add(`${request.headers["x-amz-target"] as string} ${JSON.parse(body).SecretId}`);
        const answer = stored
          ? { SecretString: JSON.stringify(stored) }
          : { __type: "ResourceNotFoundException", message: "no such secret" };
        response
          .writeHead(stored ? 200 : 400, { "content-type": "application/x-amz-json-1.1" })
          .end(JSON.stringify(answer));
      });
    }).listen(0, "127.0.0.1");
    await once(standIn, "listening");
    const cwd = project({
      "secrets.ts": recipe,
      "main.ts": `import { config, secret, str } from "config-injector"; import { run } from "config-injector/run";
        import { injector } from "./secrets.js";
        const db = config({ user: str, password: secret }, { dispose: clearInterval })(({ user, password }) => {
          console.log("open", user, password.length);
          return setInterval(() => {}, 1000);
        });
        await run(injector, { db }, { refresh: "50ms", onError: (error) => console.error(error.message) });`,
    });
    symlinkSync(join(root, "node_modules/@aws-sdk"), join(cwd, "node_modules/@aws-sdk"));
    // With its address, region and keys given, the client looks nothing up anywhere else.
    const env = {
      AWS_ENDPOINT_URL: `http://127.0.0.1:${(standIn.address() as any).port}`,
      AWS_REGION: "us-east-1",
      AWS_ACCESS_KEY_ID: "test",
      AWS_SECRET_ACCESS_KEY: "test",
      AWS_EC2_METADATA_DISABLED: "true",
      HOME: cwd,
    };
    const { child, seen, ended } = start([...tsx, "main.ts"], { cwd, env });

    try {
      await until(() => seen.stdout.includes("open blue"));
      stored = undefined;
      await until(() => seen.stderr.includes("db: ${aws:production/db} failed: no such secret"));
      stored = { user: "green", password: "second-password" };
      await until(() => seen.stdout.includes("open green"));
    } finally {
      child.kill("SIGTERM");
      standIn.close();
    }

    expect([await ended, seen.stdout]).to.deep.equal([0, "open blue 14\nopen green 15\n"]);
    expect([...asked]).to.deep.equal(["secretsmanager.GetSecretValue production/db"]);
  });
});
