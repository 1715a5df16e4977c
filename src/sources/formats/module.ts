import { builtin } from "../../builtins.js";
import { codeOf, ConfigError, fail, messageOf } from "../../issues/config-error.js";
import { makeIssue, type Source } from "../../issues/issue.js";
import { exportOf, nodeFromData } from "../../tree/code-data.js";
import { withinStack } from "../../tree/limits.js";
import { makeOrigin, type Node } from "../../tree/node.js";
import type { FileReading } from "../disk.js";

const TYPESCRIPT_HINT: string =
  "This runtime does not load TypeScript: install tsx and run with it, use Node 22.18 or later, or compile the file.";

export function isTypeScript(file: string): boolean {
  return /\.[cm]?tsx?$/i.test(file);
}

/** Throws the issue for a module that did not load. */
export function failToLoad(file: string, error: unknown, scrub: (message: string) => string): never {
  if (error instanceof ConfigError) throw error;
  const source: Source = { file };
  if (codeOf(error) === "ERR_REQUIRE_ASYNC_MODULE") {
    fail("async", "the module uses top-level await", { source, hint: "Import it yourself, and pass it to load()." });
  }
  // The last two names are how tsx and Bun report a syntax error. It quotes the source, so it is not kept as the cause.
  const name = typeof error === "object" && error !== null && "name" in error ? String(error.name) : "";
  const unknownType = codeOf(error) === "ERR_UNKNOWN_FILE_EXTENSION";
  if (unknownType || ["SyntaxError", "TransformError", "BuildMessage"].includes(name)) {
    const untranslated = isTypeScript(file) && (unknownType || name === "SyntaxError");
    const hint = untranslated ? TYPESCRIPT_HINT : "Run it by itself to see where.";
    fail("syntax", "the module, or something that it reads, has a syntax error", { source, hint });
  }
  // `x is not defined` may be a password whose quotes were left out.
  if (name === "ReferenceError") {
    fail("syntax", "the module uses a name that is not defined", {
      source,
      hint: "Text needs quotes. Run it by itself to see where.",
    });
  }
  const message = `the module threw: ${scrub(messageOf(error))}`;
  throw new ConfigError([makeIssue("file", message, { source })], { cause: error });
}

/** Runs a module, once for the process as the runtime does, and gives its data. */
function readModule(file: string, path: string, scrub: (message: string) => string): unknown {
  try {
    return exportOf(builtin("module").createRequire(path)(path));
  } catch (error) {
    return failToLoad(file, error, scrub);
  }
}

/** The data of a module whose file holds `text`. */
export function moduleNode(file: string, text: string, directory: string | undefined, reading: FileReading): Node {
  const { limits, warn, scrub, disk } = reading;
  const origin = makeOrigin({ directory, locate: () => ({ file }) });
  const run = (): Node => withinStack(() => nodeFromData(readModule(file, disk.pathOf(file), scrub), origin, limits));
  const loaded = disk.moduleAt(file, text, run);
  if (loaded.text !== text) {
    const hint = "Restart to apply it.";
    warn(makeIssue("file", "the module has changed, but is not run again", { source: { file }, hint }));
  }
  return loaded.node;
}
