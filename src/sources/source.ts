import type { Load } from "../tree/history.js";
import { type Node, type RecordNode, reserveOrder } from "../tree/node.js";
import type { Tree } from "../tree/tree.js";

import type { Disk, FileReading } from "./disk.js";
import { type FileOptions, LayerReader } from "./file.js";
import type { Environment } from "./variables/environment.js";

export interface Reading extends FileReading {
  /** The variables so far. A `.env` file adds to them. */
  variables: Environment;
  /** What has been loaded, to tell a misspelt variable by. No layer depends on it. */
  readonly tree: Tree;
}

/** Files or variables that a loader reads, and that can be read again in the same place among the layers. */
export class LayerSource {
  private readonly inOrder: <T>(read: () => T) => T = reserveOrder();

  /** `name` is equal for two sources that read the same thing. */
  constructor(
    private readonly name: string,
    private readonly layers: (reading: Reading) => RecordNode[],
  ) {}

  read(reading: Reading): SourceLoad {
    return { name: this.name, layers: this.inOrder(() => this.layers(reading)), source: this, disk: reading.disk };
  }
}

export interface SourceLoad extends Load {
  readonly source: LayerSource;
  readonly disk: Disk;
}

export function isSourceLoad(load: Load): load is SourceLoad {
  return "source" in load;
}

export function fileSource(file: string, { optional, format }: FileOptions = {}): LayerSource {
  return new LayerSource(`file ${file}`, (reading) => new LayerReader(reading).file(file, { optional, format }));
}

export function folderSource(folder: string, environment: string | undefined): LayerSource {
  const { layersIn } = require("./directory.js") as typeof import("./directory.js");
  return new LayerSource(`folder ${folder} ${environment}`, (reading) => layersIn(folder, environment, reading));
}

/** Data from code that `$extends` files. */
export function extendingSource(node: Node): LayerSource {
  return new LayerSource(`code ${node.origin.order}`, (reading) => new LayerReader(reading).content(node));
}

export function envFileSource(file: string, optional: boolean): LayerSource {
  return new LayerSource(`.env ${file}`, (reading) => {
    const { readEnvFile } = require("./variables/env-file.js") as typeof import("./variables/env-file.js");
    reading.variables = reading.variables.with(readEnvFile(file, optional, reading));
    return [];
  });
}

export function variableSource(which: string | Readonly<Record<string, string>>): LayerSource {
  const { mappedLayers, mappingsOf, prefixedLayers } =
    require("./variables/variable-layers.js") as typeof import("./variables/variable-layers.js");
  if (typeof which === "string" && which !== "") {
    return new LayerSource(`variables ${which}`, (reading) => prefixedLayers(which, reading));
  }
  const mappings = mappingsOf(which);
  return new LayerSource(`variables ${JSON.stringify(which)}`, (reading) => mappedLayers(mappings, reading));
}
