import { existsSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { loadArgs } from "../args/load-args.js";
import { ownRule } from "../builders/builder.js";
import type { Shape } from "../builders/types.js";
import { Injector } from "../injector/injector.js";
import type { InjectorOptions } from "../injector/new-state.js";
import { type Settings, State, stateOf } from "../injector/state.js";
import { fail, messageOf } from "../issues/config-error.js";
import type { Source, Warn } from "../issues/issue.js";
import type { Disk } from "../sources/disk.js";
import { formatOf, isEnvFile } from "../sources/file.js";
import { alternatives, DATA_FORMATS, type Format } from "../sources/formats/formats.js";
import { failToLoad, isTypeScript } from "../sources/formats/module.js";
import type { Reading } from "../sources/reading.js";
import { isPlainObject } from "../tree/plain-objects.js";

/** The options that say where the configuration and its factories are. */
export interface ProjectOptions {
  readonly dir?: string | undefined;
  readonly env?: string | undefined;
  readonly module?: string | undefined;
  readonly inputFormat?: Format | undefined;
  readonly dotenv?: readonly string[] | undefined;
  readonly envPrefix?: string | undefined;
  readonly set?: readonly string[] | undefined;
}

/** What `--module` exports. */
export interface Declarations {
  readonly shape?: Shape | undefined;
  readonly resolvers?: InjectorOptions["resolvers"];
}

export function nearestTsconfig(directory: string): string | undefined {
  const file = join(directory, "tsconfig.json");
  if (existsSync(file)) return file;
  return dirname(directory) === directory ? undefined : nearestTsconfig(dirname(directory));
}

/** Has the project's own tsx, if there is one, load TypeScript. Node's own loader does not take decorators. */
async function useTsx(file: string): Promise<void> {
  let loader: string;
  try {
    loader = createRequire(file).resolve("tsx");
  } catch {
    return;
  }
  const tsconfig = nearestTsconfig(dirname(file));
  if (tsconfig !== undefined) process.env["TSX_TSCONFIG_PATH"] ??= tsconfig;
  await import(pathToFileURL(loader).href);
}

export async function loadDeclarations(file: string | undefined): Promise<Declarations> {
  if (file === undefined) return {};
  const source: Source = { file };
  if (!existsSync(file)) fail("usage", "there is no such module", { source });
  let exports: Record<string, unknown>;
  try {
    if (isTypeScript(file)) await useTsx(resolve(file));
    exports = (await import(pathToFileURL(resolve(file)).href)) as Record<string, unknown>;
  } catch (error) {
    return failToLoad(file, error, messageOf);
  }
  // A module compiled to CommonJS has all its exports under `default`.
  const inner = Object(exports["default"]) as Record<string, unknown>;
  const { default: shape, resolvers } = "default" in inner && !ownRule(inner) ? inner : exports;
  if (!isPlainObject(shape) && !ownRule(shape) && !("~standard" in Object(shape))) {
    fail("usage", "the module's default export is not a shape", {
      source,
      hint: "Export a registered factory, or { section: factory }.",
    });
  }
  return { shape: shape as Shape, resolvers: resolvers as Declarations["resolvers"] };
}

/** Undefined for a file that is not there, which is the fault to report. */
function formatFor(file: string, { inputFormat }: ProjectOptions): Format | undefined {
  const format = formatOf(file) ?? inputFormat;
  if (format !== undefined || !existsSync(file)) return format;
  const hint = statSync(file).isDirectory()
    ? "Read a folder with --dir."
    : isEnvFile(file)
      ? "Read a .env file with --dotenv."
      : `Pass --input-format with ${alternatives(DATA_FORMATS)}.`;
  return fail("file", "the extension does not tell the format", { source: { file }, hint });
}

export function requireSources(files: readonly string[], { dir, env }: ProjectOptions): void {
  if (files.length === 0 && dir === undefined) fail("usage", "name the config files, or their folder with --dir");
  if (env !== undefined && dir === undefined) fail("usage", "--env goes with --dir");
}

/**
 * An injector forgets what a failed load has read. This state lists every disk, so that those files can be watched
 * too.
 */
class RecordingState extends State {
  constructor(
    settings: Settings,
    private readonly disks: Disk[],
  ) {
    super(settings);
    disks.push(settings.disk);
  }

  override reading(...args: Parameters<State["reading"]>): Reading {
    const reading = super.reading(...args);
    this.disks.push(reading.disk);
    return reading;
  }
}

/** Adds to `disks` each disk that the injector reads through, even if loading fails. */
export function loadProject(
  files: readonly string[],
  options: ProjectOptions,
  { shape, resolvers }: Declarations,
  onWarning: Warn,
  disks: Disk[] = [],
): Injector {
  requireSources(files, options);
  const { settings } = stateOf(new Injector({}, { resolvers, onWarning }));
  // As for a fork, the constructor takes a state in place of the options.
  const injector: Injector = new Injector(undefined, new RecordingState(settings, disks) as InjectorOptions);
  for (const file of options.dotenv ?? []) injector.loadEnvFile(file);
  if (options.dir !== undefined) injector.loadDir(options.dir, { environment: options.env });
  for (const file of files) injector.loadFile(file, { format: formatFor(file, options) });
  if (options.envPrefix !== undefined) injector.loadEnv(options.envPrefix);
  loadArgs(injector, {
    shape,
    argv: (options.set ?? []).map((setting) => `-D=${setting}`),
    exit: false,
  });
  return injector;
}
