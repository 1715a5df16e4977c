// What the README says of other libraries, run against them.
import { asFunction, createContainer } from "awilix";
import { expect } from "chai";
import { z } from "zod";
import { folder, node, output, pause, root } from "./support.js";

describe("the README's comparisons", () => {
  it("zod's issue has a path, and no file or line", () => {
    const { error } = z.object({ port: z.number() }).safeParse({ port: "x" });

    expect(error!.issues[0]).to.have.all.keys("expected", "code", "path", "message");
  });

  it("awilix finds a missing dependency when it resolves, after earlier factories have run", () => {
    const log: string[] = [];
    const container = createContainer().register({
      pool: asFunction(() => log.push("pool")),
      server: asFunction(({ pool, mailer }) => [pool, mailer]),
    });

    expect(() => container.resolve("server")).to.throw("Could not resolve 'mailer'");
    expect(log).to.deep.equal(["pool"]);
  });

  it("awilix closes a pool while the server that needs it is still closing", async () => {
    const log: string[] = [];
    const container = createContainer().register({
      pool: asFunction(() => ({}))
        .singleton()
        .disposer(() => log.push("pool")),
      server: asFunction(({ pool }) => ({ pool }))
        .singleton()
        .disposer(() => pause(1).then(() => log.push("server"))),
    });
    container.resolve("server");

    await container.dispose();

    expect(log).to.deep.equal(["pool", "server"]);
  });

  it("node-config passes over a misspelt key, and gives a variable as text", () => {
    const NODE_CONFIG_DIR = folder({
      "default.json": { host: "localhost", port: 80 },
      "production.json": { hots: "db.internal" },
      "custom-environment-variables.json": { port: "PORT" },
    });
    const program =
      'const config = require("config"); console.log(JSON.stringify([config.get("host"), config.get("port")]))';

    const result = node(["-e", program], { cwd: root, env: { NODE_CONFIG_DIR, NODE_ENV: "production", PORT: "81" } });

    expect([output(result), result.stderr]).to.deep.equal(['["localhost","81"]\n', ""]);
  });
});
