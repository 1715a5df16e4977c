import { expect } from "chai";
import Fastify from "fastify";
import { pino } from "pino";
import { issueOf, make } from "./support.js";

describe("a section in a framework", () => {
  it("can be pino's options, its bindings, or what it logs", () => {
    const injector = make({ log: { base: null, timestamp: false }, db: { host: "h" }, call: { method: "GET" } });
    const lines: string[] = [];
    const logger = pino(injector.log, { write: (line) => void lines.push(line.trim()) });

    logger.info(injector.db);
    logger.info(injector.call, "sent");
    logger.child(injector.db).info({ call: injector.call });

    expect(lines).to.deep.equal([
      '{"level":30,"host":"h"}',
      '{"level":30,"method":"GET","msg":"sent"}',
      '{"level":30,"host":"h","call":{"method":"GET"}}',
    ]);
  });

  it("can decorate Fastify", () => {
    const app: any = Fastify();

    app.decorate("settings", make({ db: { host: "h" } }).db);

    expect(app.settings.host).to.equal("h");
  });

  it("gives a key of such a name, and still refuses other missing ones", () => {
    const injector = make({ onModuleInit: 1, msg: "hello" });

    expect([injector.onModuleInit, injector.msg, injector.onModuleDestroy]).to.deep.equal([1, "hello", undefined]);
    for (const key of ["socket", "headers", "onStart"]) expect(issueOf(() => injector[key]).code).to.equal("missing");
  });
});
