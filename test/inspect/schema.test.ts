import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { expect } from "chai";
import * as ci from "config-injector";
import { toSchema } from "config-injector/inspect";
import fc from "fast-check";
import languageService from "vscode-json-languageservice";
import { load } from "js-yaml";
import { folder, make, node, output, root } from "../support.js";

const { getLanguageService, TextDocument } = languageService;
const { config, int, oneOf, secret, str } = ci;
const postgres = config(
  { url: str.describe("Where the server is."), password: secret.default("hunter2") },
  { description: "A server" },
)(() => 1);
const memory = config({ size: int.default(1) })(() => 1);
const shape = {
  things: config({ port: int.min(1).describe("Where to listen."), store: oneOf({ postgres, memory }) })(() => 1),
};

describe("toSchema in an editor", () => {
  function editor(marked: string, partial = false) {
    const service = getLanguageService({});
    service.configure({
      schemas: [{ uri: "schema:app", fileMatch: ["*.json"], schema: toSchema(shape, { partial }) }],
    });
    const document = TextDocument.create("file:///c.json", "json", 1, marked.replace("|", ""));
    const [parsed, cursor] = [service.parseJSONDocument(document), document.positionAt(marked.indexOf("|"))];
    return {
      offers: async () => (await service.doComplete(document, cursor, parsed))!.items.map((item) => item.label),
      hover: async () => JSON.stringify((await service.doHover(document, cursor, parsed))?.contents),
      marks: async () => (await service.doValidation(document, parsed)).map(({ range }) => document.getText(range)),
    };
  }

  it("completes keys and type names", async () => {
    expect(await editor("{|}").offers()).to.include("things");
    expect(await editor('{"things": {|}}').offers()).to.include.members(["port", "store"]);
    expect(await editor('{"things": {"store": {"type": |}}}').offers()).to.include.members(['"postgres"', '"memory"']);
    expect(await editor('{"things": {"store": {"type": "postgres", |}}}').offers())
      .to.include("url")
      .and.not.include("size");
  });

  it("shows descriptions", async () => {
    expect(await editor('{"things": {"po|rt": 1}}').hover()).to.include("Where to listen");
    expect(await editor('{"things": {"store": {"type": "postgres", "u|rl": ""}}}').hover()).to.include(
      "Where the server is",
    );
  });

  it("marks a wrong key, type or value, and nothing else", async () => {
    const marks = (things: string, partial = false) => editor(`{"things": ${things}}`, partial).marks();
    expect(await marks('{"port": "${PORT}", "store": {"$ref": "db"}}')).to.deep.equal([]);
    expect(await marks('{"port": 1, "store": {"type": "memory", "url": ""}}')).to.deep.equal(['"url"']);
    expect(await marks('{"port": 0, "prot": 1, "store": {"type": "disk"}}')).to.have.members(["0", '"prot"', '"disk"']);
    expect([await marks('{"port": 1}'), await marks('{"store": {"size": 2}}', true)]).to.deep.equal([['"things"'], []]);
  });

  it("holds no secret default", () => {
    expect(JSON.stringify(toSchema(shape))).not.to.include("hunter2");
  });
});

describe("toSchema", () => {
  it("accepts every config that planning accepts", () => {
    const inner = config({ a: int.default(1) }, { name: "inner" })(() => 1);
    const user = {
      type: "object",
      properties: { a: { $ref: "#/definitions/text" } },
      definitions: { text: { type: "string", maxLength: 1 } },
    };
    const leaves = [
      str,
      str.min(2).pattern(/^\d+$/),
      int,
      int.max(1),
      ci.float,
      ci.bigint,
      ci.bool,
      ci.duration,
      ci.date,
      ci.url,
      ci.path,
      RegExp,
      ci.literal("a-b", "1", "true"),
      ci.literal(1, false, null),
      ci.json(),
      ci.json(user),
      inner,
      oneOf({ inner, "a-b": memory }),
      JSON.stringify,
    ];
    const { builder } = fc.letrec<{ builder: any }>((tie) => ({
      builder: fc.oneof(
        { maxDepth: 2 },
        { weight: 4, arbitrary: fc.constantFrom(...leaves) },
        tie("builder").chain((b) =>
          fc.constantFrom(
            ci.list(b),
            ci.list(b).min(1),
            ci.dict(b),
            ci.object({ a: b }),
            ci.lazy(b),
            ci.arg(b).optional(),
            ci.arg(b).nullable(),
            ci.arg(b).env("ONE"),
          ),
        ),
      ),
    }));
    const atoms = [
      undefined,
      null,
      true,
      false,
      0,
      1,
      2.5,
      12,
      "",
      "1",
      " 1 ",
      "1e0",
      "1_0",
      "YES",
      "off",
      "A_B",
      "inner",
      "2s",
      "2024-01-01",
      "https://h",
      "1,2",
      "[1]",
      '{"a": 1}',
      "${ONE}",
      "$ONE",
      "$$X",
      "x$<ONE>",
      "${ref:one}",
      { $ref: "one" },
      { $ref: "empty", $comment: "" },
      { $unset: true },
      {},
      [],
      { type: "INNER" },
      { type: "${ref:name}", a: "1" },
      { type: { $ref: "name" } },
    ];
    const wrapped = atoms.flatMap((a) => [
      [a ?? 1],
      { a },
      { a, $comment: "", $replace: true },
      { $append: [a ?? 1] },
      [{ a }],
    ]);
    let accepted = 0;
    fc.assert(
      fc.property(builder, (b) => {
        const validators = [false, true].map((partial) =>
          new Ajv({ strict: false }).compile(toSchema({ value: b }, { partial })),
        );
        for (const value of [...atoms, ...wrapped]) {
          const data = JSON.parse(JSON.stringify({ value, one: 1, empty: {}, name: "inner" }));
          if (make(data, { ONE: "1" }).check({ value: b }).length > 0) continue;
          accepted++;
          for (const validate of validators) expect(validate(data), JSON.stringify(value)).to.equal(true);
        }
      }),
      { numRuns: 120 },
    );
    expect(accepted).to.be.above(2000);
  });

  it("is up to date for each sample, whose files point to it and pass it", () => {
    const fresh = folder();
    output(node(["scripts/schemas.js", fresh]));
    for (const name of readdirSync(fresh)) {
      expect(readFileSync(join(root, "schemas", name), "utf8"), "run: npm run schemas").to.equal(
        readFileSync(join(fresh, name), "utf8"),
      );
    }
    const files = readdirSync(join(root, "samples"), { recursive: true, encoding: "utf8" }).filter(
      (name) => /(?<!tsconfig)\.(json|yaml)$/.test(name) && !name.includes("runs"),
    );
    expect(files.length).to.be.at.least(5);
    for (const name of files) {
      const data: any = load(readFileSync(join(root, "samples", name), "utf8"));
      const schema = JSON.parse(readFileSync(join(root, "samples", name, "..", data.$schema), "utf8"));
      expect(new Ajv({ strict: false }).validate(schema, data), name).to.equal(true);
    }
  });
});
