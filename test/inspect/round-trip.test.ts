import { join } from "node:path";
import { expect } from "chai";
import {
  arg,
  bigint,
  bool,
  config,
  date,
  dict,
  duration,
  float,
  int,
  json,
  lazy,
  list,
  literal,
  object,
  oneOf,
  path,
  recursive,
  ref,
  scoped,
  secret,
  str,
  url,
} from "config-injector";
import { snapshot } from "config-injector/inspect";
import fc from "fast-check";
import * as v from "valibot";
import { file, folder, loaded, make, node, output, project } from "../support.js";

const SECRET = "hunter2";

/** What a case adds to, beside its own value. */
interface World {
  readonly env: Record<string, string>;
  /** Top-level sections, for references and `ref()` builders. */
  readonly sections: Record<string, unknown>;
  readonly shape: Record<string, any>;
}

/** A builder, with a value for it in the first file and perhaps one in a second. */
interface Case {
  readonly builder: any;
  readonly value: unknown;
  readonly overlay?: unknown;
}

/** Inside text there are no references, and no second file. */
type Maker = (world: World, inText: boolean) => Case;

const SCALARS: [any, unknown[]][] = [
  [str, ["a", "./a", 1.5, true, "007", ""]],
  [secret, [SECRET]],
  [int, [1, " 3 ", "1e3"]],
  [float, [0.5, "1_000.5"]],
  [bigint, [5, "9007199254740993"]],
  [bool, [true, "off", 1]],
  [duration, [250, "1h30m"]],
  [date, ["2020-01-02"]],
  [url, ["https://example.com/a"]],
  [RegExp, ["^a.$"]],
  [literal("fastMode", 2), ["FAST_MODE", "2"]],
  [json(), [{ a_b: [1, "./x"], aB: null }]],
  [v.object({ n: v.number() }), [{ n: 1 }]],
  [(value: unknown) => [value], ["x"]],
];
const PATHS = ["./data", "data/x", "../up", ".", "/abs", "~/x", 12];

const scalar = fc
  .tuple(fc.oneof(fc.constantFrom(...SCALARS), fc.constant<[any, unknown[]]>([path, PATHS])), fc.nat(20))
  .map(([[builder, values], at]): Maker => () => ({ builder, value: values[at % values.length] }));

const SPELLINGS = [
  (name: string) => name,
  (name: string) => name.replace(/[A-Z]/, "_$&").toLowerCase(),
  (name: string) => name.replace(/[A-Z]/, "-$&").toUpperCase(),
];
const spelling = fc.constantFrom(...SPELLINGS);
const NAMES = ["dataDir", "poolSize", "subPart"];

const isText = (value: unknown) => typeof value === "string" && !value.includes("$");
const textOf = (value: unknown) => (typeof value === "object" ? JSON.stringify(value) : String(value as string));
const isSingle = (value: unknown) => value !== undefined && typeof value !== "object" && !textOf(value).includes("$");
const add = (table: Record<string, unknown>, prefix: string, value: unknown) => {
  const name = `${prefix}${Object.keys(table).length}`;
  table[name] = value;
  return name;
};

