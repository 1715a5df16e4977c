// These tests load two language servers, so `npm run test:toolchains` runs them, and `npm test` does not.
import { Ajv } from "ajv";
import { expect } from "chai";
import * as ci from "config-injector";
import { toSchema } from "config-injector/inspect";
import fc from "fast-check";
import jsonService from "vscode-json-languageservice";
import yamlService from "yaml-language-server";
import { z } from "zod";
import { loaded, make } from "../support.js";

const { bool, config, date, dict, duration, int, lazy, list, literal, object, oneOf, secret, str, url } = ci;
const { TextDocument } = jsonService;

let files = 0;

/** A file in an editor, with the cursor at `^`. */
function opened(language: "json" | "yaml", shape: any, marked: string, partial = false) {
  const uri = `file:///${files++}.${language}`;
  const schemas = [{ uri: "schema:app", fileMatch: [`*.${language}`], schema: toSchema(shape, { partial }) }];
  const document = TextDocument.create(uri, language, 1, marked.replace("^", ""));
  const cursor = document.positionAt(marked.indexOf("^"));
  const describe = (found: { range: any; message: string }[]) =>
    found.map(({ range, message }) => `${document.getText(range).replaceAll('"', "")}: ${message}`);
  if (language === "json") {
    const service = jsonService.getLanguageService({});
    service.configure({ schemas });
    const parsed = service.parseJSONDocument(document);
    return {
      hover: async () => ((await service.doHover(document, cursor, parsed))!.contents as string[]).join(""),
      marks: async () => describe(await service.doValidation(document, parsed)),
      offers: async () => (await service.doComplete(document, cursor, parsed))!.items.map(({ label }) => label),
    };
  }
  const service = yamlService.getLanguageService({
    schemaRequestService: () => Promise.reject(new Error("no schema is fetched")),
    workspaceContext: { resolveRelativePath: (path) => path },
  });
  service.configure({ schemas, validate: true, hover: true, completion: true, hoverSchemaSource: false });
  return {
    hover: async () => ((await service.doHover(document, cursor))!.contents as { value: string }).value,
    marks: async () => describe(await service.doValidation(document, false)),
    offers: async () => (await service.doComplete(document, cursor, false)).items.map(({ label }) => label),
  };
}

const nothing = () => 1;
const postgres = config({ host: str, size: int.default(5) }, { description: "A server" })(nothing);
const memory = config({ size: int.default(1) })(nothing);
const disk = config({ size: int.default(2), codec: oneOf({ zip: memory, raw: memory }).optional() })(nothing);
const store = oneOf({ postgres, memory, disk });

