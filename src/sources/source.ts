import type { Load } from "../tree/history.js";
import { type Node, type RecordNode, reserveOrder } from "../tree/node.js";
import { layersIn } from "./directory.js";
import type { Disk } from "./disk.js";
import { type FileOptions, LayerReader } from "./file.js";
import type { Reading } from "./reading.js";
import { readEnvFile } from "./variables/env-file.js";
import { mappedLayers, mappingsOf, prefixedLayers } from "./variables/variable-layers.js";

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
  return new LayerSource(`folder ${folder} ${environment}`, (reading) => layersIn(folder, environment, reading));
}

/** Data from code that `$extends` files. */
export function extendingSource(node: Node): LayerSource {
  return new LayerSource(`code ${node.origin.order}`, (reading) => new LayerReader(reading).content(node));
}

export function envFileSource(file: string, optional: boolean): LayerSource {
  return new LayerSource(`.env ${file}`, (reading) => {
    reading.variables = reading.variables.with(readEnvFile(file, optional, reading));
    return [];
  });
}

export function variableSource(which: string | Readonly<Record<string, string>>): LayerSource {
  if (typeof which === "string" && which !== "") {
    return new LayerSource(`variables ${which}`, (reading) => prefixedLayers(which, reading));
  }
  const mappings = mappingsOf(which);
  return new LayerSource(`variables ${JSON.stringify(which)}`, (reading) => mappedLayers(mappings, reading));
}
