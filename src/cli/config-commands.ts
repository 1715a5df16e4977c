import { type Command, Option } from "commander";
import type { Injector } from "../injector/injector.js";
import { stateOf } from "../injector/state.js";
import { renderChange, renderValue } from "../inspect/changes.js";
import { outlineOf } from "../inspect/dry-run.js";
import { type GraphFormat, toGraph } from "../inspect/graph.js";
import { diff, explain } from "../inspect/provenance.js";
import { toSchema } from "../inspect/schema.js";
import { fail } from "../issues/config-error.js";
import { renderSource, visible } from "../issues/rendering.js";
import { Printer } from "../secrets/printer.js";
import { DATA_FORMATS, OUTPUT_FORMATS, type OutputFormat, serialize } from "../sources/formats/formats.js";
import { check } from "./check-command.js";
import { envExample, variablesNeeded, withoutEnvironment } from "./check.js";
import { reportImpact } from "./impact-report.js";
import { paint, print, printJson, printWarning, table } from "./output.js";
import { type Declarations, loadDeclarations, loadProject, type ProjectOptions } from "./project.js";
import { ROUND_FLAG } from "./watch.js";

type Options<More = unknown> = ProjectOptions & { readonly json?: boolean } & More;

function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function moduleOption(): Option {
  return new Option("-m, --module <file>", "a module whose default export is a factory, or { section: factory }");
}

function withProject(command: Command, module: Option = moduleOption()): Command {
  // The old name of --dotenv. Node takes it for an option of its own too, wherever it stands.
  const envFile = Object.assign(new Option("--env-file <file>"), { attributeName: () => "dotenv" });
  return command
    .option("-d, --dir <folder>", "load default.*, the environment's file and local.* from a folder")
    .option("-e, --env <name>", "the environment for --dir (default: APP_ENV, NODE_ENV or development)")
    .addOption(module)
    .addOption(
      new Option("--input-format <format>", "the format of files whose extension does not tell").choices(DATA_FORMATS),
    )
    .option("--dotenv <file>", "read variables from a .env file (repeatable)", collect)
    .addOption(envFile.argParser(collect).hideHelp())
    .option("--env-prefix <prefix>", "load the variables that start with a prefix")
    .option("-D, --set <path=value>", "set a value (repeatable)", collect)
    .option("--json", "print JSON, for scripts");
}

async function open(files: readonly string[], options: Options): Promise<Declarations & { injector: Injector }> {
  const declarations = await loadDeclarations(options.module);
  return { ...declarations, injector: loadProject(files, options, declarations, printWarning) };
}

async function printConfig(
  files: string[],
  options: Options<{ readonly format: OutputFormat; readonly envExample?: boolean }>,
): Promise<void> {
  const { injector, shape } = await open(files, options);
  if (options.envExample) {
    const variables = variablesNeeded(withoutEnvironment(injector), shape);
    return options.json ? printJson(variables) : print(envExample(variables));
  }
  const outline = outlineOf(stateOf(injector), shape);
  process.stdout.write(
    serialize(new Printer(outline).print(outline.reader.root), options.json ? "json" : options.format),
  );
}

async function explainValue(path: string, files: string[], options: Options): Promise<void> {
  const { injector, shape } = await open(files, options);
  const history = explain(injector, path, { shape });
  if (options.json) return printJson(history);
  const rows = table(
    history.map(({ value, source }) => [renderValue(value), visible(renderSource(source)) || "default"]),
  );
  print(rows.map((row, at) => (at === 0 ? row : paint("dim", `${row}  (overridden)`))));
}

async function compare(a: string, b: string, options: Options<{ readonly impact?: true }>): Promise<void> {
  if (options.impact && options.module === undefined) fail("usage", "--impact needs --module, to know what is built");
  if (options.env !== undefined) fail("usage", "with --dir, the two arguments are the environments");
  const side = (name: string): ReturnType<typeof open> =>
    options.dir === undefined ? open([name], options) : open([], { ...options, env: name });
  const [before, after] = [await side(a), await side(b)];
  const changes = diff(before.injector, after.injector, { shape: before.shape });
  if (options.impact) reportImpact(before.injector, after.injector, before.shape!, changes, options.json === true);
  else if (options.json) printJson(changes);
  else print(changes.length === 0 ? ["No differences."] : changes.map(renderChange));
}

async function drawGraph(files: string[], options: Options<{ readonly format: GraphFormat }>): Promise<void> {
  const { injector, shape } = await open(files, options);
  const graph = toGraph(injector, shape!, options.format);
  if (options.json) printJson({ format: options.format, graph });
  else process.stdout.write(graph);
}

async function printSchema(options: Options<{ readonly partial?: boolean }>): Promise<void> {
  printJson(toSchema((await loadDeclarations(options.module)).shape!, { partial: options.partial }));
}

export function addConfigCommands(program: Command): void {
  const files: [string, string] = ["[files...]", "config files, the lowest layer first"];
  const format = (...names: string[]): Option =>
    new Option("-f, --format <format>", "the output format").choices(names).default(names[0]);
  // commander would store this under the same name as --env.
  const noEnv = Object.assign(new Option("--no-env", "check all but the variables' values, and list the variables"), {
    attributeName: () => "useEnv",
  });
  const command = (name: string, description: string): Command => program.command(name).description(description);

  withProject(command("check", "find every fault, and build nothing").argument(...files))
    .addOption(noEnv)
    .option("--strict", "count each warning as a fault, and each section that the module does not reach")
    .addOption(format("text", "lines").conflicts("json"))
    .option("--watch", "check again whenever a config file or the module changes")
    .addOption(new Option(ROUND_FLAG).hideHelp())
    .action(check);
  withProject(command("print", "show the merged configuration, without its secrets").argument(...files))
    .addOption(format(...OUTPUT_FORMATS))
    .option("--env-example", "print the variables that it reads, as a .env.example")
    .action(printConfig);
  withProject(
    command("explain", "show where a value comes from, and what it overrode")
      .argument("<path>", "such as db.host")
      .argument(...files),
  ).action(explainValue);
  withProject(
    command("diff", "compare two files, or with --dir two environments").argument("<before>").argument("<after>"),
  )
    .option("--impact", "also show what a reload would rebuild and interrupt")
    .action(compare);
  command("schema", "print a JSON Schema for editors")
    .addOption(moduleOption().makeOptionMandatory())
    .option("--partial", "require no key, for a file that is one layer of several")
    .option("--json", "print JSON, as it always does")
    .action(printSchema);
  withProject(
    command("graph", "draw the objects that would be built").argument(...files),
    moduleOption().makeOptionMandatory(),
  )
    .addOption(format("text", "mermaid", "dot"))
    .action(drawGraph);
}
