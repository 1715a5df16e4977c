import { codeOf, ConfigError, fail, messageOf } from "../../issues/config-error.js";
import { makeIssue, type Source } from "../../issues/issue.js";

const TYPESCRIPT_HINT: string =
  "This runtime does not load TypeScript: install tsx and run with it, use Node 22.18 or later, or compile the file.";

export function isTypeScript(file: string): boolean {
  return /\.[cm]?tsx?$/i.test(file);
}

/** A module's default export if it has one, else all that it exports. */
export function exportOf(exports: unknown): unknown {
  const { __esModule, [Symbol.toStringTag]: tag } = Object(exports) as Record<string | symbol, unknown>;
  if (__esModule !== true && tag !== "Module") return exports;
  const namespace = exports as Record<string, unknown>;
  return "default" in namespace ? exportOf(namespace["default"]) : { ...namespace };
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
export function readModule(file: string, path: string, scrub: (message: string) => string): unknown {
  try {
    return exportOf(process.getBuiltinModule("node:module").createRequire(path)(path));
  } catch (error) {
    return failToLoad(file, error, scrub);
  }
}
