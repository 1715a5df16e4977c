import { builtin } from "../builtins.js";
import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { listNames } from "../issues/suggestion.js";
import { fold, matchName } from "../tree/spelling.js";
import type { Disk } from "./disk.js";
import { formatOf } from "./file.js";
import { alternatives, DATA_FORMATS } from "./formats/formats.js";

/** The formats that node-config reads and we do not count too, so that such a layer is not passed over. */
function isConfigFile(name: string): boolean {
  const isData = formatOf(name) !== undefined || /\.(?:json5|hjson|cson|coffee|iced|properties|xml)$/i.test(name);
  return isData && !/^\.|\.(?:d|schema)\.\w+$/.test(name);
}

function stemOf(name: string): string {
  return name.slice(0, -builtin("path").extname(name).length);
}

/** The config files of one folder. A stem is a file's name without its extension. */
export class Folder {
  /** The names of the files, by stem. */
  readonly files: Map<string, string[]> = new Map();

  constructor(
    readonly path: string,
    private readonly disk: Disk,
  ) {
    for (const name of disk.names(path, isConfigFile)) {
      const stem = stemOf(name);
      this.files.set(stem, [...(this.files.get(stem) ?? []), name]);
    }
  }

  has(stem: string): boolean {
    return matchName(stem, this.files.keys()) !== undefined;
  }

  /** The path of the one file for a layer, if the folder has any. */
  fileFor(stem: string): string | undefined {
    const found = matchName(stem, this.files.keys());
    if (found === undefined) return undefined;
    const names = this.files.get(found)!;
    const unread = names.find((name) => formatOf(name) === undefined);
    if (unread !== undefined) {
      fail("file", `${quote(unread)} is named as a layer, but its format is not read`, {
        source: { file: builtin("path").join(this.path, unread) },
        hint: `Convert it to ${alternatives(DATA_FORMATS.map((format) => format.toUpperCase()))}; each may have comments. If it is no layer, rename it.`,
      });
    }
    if (names.length > 1) {
      const details = { source: { file: this.path }, hint: "Keep one." };
      fail("file", `${listNames(names)} are the same layer in different formats`, details);
    }
    return builtin("path").join(this.path, names[0]!);
  }

  /** Throws if the last reading had a file for one of these layers, and this reading has none. */
  requireAsBefore(stems: readonly string[]): void {
    const before = JSON.parse((this.disk.contentBefore(this.path) as string | undefined) ?? "[]") as string[];
    for (const stem of stems) {
      const name = before.find((each) => fold(stemOf(each)) === fold(stem));
      if (name === undefined || this.has(stem)) continue;
      fail("file", "this file was loaded before, and is gone", {
        source: { file: builtin("path").join(this.path, name) },
        hint: "To do without it, write {} in it.",
      });
    }
  }
}
