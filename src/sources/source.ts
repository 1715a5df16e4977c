import type { Load } from "../tree/history.js";
import { type Node, type RecordNode, reserveOrder } from "../tree/node.js";
import type { DirectoryRequest } from "./directory-options.js";
import { layersIn } from "./directory.js";
import type { Disk } from "./disk.js";
import { type FileOptions, LayerReader } from "./file.js";
import { type DirectoryCall, warnOfFolderOrder } from "./folder-order.js";
import type { Reading } from "./reading.js";
import { readEnvFile } from "./variables/env-file.js";
import { mappedLayers, mappingsOf, prefixedLayers } from "./variables/variable-layers.js";

/** What one reading of a source gives. */
interface Contents {
  readonly layers: readonly RecordNode[];
  /** Set by `loadDir`, for its later calls to be compared with. */
  readonly directory?: DirectoryCall;
}

/** Files or variables that a loader reads, and that can be read again in the same place among the layers. */
export class LayerSource {
  private readonly inOrder: <T>(read: () => T) => T = reserveOrder();

  /** `name` is equal for two sources that read the same thing. */
  constructor(
    private readonly name: string,
    private readonly contents: (reading: Reading) => Contents,
  ) {}

  read(reading: Reading): SourceLoad {
    return { name: this.name, ...this.inOrder(() => this.contents(reading)), source: this, disk: reading.disk };
  }
}

export interface SourceLoad extends Load, Contents {
  readonly source: LayerSource;
  readonly disk: Disk;
}

export function isSourceLoad(load: Load): load is SourceLoad {
  return "source" in load;
}

export function fileSource(file: string, { optional, format }: FileOptions = {}): LayerSource {
  return new LayerSource(`file ${file}`, (reading) => ({
    layers: new LayerReader(reading).file(file, { optional, format }),
  }));
}

export function folderSource(request: DirectoryRequest): LayerSource {
  const source: LayerSource = new LayerSource(`folders ${JSON.stringify(request)}`, (reading) => {
    const directory = { ...layersIn(request, reading), folders: request.folders };
    const loads = reading.tree.loads.filter(isSourceLoad);
    // At a reload the tree holds later calls too, and the files as they used to be.
    if (!loads.some((load) => load.source === source)) {
      warnOfFolderOrder(
        directory,
        loads.flatMap((load) => load.directory ?? []),
        reading,
      );
    }
    return { layers: directory.ranked.map(({ layer }) => layer), directory };
  });
  return source;
}

/** Data from code that `$extends` files. */
export function extendingSource(node: Node): LayerSource {
  return new LayerSource(`code ${node.origin.order}`, (reading) => ({
    layers: new LayerReader(reading).content(node),
  }));
}

export function envFileSource(file: string, optional: boolean): LayerSource {
  return new LayerSource(`.env ${file}`, (reading) => {
    reading.variables = reading.variables.with(readEnvFile(file, optional, reading));
    return { layers: [] };
  });
}

export function variableSource(which: string | Readonly<Record<string, string>>): LayerSource {
  if (typeof which === "string" && which !== "") {
    return new LayerSource(`variables ${which}`, (reading) => ({ layers: prefixedLayers(which, reading) }));
  }
  const mappings = mappingsOf(which);
  return new LayerSource(`variables ${JSON.stringify(which)}`, (reading) => ({
    layers: mappedLayers(mappings, reading),
  }));
}
