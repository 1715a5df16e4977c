import { ruleOfShape } from "../builders/builder.js";
import type { Rule } from "../builders/rule.js";
import { builtin } from "../builtins.js";
import type { AnyInjector } from "../injector/injector.js";
import { type State, stateOf } from "../injector/state.js";
import { codeOf } from "../issues/config-error.js";
import { type OptionTypes, readOptions } from "../issues/options.js";
import { Printer } from "../secrets/printer.js";
import { SecretVariables } from "../secrets/variables.js";
import { fileName } from "../sources/file.js";
import { type OutputFormat, serialize } from "../sources/formats/formats.js";
import { failToWrite, replaceFile } from "../sources/writing.js";
import { Anchors, pathsRead } from "./anchors.js";
import { dryContext, outlineOf, type ShapeOption } from "./dry-run.js";
import { diff } from "./provenance.js";
import { SnapshotStyle } from "./snapshot-style.js";
import { variablesOf } from "./variables.js";

const { mkdirSync, rmSync } = builtin("fs");
const nodePath = builtin("path");

/** The options of `snapshot`. */
export interface SnapshotOptions extends ShapeOption {
  /** The format of the text. The default is `"json"`. */
  readonly format?: OutputFormat | undefined;
  /** With `true`, the placeholders of environment variables that are not secret are filled in. */
  readonly expand?: boolean | undefined;
}

/** The options of `saveSnapshot`. */
export interface SaveOptions extends SnapshotOptions {
  /** The configuration before overrides. It is saved as `default.*`, and what differs from it as `diff.*`. */
  readonly defaults?: AnyInjector | undefined;
}

const OPTIONS: OptionTypes<SnapshotOptions> = { shape: "other", format: "other", expand: "boolean" };

function write(
  state: State,
  { shape, format = "json", expand = false }: SnapshotOptions,
  more: readonly Rule[],
): string {
  const outline = outlineOf(state, shape, more);
  const context = dryContext(state, outline.reader.settings.tree);
  const shapes = shape === undefined ? state.settings.shapes : [ruleOfShape(shape)];
  const anchors = new Anchors(outline, pathsRead(context, shapes));
  const taken = variablesOf(context).map((use) => use.name);
  const secretVariables = new SecretVariables(outline);
  const print = (fills: boolean): Record<string, unknown> => {
    const style = new SnapshotStyle(outline, new Set(taken), anchors, secretVariables, fills);
    return new Printer(outline, style).print(outline.reader.root) as Record<string, unknown>;
  };
  let data = print(false);
  if (expand) data = print(true);
  // It is relative to a file that the snapshot is no longer beside.
  delete data["$schema"];
  return serialize(data, format);
}

/**
 * Returns the configuration as text that loads back to the same configuration. Placeholders stay as they are written,
 * and a literal secret becomes a placeholder named after its path. With a shape, defaults are filled in and relative
 * `path` values are made absolute.
 *
 * @example
 * const text = snapshot(injector, { shape: { db: database }, format: "yaml" });
 */
export function snapshot(injector: AnyInjector, options?: SnapshotOptions): string {
  const state = stateOf(injector);
  return write(state, readOptions("snapshot", options, OPTIONS, state.warnings.notify), []);
}

function newFolder(directory: string): string {
  for (let count = 0; ; count++) {
    const candidate = count === 0 ? directory : `${directory}_${count}`;
    try {
      mkdirSync(candidate);
      return candidate;
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
    }
  }
}

/**
 * Saves a snapshot as `config.*` in a new folder, and returns the folder's path. The folder is `directory`, or if that
 * is taken, `directory_1` and so on.
 *
 * @example
 * const folder = saveSnapshot(injector, "runs/baseline", { format: "yaml" });
 */
export function saveSnapshot(injector: AnyInjector, directory: string | URL, options?: SaveOptions): string {
  const state = stateOf(injector);
  const checked = readOptions("saveSnapshot", options, { ...OPTIONS, defaults: "other" }, state.warnings.notify);
  const { defaults, shape, format = "json" } = checked;
  const files = new Map<string, string>();
  if (defaults !== undefined) {
    files.set("default", write(stateOf(defaults), checked, state.settings.shapes));
    files.set("diff", serialize(diff(defaults, injector, { shape }), format));
  }
  files.set("config", write(state, checked, []));
  const wanted = nodePath.resolve(fileName(directory));
  let folder: string | undefined;
  try {
    mkdirSync(nodePath.dirname(wanted), { recursive: true });
    folder = newFolder(wanted);
    for (const [name, text] of files) replaceFile(nodePath.join(folder, `${name}.${format}`), [text]);
    return folder;
  } catch (error) {
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
    return failToWrite(wanted, error);
  }
}