/** Ways to give a case's value other than as it is. */
const FORMS: Record<string, (inner: Maker) => Maker> = {
  text: (inner) => (world) => {
    const { builder, value } = inner(world, true);
    return { builder, value: typeof value === "object" ? textOf(value) : value };
  },
  commas: (inner) => (world, inText) => {
    const { builder, value } = inner(world, true);
    const fits = isSingle(value) && /^[^,[]+$/.test(textOf(value));
    return { builder: list(builder), value: fits ? `${textOf(value)}, ${textOf(value)}` : inText ? [] : "" };
  },
  variable: (inner) => (world, inText) => {
    const { builder, value } = inner(world, true);
    if (inText || value === undefined) return { builder, value };
    return { builder, value: `\${${add(world.env, "V", textOf(value))}}` };
  },
  fallback: (inner) => (world, inText) => {
    const { builder, value } = inner(world, true);
    return { builder, value: inText || value === undefined ? value : `\${UNSET:-${textOf(value)}}` };
  },
  default: (inner) => (world, inText) => {
    const { builder, value } = inner(world, true);
    return inText || value === undefined
      ? { builder, value }
      : { builder: arg(builder).default(value), value: undefined };
  },
  env: (inner) => (world, inText) => {
    const { builder, value } = inner(world, true);
    if (inText || value === undefined) return { builder, value };
    return { builder: arg(builder).env(add(world.env, "V", textOf(value))), value: undefined };
  },
  overlay: (inner) => (world, inText) => {
    const made = inner(world, inText);
    return inText || made.overlay !== undefined ? made : { ...made, overlay: made.value };
  },
  $ref: (inner) => (world, inText) => {
    const { builder, value } = inner(world, inText);
    if (inText || value === undefined || textOf(value).includes("aB")) return { builder, value };
    return { builder, value: { $ref: add(world.sections, "partNo", value) } };
  },
  "${ref:}": (inner) => (world, inText) => {
    const { builder, value } = inner(world, inText);
    if (inText || !isText(value)) return { builder, value };
    const name = add(world.sections, "partNo", value);
    // The target may be read as text too, and as a path it may be only the start.
    if (name.length % 2 === textOf(value).length % 2) world.shape[name] = builder === path ? str : builder;
    return { builder, value: `\${ref:${name}}${builder === path && value !== "." ? "/more" : ""}` };
  },
  ref: (inner) => (world, inText) => {
    const { builder, value } = inner(world, inText);
    if (inText) return { builder, value };
    const name = `homeNo${Object.keys(world.sections).length}`;
    world.sections[SPELLINGS[1]!(name)] = value;
    return { builder: ref(name, builder), value: undefined };
  },
  public: (inner) => (world, inText) => {
    const made = inner(world, inText);
    return made.builder === path ? { ...made, builder: path.public() } : made;
  },
  recursive: (inner) => (world, inText) => {
    const made = inner(world, inText);
    return { ...made, builder: recursive(() => made.builder) };
  },
};

const defined = (entries: [string, unknown][]) =>
  Object.fromEntries(entries.filter(([, value]) => value !== undefined));

const { any } = fc.letrec<{ any: Maker; section: Maker; items: Maker; form: Maker }>((tie) => ({
  any: fc.oneof({ maxDepth: 5 }, scalar, { arbitrary: tie("section"), weight: 2 }, tie("items"), {
    arbitrary: tie("form"),
    weight: 3,
  }),
  form: fc.tuple(fc.constantFrom(...Object.keys(FORMS)), tie("any")).map(([name, inner]) => FORMS[name]!(inner)),
  items: fc.tuple(fc.boolean(), tie("any")).map(([isList, item]): Maker => (world, inText) => {
    const { builder, value } = item(world, inText);
    if (value === undefined) return { builder: object({ one: builder }), value: {} };
    return isList
      ? { builder: list(builder), value: [value] }
      : { builder: dict(builder), value: { a_b: value, "x.y": value } };
  }),
  section: fc
    .tuple(
      fc.constantFrom("object", "factory", "positional", "choice", "short", "lazy", "scoped"),
      fc.array(fc.tuple(tie("any"), spelling, spelling), { maxLength: 3 }),
    )
    .map(([kind, parts]): Maker => (world, inText) => {
      const cases = parts.map(([part]) => part(world, inText));
      const args = Object.fromEntries(cases.map(({ builder }, at) => [NAMES[at]!, builder]));
      const value = defined(cases.map((each, at) => [parts[at]![1](NAMES[at]!), each.value]));
      const more = defined(cases.map((each, at) => [parts[at]![2](NAMES[at]!), each.overlay]));
      const overlay = Object.keys(more).length > 0 ? more : undefined;
      const factory = config(args)((made) => ({ made }));
      const choice = oneOf({ other: config({ dataDir: str, poolSize: path })(() => 0), myChoice: factory });
      if (kind === "choice") return { builder: choice, value: { TYPE: "my-choice", ...value }, overlay };
      if (kind === "short" && inText) return { builder: choice, value: { type: "myChoice", ...value } };
      if (kind === "short") {
        return {
          builder: choice,
          value: Object.keys(value).length > 0 ? { type: "myChoice", ...value } : "my_choice",
          overlay,
        };
      }
      const positions = Object.entries(args).map(([name, builder]) => ({ [name]: builder }));
      const positional = () => config(positions as [])((...made: unknown[]) => made);
      const builders = {
        object: () => object(args),
        factory: () => factory,
        positional,
        lazy: () => lazy(factory),
        scoped: () => scoped(factory),
      };
      return { builder: builders[kind](), value, overlay };
    }),
}));

/** A graph as plain data, with each lazy function called and each scope opened. */
async function opened(value: any): Promise<unknown> {
  if (typeof value === "function") return opened(value());
  if (typeof value?.run === "function") return value.run({}, opened);
  if (value instanceof URL || value instanceof Date || value instanceof RegExp) return String(value);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    await Promise.all(Object.entries(value).map(async ([key, each]) => [key, await opened(each)])),
  );
}