for (const language of ["json", "yaml"] as const) {
  describe(`a schema in the ${language} language service`, () => {
    /** A file with one key. JSON is valid YAML. */
    function withValue(builder: unknown, value: unknown, partial = false) {
      const text = language === "json" ? `{"va^lue": ${JSON.stringify(value)}}` : `va^lue: ${JSON.stringify(value)}`;
      return opened(language, { value: builder }, text, partial);
    }
    const hover = (builder: unknown, value: unknown) => withValue(builder, value).hover();
    const marks = (builder: unknown, value: unknown) => withValue(builder, value).marks();

    it("shows the description, kind, default, bounds and variable, however the value is written", async () => {
      const timeout = duration.min("1s").max("90s").default("30s").env("TIMEOUT").describe("How long to wait.");
      for (const value of ["10s", 5000, "${T}", { $ref: "other" }, "soon"]) {
        expect(await hover(timeout, value)).to.equal(
          'How long to wait.\n\nType: duration  \nDefault: `"30s"`  \nAt least 1s  \nAt most 90s  \nEnvironment variable: `TIMEOUT`',
        );
      }
    });

    it("has hover text for every kind of builder", async () => {
      const cases: [unknown, unknown, string][] = [
        [int.min(1).nullable().optional(), 1, "Type: int, or null, optional  \nAt least 1"],
        [bool.default(false), true, "Type: bool  \nDefault: `false`"],
        [str.max(1).pattern(/^a/), "a", "Type: str  \nAt most 1 character  \nMust match `/^a/`"],
        [ci.bigint.min(5n), 7, "Type: bigint  \nMust be at least 5"],
        [date, "2024-01-01", "Type: date"],
        [url, "https://h", "Type: url"],
        [ci.path, "a", "Type: path"],
        [literal("a", 1).nullable(), "a", "Type: one of `a`, `1`, or null"],
        [list(dict(int)).min(2), "${LIST}", "Type: list of dict of int  \nAt least 2 items"],
        [postgres, { host: "h" }, "A server\n\nType: object"],
        [store, { type: "memory" }, "Type: one of `postgres`, `memory`, `disk`"],
        [lazy(int.default(3).describe("Inner.")).describe("Outer."), 1, "Outer.\n\nType: int  \nDefault: `3`"],
        [ci.ref("db", memory), {}, "Type: object  \nIf left out, it is read from `db`"],
        [ci.arg(z.string()).env("NAME"), "a", "Type: value  \nEnvironment variable: `NAME`"],
      ];
      for (const [builder, value, text] of cases) {
        expect((await hover(builder, value)).split("\n\nAllowed Values")[0]).to.equal(text);
      }
    });

    it("shows the same for an overlay whose keys fit every choice", async () => {
      expect(await withValue(store, { size: 1 }, true).hover()).to.equal("Type: one of `postgres`, `memory`, `disk`");
    });

    it("shows no secret default", async () => {
      const shape = {
        a: secret.default("hunter2"),
        password: str.default("hunter2"),
        b: lazy(secret).default("hunter2"),
        c: lazy(str.default("hunter2")).secret(),
        d: list(secret).default(["hunter2"]),
        e: object({ pin: secret }).default({ pin: "hunter2" }),
        f: url.default("postgres://me:hunter2@host"),
        g: object({ inner: str.default("hunter2") }).secret(),
      };
      expect(await hover(shape.a, "${PIN}")).to.equal("Type: str, secret  \nHas a default");
      expect(JSON.stringify(toSchema({ value: object(shape) }))).not.to.include("hunter2");
    });

    it("shows a description and a default as text, not as Markdown", async () => {
      expect(await hover(str.describe("[a](b) <i>\n# *c*").default("`x`"), "a")).to.equal(
        '\\[a\\](b) \\<i\\>  \n\\# \\*c\\*\n\nType: str  \nDefault: `` "`x`" ``',
      );
    });

    it("lists the choices for a wrong name, wherever it stands", async () => {
      const listed = ['postgress: Value is not accepted. Valid values: "postgres", "memory", "disk".'];
      expect(await marks(store, "postgress")).to.deep.equal(listed);
      expect(await marks(store, { type: "postgress" })).to.deep.equal(listed);
      expect(await marks(lazy(store.nullable()), "postgress")).to.deep.equal(listed);
      expect(await marks(list(store), ["Memory", "postgress"])).to.deep.equal(listed);
      expect(await marks(list(store), { $append: ["postgress"] })).to.deep.equal(listed);
      expect(await marks(dict(store), { a: "postgress" })).to.deep.equal(listed);
      expect(await marks(literal("postgres", "memory", "disk"), "postgress")).to.deep.equal(listed);
      for (const partial of [false, true]) {
        expect(
          await withValue(store, { ...(!partial && { type: "disk" }), codec: "zap" }, partial).marks(),
        ).to.deep.equal(['zap: Value is not accepted. Valid values: "zip", "raw".']);
      }
    });

    it("says what a bad value should be", async () => {
      for (const text of ["30x", "5 parsecs", "1M", "1h30", "soon", "1..5s"]) {
        expect(await marks(duration, text)).to.deep.equal([
          `${text}: Expected a duration. Write 250ms, 30s, 1h30m or 2d.`,
        ]);
      }
      expect(await marks(dict(list(duration)), { a: ["1s", "2x"] })).to.have.length(1);
      expect(await marks(int, "1.2.3")).to.deep.equal(["1.2.3: Expected an integer."]);
      expect((await marks(bool, "maybe")).join()).to.include("maybe: Expected a boolean.");
      expect((await marks(date, "2024-13-01")).join()).to.include("Expected an ISO 8601 date.");
      for (const text of ["example.org", "localhost:5432", "${P"]) {
        expect((await marks(url, text)).join()).to.include(`${text}: Expected an absolute URL.`);
      }
    });

    it("marks an unclosed placeholder where that text cannot be the value", async () => {
      const builders = [
        int,
        ci.float,
        ci.bigint,
        bool,
        duration,
        date,
        literal("a"),
        store,
        memory,
        dict(str),
        list(int),
      ];
      for (const builder of builders) {
        for (const text of ["${P", "${A}${P:-1"]) {
          expect(await marks(builder, text)).to.deep.equal([`${text}: This placeholder is not closed. End it with }.`]);
        }
      }
      expect(await marks(str.pattern(/^\d+$/), "${P")).to.have.length(1);
    });

    it("leaves an unclosed placeholder alone where it is legal text", async () => {
      for (const builder of [str, ci.path, url, list(str), literal("https://h/${P")]) {
        expect(make({ value: "https://h/${P" }).check({ value: builder })).to.deep.equal([]);
        expect(await marks(builder, "https://h/${P")).to.deep.equal([]);
      }
    });

    it("completes values, and the keys of a choice", async () => {
      const offers = async (builder: unknown, json: string, yaml: string, partial = false) => {
        const text = language === "json" ? `{"value": ${json}}` : `value:${yaml}`;
        const labels = await opened(language, { value: builder }, text, partial).offers();
        return labels.map((label) => label.replaceAll('"', ""));
      };
      expect(await offers(store, "^", " ^")).to.include.members(["postgres", "memory", "disk"]);
      expect(await offers(bool.nullable(), "^", " ^")).to.include.members(["true", "false", "null"]);
      expect(await offers(z.enum(["a", "b"]), "^", " ^")).to.include.members(["a", "b"]);
      expect(await offers(list(literal("a", "b")), "[^]", "\n  - ^")).to.include.members(["a", "b"]);
      expect(await offers(memory, "{^}", "\n  ^")).to.include("size");
      expect(await offers(list(memory), "[{^}]", "\n  - ^")).to.include("size");
      expect(await offers(store, "{^}", "\n  ^", true)).to.include.members(["type", "host", "codec"]);
      expect(await offers(store, '{"type": "disk", ^}', "\n  type: disk\n  ^"))
        .to.include("codec")
        .and.not.include("host");
    });
  });
}

