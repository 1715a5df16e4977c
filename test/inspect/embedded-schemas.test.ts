import { Ajv } from "ajv";
import { expect } from "chai";
import { json } from "config-injector";
import { toSchema } from "config-injector/inspect";
import languageService from "vscode-json-languageservice";
import { z } from "zod";
import { make } from "../support.js";

const { getLanguageService, TextDocument } = languageService;

/** What an editor marks in a file that has this value. */
async function marks(builder: any, value: unknown, partial = false) {
  const schema = toSchema({ value: builder }, { partial });
  const service = getLanguageService({});
  service.configure({ schemas: [{ uri: "schema:app", fileMatch: ["*.json"], schema: structuredClone(schema) }] });
  const document = TextDocument.create("file:///c.json", "json", 1, JSON.stringify({ value }));
  const found = await service.doValidation(document, service.parseJSONDocument(document));
  expect(new Ajv({ strict: false }).validate(schema, { value }), "ajv agrees").to.equal(found.length === 0);
  return found.map(({ range }) => document.getText(range));
}

describe("a json() schema in an editor", () => {
  const [$id, $schema] = ["https://example.org/tree.json", "https://json-schema.org/draft/2020-12/schema"];
  const n = { type: "number" };
  const schemas = {
    "its $id": { $id, properties: { a: { $ref: $id }, n } },
    "its $id and a pointer": {
      $id,
      properties: { a: { $ref: `${$id}#/$defs/x` } },
      $defs: { x: { properties: { n } } },
    },
    "a relative address": { $id, properties: { a: { $ref: "tree.json#" }, n } },
    "a URN": { $id: "urn:example:tree", properties: { a: { $ref: "urn:example:tree" }, n } },
    "an inner $id": {
      $id,
      properties: {
        a: { $ref: "b.json" },
        b: { $id: "b.json", properties: { n: { $ref: "#/$defs/n" } }, $defs: { n } },
      },
    },
    "an anchor": { $schema, properties: { a: { $ref: "#b" }, b: { $anchor: "b", properties: { n } } } },
    "a draft-07 anchor": { properties: { a: { $ref: "#b" }, b: { $id: "#b", properties: { n } } } },
    "a key that is named like a keyword": {
      properties: { a: { $ref: "#/properties/enum" }, enum: { properties: { n: { $ref: "#/$defs/a%20b" } } } },
      $defs: { "a b": n },
    },
  };

  for (const [name, schema] of Object.entries(schemas)) {
    it(`follows a reference by ${name}`, async () => {
      expect(make({ value: { a: { n: "x" } } }).check({ value: json(schema) })).to.have.length(1);
      expect(await marks(json(schema), { a: { n: 1 } })).to.deep.equal([]);
      expect(await marks(json(schema), { a: { n: "x" } })).to.deep.equal(['"x"']);
    });
  }

  it("allows what planning does", async () => {
    const pair = json(z.toJSONSchema(z.tuple([z.string().regex(/^[\w-.]+$/), z.number().multipleOf(0.01)])));

    expect(await marks(pair, ["a", 0.07])).to.deep.equal([]);
    expect(await marks(pair, ["a", "b"])).not.to.deep.equal([]);
  });
});

describe("a Standard JSON Schema in an editor", () => {
  const db = z.object({
    host: z.string(),
    port: z.coerce.number().optional(),
    tags: z.preprocess((text) => String(text).split(","), z.array(z.string())).optional(),
    level: z.number().catch(0).optional(),
    password: z.string().default("hunter2"),
  });

  it("marks a wrong value and a missing key", async () => {
    expect(await marks(db, { host: 1 })).to.deep.equal(["1"]);
    expect(await marks(db, {})).not.to.deep.equal([]);
    expect(await marks(db, { host: 1 }, true)).to.deep.equal(["1"]);
  });

  it("allows placeholders, references, layers and what the schema converts", async () => {
    for (const value of [
      "${DB}",
      { $ref: "db" },
      { host: { $ref: "host" } },
      { host: "h", port: "1", tags: "a,b", level: "x" },
    ]) {
      expect(await marks(db, value)).to.deep.equal([]);
    }
    expect(await marks(db, { port: 1 }, true)).to.deep.equal([]);
  });

  it("holds no default", () => {
    expect(JSON.stringify(toSchema({ db }))).not.to.include("hunter2");
  });
});
