import { isAbsolute, resolve } from "node:path";
import { fail, issuesOf } from "../issues/config-error.js";
import type { Warn } from "../issues/issue.js";
import { renderIssues } from "../issues/rendering.js";
import type { Limits } from "../tree/limits.js";
import { fileFault, readExactText } from "./decoding.js";

/** What a file or folder held: its text, undefined if it was absent, or why it could not be read. */
export type Content = string | undefined | { readonly fault: string };

/** One file or folder that was read or looked for. */
export interface Sighting {
  /** As the user named it. */
  readonly name: string;
  readonly content: Content;
  /** What it holds now. */
  readonly look: () => Content;
}

/** Reads files for one source, and remembers what it saw, so that a change can be noticed. */
export class Disk {
  /** By absolute path. */
  readonly sightings: Map<string, Sighting> = new Map();

  /** `directory` is what relative names start from: the working directory when the first was read. */
  constructor(
    private readonly limits: Limits,
    private directory?: string,
  ) {}

  /** For reading the same names again. */
  again(): Disk {
    return new Disk(this.limits, this.directory);
  }

  pathOf(name: string): string {
    return isAbsolute(name) ? resolve(name) : resolve((this.directory ??= process.cwd()), name);
  }

  /** A file's text, with its line breaks as they are. Undefined for an absent optional file. */
  text(name: string, optional: boolean = false): string | undefined {
    const { limits } = this;
    const path = this.pathOf(name);
    const text = this.#see(name, () => readExactText(path, limits, true, name));
    return text ?? (optional ? undefined : fail("file", fileFault({ code: "ENOENT" }), { source: { file: name } }));
  }

  /** The names in a folder that pass a test, sorted. */
  names(folder: string, test: (name: string) => boolean): string[] {
    const path = this.pathOf(folder);
    const list = (): string => {
      try {
        return JSON.stringify(process.getBuiltinModule("node:fs").readdirSync(path).filter(test).sort());
      } catch (error) {
        return fail("file", fileFault(error), { source: { file: folder } });
      }
    };
    return JSON.parse(this.#see(folder, list)!) as string[];
  }

  #see(name: string, read: () => string | undefined): string | undefined {
    let content: Content;
    try {
      return (content = read());
    } catch (error) {
      content = faultOf(error);
      throw error;
    } finally {
      this.sightings.set(this.pathOf(name), { name, content, look: orFault(read) });
    }
  }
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
