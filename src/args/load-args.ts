import { ruleOfShape } from "../builders/builder.js";
import type { Rule } from "../builders/rule.js";
import type { Shape } from "../builders/types.js";
import { builtin } from "../builtins.js";
import type { AnyInjector } from "../injector/injector.js";
import { type Settings, type State, stateOf } from "../injector/state.js";
import { changesBetween, flatValues, renderChange, renderValue } from "../inspect/changes.js";
import { outlineOf } from "../inspect/dry-run.js";
import { codeOf, failOnAny, issuesOf } from "../issues/config-error.js";
import { type Issue, makeIssue, type Warn } from "../issues/issue.js";
import { type OptionTypes, readOptions } from "../issues/options.js";
import { renderIssue, visible } from "../issues/rendering.js";
import type { Outline } from "../secrets/outline.js";
import { fileSource } from "../sources/source.js";
import type { Load } from "../tree/history.js";
import { layerOf } from "../tree/layer.js";
import type { Tree } from "../tree/tree.js";
import { defaultsAround } from "./assignment.js";
import { completionScript } from "./completion.js";
import { Conversion } from "./conversion.js";
import { configFiles, Flags } from "./flags.js";
import { helpText } from "./help.js";
import { nearMisses } from "./near-misses.js";
import { type Parameter, parametersOf } from "./settable.js";

const { writeSync } = builtin("fs");
const nodePath = builtin("path");

/** The options of `loadArgs`. */
export interface ArgsOptions {
  /** Declares the flags, their types and which are secret. Without it, the flags are the values already loaded. */
  readonly shape?: Shape | undefined;
  /** The arguments to read. The default is `process.argv.slice(2)`. */
  readonly argv?: readonly string[] | undefined;
  /** With `true`, unknown flags are returned in `rest` instead of being refused. */
  readonly passThrough?: boolean | undefined;
  /** With `false`, the process is never ended: a usage error is thrown, and `--help` makes the call return. */
  readonly exit?: boolean | undefined;
  /** The command's name in help and completion scripts. By default, the name of the running script. */
  readonly name?: string | undefined;
}

const OPTIONS: OptionTypes<ArgsOptions> = {
  shape: "other",
  argv: "other",
  passThrough: "boolean",
  exit: "boolean",
  name: "string",
};

/** What `loadArgs` returns. */
export interface ArgsResult {
  /** The arguments that are not flags, those after `--`, and with `passThrough` the unknown flags. */
  readonly rest: string[];
  /** Set if `--help` or `--completion` was answered under `exit: false`. Nothing was loaded then. */
  readonly help?: true;
}

/** Writes it all before exiting. Through `process.stdout`, what does not fit a pipe at once would be lost. */
function exitWith(code: number, text: string): never {
  let bytes = Buffer.from(text);
  while (bytes.length > 0) {
    try {
      bytes = bytes.subarray(writeSync(code === 0 ? 1 : 2, bytes));
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") break;
    }
  }
  return process.exit(code);
}

/** The option `argv` as text. A program in JavaScript may well write `["--port", 80]`. */
function argumentsIn(argv: unknown, warn: Warn): string[] {
  if (argv === undefined) return process.argv.slice(2);
  if (Array.isArray(argv)) return argv.filter((each) => each !== undefined && each !== null).map(String);
  warn(makeIssue("usage", "the option argv of loadArgs() takes a list, so no flag is read"));
  return [];
}

/** A warning for each likely slip in the `--config` files, unless the shape reads that path through a reference. */
function slipsIn(loads: readonly Load[], shapes: readonly Rule[], outline: Outline): Issue[] {
  const misses = loads.flatMap(({ layers }) => layers.flatMap((layer) => nearMisses(layer, shapes)));
  return misses.flatMap(({ keys, issue }) => (outline.at(keys).rules.length === 0 ? issue : []));
}

function report(verbosity: number, before: Outline, after: State, shape: Shape | undefined): string[] {
  if (verbosity === 0) return [];
  if (verbosity === 1) return changesBetween(before, after.outline()).map(renderChange);
  return Array.from(flatValues(outlineOf(after, shape)), ([path, value]) => `${visible(path)}: ${renderValue(value)}`);
}

/**
 * Loads the command line into an injector: first each `--config` file, and then all other flags as one layer. It also
 * answers `--help`. A wrong flag leaves the injector unchanged, and ends the process unless `exit` is `false`.
 *
 * @example
 * // node main.js --db.port 5433 input.csv
 * const { rest } = loadArgs(injector, { shape: { db: database } }); // rest is ["input.csv"]
 */
export function loadArgs(injector: AnyInjector, given?: ArgsOptions): ArgsResult {
  const state = stateOf(injector);
  const { argv, ...options } = state.warnings.enforce(() => {
    const checked = readOptions("loadArgs", given, OPTIONS, state.warn);
    return { ...checked, argv: argumentsIn(checked.argv, state.warn) };
  });
  const { passThrough = false, exit = true } = options;
  const shape = options.shape === undefined ? undefined : ruleOfShape(options.shape);
  const shapes = shape === undefined ? state.settings.shapes : [...state.settings.shapes, shape];
  const settings: Settings = { ...state.settings, shapes, variables: state.readVariables() };
  const conversionFor = (tree: Tree): Conversion => new Conversion(state, { ...settings, tree });

  const before = conversionFor(settings.tree);
  const [loads, refused] = state.warnings.gather(() =>
    configFiles(argv, before).map((file) => fileSource(file).read(state.reading())),
  );
  let tree = loads.reduce((below, load) => below.with(load), settings.tree);
  const conversion = loads.length === 0 ? before : conversionFor(tree);
  let listed: Parameter[] | undefined;
  const parameters = (): Parameter[] => (listed ??= parametersOf(conversion.outline, shape));
  const flags = new Flags(argv, { conversion, parameters, passThrough, shape });

  if (flags.help || (flags.shell !== undefined && flags.issues.length === 0)) {
    const name = options.name ?? nodePath.basename(process.argv[1] ?? "node");
    const description = shape?.spec.kind === "factory" ? shape.spec.factory.description : shape?.description;
    const text = flags.help
      ? helpText(name, description, parameters(), conversion.outline)
      : completionScript(flags.shell!, name, parameters());
    if (exit) exitWith(0, text);
    process.stdout.write(text);
    return { rest: flags.rest, help: true };
  }

  const warnings = [...slipsIn(loads, shapes, conversion.outline), ...flags.warnings];
  try {
    failOnAny([...refused, ...flags.issues, ...(state.settings.strict ? warnings : [])]);
    if (flags.assignments.length > 0) {
      tree = tree.with({
        layers: [...defaultsAround(flags.assignments, conversion), layerOf(flags.assignments, state.limits)],
      });
    }
  } catch (error) {
    if (!exit) throw error;
    exitWith(
      2,
      issuesOf(error)
        .map((issue) => `${renderIssue(issue)}\n`)
        .join(""),
    );
  }
  state.change({ ...settings, tree });
  warnings.forEach(state.warn);
  for (const line of report(flags.verbosity, before.outline, state, options.shape)) process.stdout.write(`${line}\n`);
  return { rest: flags.rest };
}
