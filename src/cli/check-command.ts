import { dirname, resolve } from "node:path";
import { stateOf } from "../injector/state.js";
import type { VariableUse } from "../inspect/variables.js";
import { issuesOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { visible } from "../issues/rendering.js";
import { withIssues } from "../issues/warnings.js";
import { seenFilesOf } from "../run/rereading.js";
import type { Disk } from "../sources/disk.js";
import { formatOf } from "../sources/file.js";
import { checkProject, variablesNeeded } from "./check.js";
import { isFolder, issueLine, type Places } from "./lines.js";
import { exitCodeFor, paint, print, printIssues, printJson, printWarning, table } from "./output.js";
import { loadDeclarations, loadProject, nearestTsconfig, type ProjectOptions, requireSources } from "./project.js";
import { checkAndWait, watch } from "./watch.js";

interface CheckOptions extends ProjectOptions {
  readonly json?: boolean;
  readonly format: "text" | "lines";
  readonly useEnv?: false;
  readonly strict?: true;
  readonly watch?: true;
  readonly watchRound?: true;
}

interface Findings {
  readonly issues: readonly Issue[];
  readonly warnings: readonly Issue[];
  /** Undefined if the configuration did not load. */
  readonly variables?: readonly VariableUse[];
}

async function examine(files: readonly string[], options: CheckOptions, disks: Disk[]): Promise<Findings> {
  const [issues, warnings]: [Issue[], Issue[]] = [[], []];
  const useEnvironment = options.useEnv !== false;
  try {
    const declarations = await loadDeclarations(options.module);
    const project = useEnvironment ? options : { ...options, envPrefix: undefined };
    // A strict injector would stop at the first file with a warning, so it becomes strict only once all are loaded.
    const onWarning = (issue: Issue): void => void (options.strict ? issues : warnings).push(issue);
    const injector = loadProject(files, project, declarations, onWarning, disks);
    stateOf(injector).change({ strict: options.strict === true });
    for (const issue of await checkProject(injector, declarations.shape, useEnvironment)) issues.push(issue);
    const variables = options.json || !useEnvironment ? variablesNeeded(injector, declarations.shape) : [];
    return { issues, warnings, variables };
  } catch (error) {
    return { issues: issuesOf(withIssues(issues, error)), warnings };
  }
}

function placesFor(files: readonly string[], { dir, module }: CheckOptions, disks: readonly Disk[]): Places {
  const read = [...seenFilesOf(disks.filter((disk) => dir !== undefined && disk.seenFiles.has(resolve(dir)))).values()];
  const inFolder = read.find(({ name }) => formatOf(name) !== undefined && !isFolder(name))?.name;
  return { config: inFolder ?? files[0] ?? module ?? dir!, module };
}

function printText({ issues, warnings, variables = [] }: Findings, { module }: CheckOptions): void {
  warnings.forEach(printWarning);
  const caveat = module === undefined ? " (without --module, keys and types are not checked)" : "";
  if (issues.length > 0) printIssues(issues);
  else print([`${paint("green", "No problems found")}${caveat}.`]);
  if (variables.length === 0) return;
  const rows = variables.map(({ name, required, paths }) => {
    return [`  ${name}`, required ? "required" : "optional", visible(paths.join(", "))];
  });
  print(["Variables, whose values were not checked:", ...table(rows)]);
}

function report(findings: Findings, options: CheckOptions, places: Places): void {
  const { issues, warnings, variables } = findings;
  if (options.json) return printJson({ ok: issues.length === 0, issues, ...(variables && { warnings, variables }) });
  if (options.format === "text") return printText(findings, options);
  print(warnings.map((warning) => issueLine(warning, "warning", places)));
  print(issues.map((issue) => issueLine(issue, "error", places)));
}

export async function check(files: string[], options: CheckOptions): Promise<void> {
  const checkOnce = async (disks: Disk[]): Promise<void> => {
    const findings = await examine(files, options, disks);
    report(findings, options, placesFor(files, options, disks));
    process.exitCode = exitCodeFor(findings.issues);
  };
  // No edit can mend the arguments, so there is no use in watching with wrong ones.
  requireSources(files, options);
  const { module } = options;
  if (options.watchRound) {
    const always = module === undefined ? [] : [module, nearestTsconfig(dirname(resolve(module))) ?? []].flat();
    return checkAndWait(always, checkOnce);
  }
  if (!options.watch) return checkOnce([]);
  return watch(options.json ? process.stderr : process.stdout, (issue) =>
    report({ issues: [issue], warnings: [] }, options, placesFor(files, options, [])),
  );
}
