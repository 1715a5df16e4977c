import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { codeOf, issuesOf } from "../issues/config-error.js";
import { visible } from "../issues/rendering.js";
import { addConfigCommands } from "./config-commands.js";
import { exitCodeFor, flush, printIssues, printJson } from "./output.js";
import { addSweepCommand } from "./sweep-command.js";

// The package names itself, which finds its manifest from the source and from the build alike.
const manifest: string = createRequire(import.meta.url).resolve("config-injector/package.json");
const { version } = JSON.parse(readFileSync(manifest, "utf8")) as { version: string };

let json: boolean = false;

const program: Command = new Command("config-injector")
  .description("Check, explain, draw and sweep a configuration. No factory is run.")
  .version(version)
  .exitOverride()
  .configureOutput({
    outputError(message: string, write: (text: string) => void): void {
      // commander quotes an unknown option whole, and `--password=...` would be one.
      write(
        message
          .replace(/(unknown option '(?:--[^=]*(?==)|-[^-]))[^]*'/, "$1'")
          .split("\n")
          .map(visible)
          .join("\n"),
      );
    },
  })
  .hook("preAction", (_, command) => {
    json = command.opts()["json"] === true;
  });
addConfigCommands(program);
addSweepCommand(program);

// A reader such as `head` may stop listening.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: Error) => {
    if (codeOf(error) !== "EPIPE") throw error;
  });
}

function report(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    const issues = issuesOf(error);
    if (json) printJson({ ok: false, issues });
    else printIssues(issues);
    process.exitCode = exitCodeFor(issues);
  }
}

// The exit is explicit, since a module may have left a timer or a connection open.
void program
  .parseAsync()
  .catch(report)
  .then(flush)
  .then(() => process.exit());
