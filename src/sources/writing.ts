import { builtin } from "../builtins.js";
import { codeOf, ConfigError } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { fileFault } from "./decoding.js";

export function failToWrite(file: string, error: unknown): never {
  if (codeOf(error) === undefined) throw error;
  throw new ConfigError([makeIssue("file", `cannot write: ${fileFault(error)}`, { source: { file } })], {
    cause: error,
  });
}

/** Writes a hidden file beside `file`, flushes it, and only then gives it the name. Nobody sees it half written. */
function publish(file: string, chunks: Iterable<string>, name: (draft: string) => void): void {
  const draft = builtin("path").join(
    builtin("path").dirname(file),
    `.${builtin("path").basename(file)}.${crypto.randomUUID()}.tmp`,
  );
  try {
    const handle = builtin("fs").openSync(draft, "wx");
    try {
      for (const chunk of chunks) builtin("fs").writeFileSync(handle, chunk);
      builtin("fs").fsyncSync(handle);
    } finally {
      builtin("fs").closeSync(handle);
    }
    name(draft);
  } finally {
    builtin("fs").rmSync(draft, { force: true });
  }
}

/** Writes a file whole or not at all, in place of any that has its name. */
export function replaceFile(file: string, chunks: Iterable<string>): void {
  try {
    publish(file, chunks, (draft) => builtin("fs").renameSync(draft, file));
  } catch (error) {
    failToWrite(file, error);
  }
}

function link(draft: string, file: string): void {
  try {
    builtin("fs").linkSync(draft, file);
  } catch (error) {
    // NFS repeats a request whose reply was lost, and reports the repeat's failure. The draft shows what happened.
    if (builtin("fs").statSync(draft).nlink !== 2) throw error;
  }
}

/** Writes a new file whole or not at all. Of several processes that try one name, exactly one gets `true`. */
export function createFile(file: string, text: string): boolean {
  try {
    publish(file, [text], (draft) => link(draft, file));
    return true;
  } catch (error) {
    return codeOf(error) === "EEXIST" ? false : failToWrite(file, error);
  }
}
