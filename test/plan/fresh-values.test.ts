import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { expect } from "chai";
import { config, lazy, object, ref, scoped } from "config-injector";
import { run } from "config-injector/run";
import { z } from "zod";
import { file, make } from "../support.js";

const id = z.string().default(() => randomUUID());

function counter() {
  let calls = 0;
  return () => ++calls;
}

describe("the value of a schema or a converter", () => {
  it("is made anew at each lazy call, and the first call gets the one that was checked", () => {
    const job = config({ id, serial: counter() })((args) => args);
    const next = make({ serial: 0 }).instantiate(lazy(job));

    const jobs = [next(), next(), next()];

    expect(new Set(jobs.map((each) => each.id)).size).to.equal(3);
    expect(jobs.map((each) => each.serial)).to.deep.equal([1, 2, 3]);
  });

  it("is made anew in each scope", async () => {
    const request = config({ id })((args) => args.id);
    const scopes = make({}).instantiate(scoped(request));

    const [first, second] = [await scopes.run({}, String), await scopes.run({}, String)];

    expect(first).to.have.length(36).and.not.equal(second);
  });

  for (const result of [undefined, null, false, 0]) {
    it(`is made once for each build if it is ${result}`, () => {
      let calls = 0;
      const value = () => (calls++, result);
      const next = make({ value: 1 }).instantiate(lazy(object({ value })));

      expect([next().value, next().value, calls]).to.deep.equal([result, result, 2]);
    });
  }

  it("causes no rebuild at a reload, unless a new input gives a new value", async () => {
    const path = file("c.json", { db: { port: 1 }, other: 1 });
    const db = ref(
      "db",
      config({ id, port: z.coerce.number() })((args) => ({ ...args })),
    );
    const app = await run(make({}).loadFile(path), { db }, { signals: false, exit: false });
    const reloaded = async (data: object) => {
      writeFileSync(path, JSON.stringify(data));
      await app.reload();
      return app.current.db;
    };
    const first = app.current.db;

    expect(await reloaded({ db: { port: 1 }, other: 2 })).to.equal(first);
    expect(await reloaded({ db: { port: "1" }, other: 2 })).to.equal(first);
    expect(await reloaded({ db: { port: 2 }, other: 2 })).to.include({ port: 2 });
    await app.stop();
  });
});
