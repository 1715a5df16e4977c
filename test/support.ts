import { execFileSync, spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { inspect } from "node:util";
import { expect } from "chai";
import { ConfigError, Injector, type InjectorOptions } from "config-injector";
import fc from "fast-check";

fc.configureGlobal({ seed: 20_261, numRuns: 300 });

export const root = join(import.meta.dirname, "..");
export const tsx = ["--import", import.meta.resolve("tsx")];

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "config-injector-")));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export type Files = Record<string, string | Buffer | object>;

export function write(directory: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    const raw = typeof content === "string" || Buffer.isBuffer(content);
    writeFileSync(join(directory, name), raw ? content : JSON.stringify(content, null, 2));
  }
  return directory;
}

/** A new folder with these files. */
export const folder = (files: Files = {}) => write(mkdtempSync(join(scratch, "case-")), files);

export const file = (name: string, content: Files[string]) => join(folder({ [name]: content }), name);

/** A folder whose programs can import the package. */
export function project(files: Files) {
  const directory = folder({ "package.json": { type: "module" }, ...files });
  mkdirSync(join(directory, "node_modules"));
  symlinkSync(root, join(directory, "node_modules/config-injector"));
  return directory;
}

/** An injector that sees only these variables, and keeps its warnings. */
export function injectorWith(data?: object, env: Record<string, string> = {}, options: InjectorOptions = {}) {
  const warnings: ConfigError["issues"] = [];
  const injector: any = new Injector(data, { env, onWarning: (issue) => warnings.push(issue), ...options });
  return { injector, warnings };
}

export const make = (...args: Parameters<typeof injectorWith>) => injectorWith(...args).injector;

export const loaded = (name: string, content: Files[string], env = {}) => make({}, env).loadFile(file(name, content));

export function thrown(action: () => unknown): ConfigError {
  try {
    action();
  } catch (error) {
    if (error instanceof ConfigError) return error;
    throw error;
  }
  return expect.fail("expected a ConfigError");
}

export async function rejected(promise: Promise<unknown>): Promise<ConfigError> {
  const error = await promise.then(
    () => expect.fail("expected a rejection"),
    (reason) => reason,
  );
  if (!(error instanceof ConfigError)) throw error;
  return error;
}

/** The one issue that an action throws. */
export function issueOf(action: () => unknown) {
  const { issues } = thrown(action);
  expect(issues, inspect(issues)).to.have.length(1);
  return issues[0]!;
}

export const summary = (issues: ConfigError["issues"]) => issues.map(({ code, path }) => `${code} ${path}`);

/** All that a logger could get out of a value. */
export const everything = (value: unknown) =>
  inspect(value, { depth: null, showHidden: true, maxStringLength: null }) + JSON.stringify(value);

type RunOptions = { cwd?: string; env?: Record<string, string | undefined>; input?: string };

function environment(env: RunOptions["env"]) {
  const { PATH, HOME } = process.env;
  return { PATH, HOME, ...env };
}

let isBuilt = false;

/** Tests run the source, but the programs that they start import the built package. It is built for the first of them. */
export function build() {
  if (!isBuilt) execFileSync(process.execPath, [join(root, "scripts/build.js")], { stdio: "inherit" });
  isBuilt = true;
}

export function run(command: string, args: string[], { cwd = root, env, input }: RunOptions = {}) {
  build();
  const result = spawnSync(command, args, { cwd, env: environment(env), input, encoding: "utf8", timeout: 110_000 });
  if (result.error) throw result.error;
  return result;
}

export const node = (args: string[], options?: RunOptions) => run(process.execPath, args, options);

/** The output of a process that has to succeed. */
export function output({ status, stdout, stderr }: ReturnType<typeof run>) {
  expect(status, stdout + stderr).to.equal(0);
  return stdout;
}

export function start(args: string[], { cwd = root, env }: RunOptions = {}) {
  build();
  const child = spawn(process.execPath, args, { cwd, env: environment(env) });
  const seen = { stdout: "", stderr: "" };
  child.stdout.on("data", (chunk) => (seen.stdout += chunk));
  child.stderr.on("data", (chunk) => (seen.stderr += chunk));
  const ended = new Promise<number | string | null>((resolve) =>
    child.on("close", (code, signal) => resolve(code ?? signal)),
  );
  return { child, seen, ended };
}

export const pause = (milliseconds = 0) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function until(condition: () => unknown) {
  for (let tries = 0; !condition(); tries++) {
    if (tries > 3000) expect.fail(`never happened: ${String(condition)}`);
    await pause(20);
  }
}

/** Skips a test, aloud, where a program that it needs is not installed. CI installs them all. */
export function need(test: Mocha.Context, program: string) {
  if (spawnSync("sh", ["-c", 'command -v "$0"', program]).status === 0) return;
  if (process.env["CI"]) expect.fail(`${program} is not installed`);
  console.log(`\n  skipped, as ${program} is not installed: ${test.test?.title}`);
  test.skip();
}

/** A promise, and the function that resolves it. */
export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { opened, open };
}

/** Runs a program in a 256 MB heap, with `heap()` for the bytes in use, and gives what it prints. */
export function measured(program: string, files: Files = {}) {
  const prelude = "const heap = () => (gc(), gc(), process.memoryUsage().heapUsed);";
  const cwd = project({ ...files, "main.js": `${prelude}\n${program}` });
  return output(node(["--expose-gc", "--max-old-space-size=256", "main.js"], { cwd })).trim();
}
