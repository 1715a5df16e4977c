import { builtin } from "../builtins.js";
import { issuesOf } from "../issues/config-error.js";
import type { Warn } from "../issues/issue.js";
import { renderIssues } from "../issues/rendering.js";
import type { Limits } from "../tree/limits.js";
import type { Node } from "../tree/node.js";
import { failToRead, readExactText } from "./decoding.js";

/** What a file or folder held: its text, undefined if it was absent, or why it could not be read. */
export type Content = string | undefined | { readonly fault: string };

/** One file or folder that was read or looked for. */
export interface SeenFile {
  /** As the user named it. */
  readonly name: string;
  readonly content: Content;
  /** What it holds now. */
  readonly look: () => Content;
}

/** What lasts from one reading of a source to the next. */
interface Memory {
  /** What relative names start from: the working directory when the first was read. */
  directory: string | undefined;
  readonly modules: Map<string, { readonly text: string; readonly node: Node }>;
}

/** Reads files for one source, and remembers what it saw, so that a change can be noticed. */
export class Disk {
  /** By absolute path. */
  readonly seenFiles: Map<string, SeenFile> = new Map();

  /** `earlier` is what the last reading of the same source saw. */
  constructor(
    private readonly limits: Limits,
    private readonly memory: Memory = { directory: undefined, modules: new Map() },
    private readonly earlier?: ReadonlyMap<string, SeenFile>,
  ) {}

  /** For reading the same names again. */
  again(): Disk {
    return new Disk(this.limits, this.memory, this.seenFiles);
  }

  /** What the last reading saw under a name. */
  contentBefore(name: string): Content {
    return this.earlier?.get(this.pathOf(name))?.content;
  }

  /** The module that was run from a file, and its text at that time. */
  moduleAt(name: string, text: string, run: () => Node): { readonly text: string; readonly node: Node } {
    const { modules } = this.memory;
    const path = this.pathOf(name);
    return modules.get(path) ?? modules.set(path, { text, node: run() }).get(path)!;
  }

  pathOf(name: string): string {
    return builtin("path").isAbsolute(name)
      ? builtin("path").resolve(name)
      : builtin("path").resolve((this.memory.directory ??= process.cwd()), name);
  }

  /** A file's text, with its line breaks as they are. Undefined for an absent optional file. */
  text(name: string, optional: boolean = false): string | undefined {
    const text = this.see(name, textReader(this.pathOf(name), name, this.limits, this.contentBefore(name)));
    return text ?? (optional ? undefined : failToRead({ code: "ENOENT" }, name, this.pathOf(name)));
  }

  /** The names in a folder that pass a test, sorted. */
  names(folder: string, test: (name: string) => boolean): string[] {
    return JSON.parse(this.see(folder, listReader(this.pathOf(folder), folder, test))!) as string[];
  }

  private see(name: string, read: () => string | undefined): string | undefined {
    let content: Content;
    try {
      return (content = read());
    } catch (error) {
      content = faultOf(error);
      throw error;
    } finally {
      this.seenFiles.set(this.pathOf(name), { name, content, look: orFault(read) });
    }
  }
}

/** A pipe or a device can be read only once, so what it gave then stands. */
function textReader(path: string, name: string, limits: Limits, before: Content): () => string | undefined {
  let last = before;
  return () => {
    if (typeof last === "string" && isStream(path)) return last;
    return (last = readExactText(path, limits, true, name));
  };
}

function isStream(path: string): boolean {
  try {
    const stats = builtin("fs").statSync(path);
    return !stats.isFile() && !stats.isDirectory();
  } catch {
    // A shell closes the pipe of `<(command)`.
    return path.startsWith("/dev/fd/");
  }
}

function listReader(path: string, name: string, test: (name: string) => boolean): () => string {
  return () => {
    try {
      return JSON.stringify(builtin("fs").readdirSync(path).filter(test).sort());
    } catch (error) {
      return failToRead(error, name, path);
    }
  };
}

function faultOf(error: unknown): Content {
  return { fault: renderIssues(issuesOf(error)) };
}

function orFault(read: () => string | undefined): () => Content {
  return () => {
    try {
      return read();
    } catch (error) {
      return faultOf(error);
    }
  };
}

/** What reading a file needs. */
export interface FileReading {
  readonly limits: Limits;
  readonly warn: Warn;
  readonly scrub: (message: string) => string;
  readonly disk: Disk;
}
