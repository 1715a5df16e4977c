import { join } from "node:path";
import { expect } from "chai";
import { node, project, root } from "../support.js";

const compilers = { "TypeScript 7": "typescript", "TypeScript 5.4": "typescript-5.4" };

const prelude = `
  import { build, type Buildable, config, type Factory, given, type Injector, int, lazy, ref, scoped, str } from "config-injector";
  import { configurable } from "config-injector/params";
  interface Address { host: string; port: number; tls?: boolean }
  class Pool { end() {} }
  const db = ref("db", config()(() => new Pool()));
  function connect(address: Address) { return address; }
  class Client { constructor(readonly address: Address) {} }
  class Plain { constructor(readonly host: string, readonly port: number) {} }
  const pg = config({ host: str, port: int })(connect);
  const userId = given<number>();
  declare const injector: Injector;
  const scope = injector.instantiate(scoped(config({ userId })(({ userId }) => userId), { userId }));
`;

const lacksPort = {
  "a named function": "config({ host: str })(connect);",
  "a class": "config({ host: str })(Client);",
  "a decorated class": "@config({ host: str }) class Decorated { constructor(address: Address) {} }",
  "a static method": "class Holder { @config({ host: str }) static make(address: Address) {} }",
  "an inline function": "config({ host: str })(({ host, port }) => 1);",
  "a class with ordinary parameters": "config([{ host: str }])(Plain);",
  "a function with ordinary parameters": "function open(host: string, port: number) {}\nconfig([{ host: str }])(open);",
  "a configurable function": 'configurable("db", { host: str })(connect);',
};

const needsArrayForm = {
  "a constructor": "config({ host: str, port: int })(Plain);",
  "a decorated class": "@config({ db, n: int }) class Decorated { constructor(db: Pool, n: number) {} }",
  "a constructor with one dependency": "class Users { constructor(db: Pool) {} }\nconfig({ db })(Users);",
  "a function with one setting": "config({ port: int })((port: number) => port);",
};

const refused = {
  "a key of another type": ["config({ host: int, port: int })(connect);", "Types of property 'host' are incompatible"],
  "a given value of another type": [
    'scope.run({ userId: "41" }, String);',
    "'string' is not assignable to type 'number'",
  ],
  "a given value that is left out": ["scope.run({}, String);", "'userId' is missing"],
  "a run with no given values": ["scope.run(undefined, String);", "{ userId: number; }"],
  "an open with no given values": ["scope.open();", "Expected 1 arguments"],
  "a factory with another result": ["const made: Factory<never, Pool> = pg;", "'end' is missing"],
} as const;

const accepted = {
  "any factory as a Factory": `
    const one: Factory = pg;
    const all: Record<string, Factory> = { pg, none: config()(() => 1), some: config({ n: int.optional() })(() => ({})) };
    const byResult: Factory<never, Address> = pg;
    const inferred = (address: Address): import("config-injector").Infer<typeof byResult> => address;`,
  "exported generic wrappers": `
    export const now = <B extends Buildable>(builder: B) => injector.instantiate(builder);
    export const soon = <B extends Buildable>(builder: B) => injector.instantiateAsync(builder);
    export const later = <B extends Buildable>(builder: B) => lazy(builder);
    export const alone = <B extends Buildable>(builder: B) => build(injector, builder);
    export const each = <B extends Buildable>(builder: B) => scoped(builder, { userId });
    export const register = <P extends readonly Record<string, Buildable>[]>(parameters: P) => config(parameters);`,
};

const wrongLegacyDecorator = lacksPort["a decorated class"];

/** Compiles each program as a file of its own, and gives a function from a program to the lines of its errors. */
function compile(compiler: string, programs: string[], ...flags: string[]) {
  const files = Object.fromEntries(programs.map((program, at) => [`${at}.ts`, prelude + program]));
  const options = "--strict --target es2022 --module nodenext --skipLibCheck --declaration --outDir out --pretty false";
  const tsc = join(root, "node_modules", compiler, "bin/tsc");
  const { stdout } = node([tsc, ...options.split(" "), ...flags, ...Object.keys(files)], { cwd: project(files) });
  const errors = stdout.split(/^(?=\S)/m).filter(Boolean);
  for (const error of errors) expect(error).to.match(/^\d+\.ts\(/);
  return (program: string) =>
    errors
      .filter((error) => error.startsWith(`${programs.indexOf(program)}.ts(`))
      .flatMap((error) => error.trimEnd().split("\n"));
}

for (const [version, compiler] of Object.entries(compilers)) {
  describe(`the output of ${version}`, () => {
    let errorsOf: (program: string) => string[];

    before(() => {
      const programs = [lacksPort, needsArrayForm].flatMap((each) => Object.values(each));
      errorsOf = compile(compiler, [...programs, ...Object.values(refused).map(([program]) => program)]);
    });

    for (const [name, program] of Object.entries(lacksPort)) {
      it(`names the key that ${name} needs and its declaration lacks, in three lines`, () => {
        const lines = errorsOf(program);

        expect(lines.slice(0, 3).join("\n")).to.match(/'port'|\[port: number\]/);
        expect(lines).to.have.length.at.most(4);
        expect(lines.join("\n")).not.to.match(/provides no match|new \(|array form|'host'|'tls'/);
      });
    }

    for (const [name, program] of Object.entries(needsArrayForm)) {
      it(`points to the array form for ${name}`, () => {
        expect(errorsOf(program).slice(0, 3).join("\n")).to.include("use the array form: config([{");
      });
    }

    for (const [name, [program, message]] of Object.entries(refused)) {
      it(`explains ${name}`, () => {
        expect(errorsOf(program).join("\n")).to.include(message).and.not.to.include("provides no match");
      });
    }

    it("names the key under experimentalDecorators, which add a line", () => {
      const lines = compile(compiler, [wrongLegacyDecorator], "--experimentalDecorators")(wrongLegacyDecorator);

      expect(lines[3]).to.include("The key 'port' is needed but not declared");
    });

    // Apart from the others, since the compiler writes no declarations for a program that has errors.
    it(`is empty for ${Object.keys(accepted).join(", and for ")}`, () => {
      const programs = Object.values(accepted);

      expect(programs.flatMap(compile(compiler, programs))).to.deep.equal([]);
    });
  });
}