describe("a schema", () => {
  it("allows a YAML section with nothing under it, if the section may be left out", async () => {
    expect(loaded("a.yaml", "value:\n").check({ value: memory })).to.deep.equal([]);
    expect(await opened("yaml", { value: memory }, "value:\n").marks()).to.deep.equal([]);
    expect(await opened("yaml", { value: postgres }, "value:\n").marks()).to.have.length(1);
  });

  it("never marks text that loads, and marks each duration that does not", () => {
    const units =
      "ms msec Msecs millis millisecond milliseconds s SEC seconds m M min Minutes h hr hours d days w weeks y";
    const text = (pieces: string[]) =>
      fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 }).map((parts) => parts.join(""));
    const amount = fc.tuple(
      fc.constantFrom("1", "1.5", ".5 ", "2.", "1_0", "1_", "."),
      fc.constantFrom(...units.split(" ")),
    );
    const durations = fc.array(amount, { minLength: 1, maxLength: 2 }).map((parts) => parts.flat().join(""));
    const texts = fc.oneof(
      text(["1", "0", ".", "_", "e", "-", "+", " ", "s", ","]),
      text(["${A}", "${A", "${B:-", "${A:+", "1", "}", "{", "$", "$<A>", "$A", "https://h/"]),
      text(["2024-02-29", "T10:00", " 10:00", ":30", ".5", "z", " ", "+01", ":00"]),
    );
    for (const builder of [duration, int, ci.float, ci.bigint, date, url, list(int), list(url)]) {
      const isValid = new Ajv({ strict: false }).compile(toSchema({ value: builder }));
      const loads = (value: string) => make({ value }, { A: "1" }).check({ value: builder }).length === 0;
      fc.assert(fc.property(texts, (value) => isValid({ value }) || !loads(value)));
      if (builder === duration) fc.assert(fc.property(durations, (value) => isValid({ value }) === loads(value)));
    }
  });
});