async function inFolder<T>(directory: string, action: () => Promise<T>) {
  const before = process.cwd();
  process.chdir(directory);
  try {
    return await action();
  } finally {
    process.chdir(before);
  }
}

describe("a snapshot", () => {
  it("loads back to the same graph, from any folder", async () => {
    const elsewhere = folder();
    const options = fc.record({ expand: fc.boolean(), format: fc.constantFrom("json", "yaml") });
    const property = fc.asyncProperty(any, spelling, options, async (maker, spell, { expand, format }) => {
      const world: World = { env: {}, sections: {}, shape: {} };
      const { builder, value, overlay } = maker(world, false);
      const shape = { ...world.shape, theApp: builder };
      const layers = { "a.json": { ...world.sections, [spell("theApp")]: value }, "sub/b.json": { theApp: overlay } };
      const directory = folder(layers);
      const build = async (injector: any) => opened(injector.get("theApp", builder));
      const injector = make({}, world.env).loadFile(join(directory, "a.json")).loadFile(join(directory, "sub/b.json"));
      fc.pre(injector.check(shape).length === 0);

      const text = snapshot(injector, { shape, expand, format });
      const secrets = [...text.matchAll(/\$\{(\w+)\}/g)].map(([, name]) => [name, SECRET]);
      const copy = loaded(`s.${format}`, text, { ...Object.fromEntries(secrets), ...world.env });
      // A variable that stays a placeholder is read where the program runs.
      const cwd = /\$\{V\d/.test(text) ? "." : elsewhere;

      const story = `${JSON.stringify({ ...layers, env: world.env })}\n${text}`;
      expect(text, story).not.to.include(SECRET);
      expect(copy.check(shape), story).to.deep.equal([]);
      expect(await inFolder(cwd, () => build(copy)), story).to.deep.equal(await build(injector));
    });
    await fc.assert(property, { numRuns: 600 });
  });

  it("makes a path absolute under any spelling of its key", () => {
    const name = file("c.yaml", "my_app:\n  data_dir: ./data");
    const shape = { myApp: object({ dataDir: path }) };

    const saved = JSON.parse(snapshot(make().loadFile(name), { shape }));

    expect(saved).to.deep.equal({ my_app: { data_dir: join(name, "../data") } });
  });

  it("keeps a value that is read both as a path and as text", () => {
    const data = { dir: "./a", name: "./b", label: "in ${ref:dir}", same: { $ref: "dir" }, out: { $ref: "name" } };
    const shape = object({ dir: path, name: str, label: str, same: str, out: path });
    const injector = loaded("c.json", data);

    const copy = loaded("s.json", snapshot(injector, { shape }));

    expect(copy.instantiate(shape)).to.deep.equal(injector.instantiate(shape));
  });

  it("keeps the items of a list in text apart, when their folder has a comma in its name", () => {
    const shape = object({ dirs: list(path) });
    const injector = loaded("a,b/c.json", { dirs: "x, y" });

    const copy = loaded("s.json", snapshot(injector, { shape }));

    expect(copy.instantiate(shape)).to.deep.equal(injector.instantiate(shape));
  });

  it("refuses to expand one long variable 10,000 times, in a 256 MB heap", () => {
    const cwd = project({
      "main.js": `import { Injector, list, str } from "config-injector";
        import { snapshot } from "config-injector/inspect";
        const uses = Array(10_000).fill("\${LONG}");
        for (const [a, shape] of [[uses], [uses, { a: list(str) }], [uses.join("")], [uses.join(), { a: list(str) }]]) {
          const injector = new Injector({ a }, { env: { LONG: "x".repeat(1_000_000) } });
          try { snapshot(injector, { expand: true, shape }); }
          catch ({ issues }) { console.log(issues[0].code, issues[0].hint.includes("limits.totalText")); }
        }`,
    });

    const printed = output(node(["--max-old-space-size=256", "main.js"], { cwd }));

    expect(printed).to.equal("limit true\n".repeat(4));
  });
});
