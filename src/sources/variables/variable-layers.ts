import { fail, unlessFaulty } from "../../issues/config-error.js";
import { quote } from "../../issues/rendering.js";
import { type Assignment, layerOf } from "../../tree/layer.js";
import { exceed } from "../../tree/limits.js";
import { childOf } from "../../tree/lookup.js";
import { blankNode, type Node, type RecordNode, type ScalarNode, scalarNode, variableOrigin } from "../../tree/node.js";
import { foldPath, formatPath, type Key, parsePath } from "../../tree/path.js";
import { rootPlace } from "../../tree/place.js";
import { isPlainObject } from "../../tree/plain-objects.js";
import { dataIn } from "../formats/inline.js";
import type { Reading } from "../reading.js";
import { keyFor } from "./environment.js";
import { nearMiss, regrouped } from "./near-names.js";
import { withoutServiceLinks } from "./service-links.js";

/** A variable, and the path that it sets. */
export interface Mapping {
  readonly name: string;
  readonly keys: readonly Key[];
  readonly writtenKeys?: Assignment["writtenKeys"];
  /** Gives the value for the variable's text, or undefined to leave the path alone. By default it is that text. */
  readonly read?: (text: ScalarNode) => Node | undefined;
}

/** A layer that knows which variables it looked for, set or not. */
export interface MappedLayer extends RecordNode {
  readonly mappings?: readonly Mapping[];
}

function nodeFor(name: string, { variables, limits }: Reading): ScalarNode | undefined {
  const text = variables.get(name);
  if (text === undefined) return undefined;
  const origin = variableOrigin(variables.sourceOf(name));
  if (text.trim() === "") return blankNode(text, origin);
  const node = scalarNode(text, origin);
  // Text that is no JSON, or too much of it, is a fault only for a builder that wants an object.
  const object = text.trimStart().startsWith("{") ? unlessFaulty(() => dataIn(node, limits)) : undefined;
  return object?.kind === "record" ? { ...node, object } : node;
}

/** Whether other variables may set values inside this one's. */
function takesParts(node: Node): boolean {
  return node.kind === "record" || (node.kind === "scalar" && (node.blank === true || node.object !== undefined));
}

/** One layer, and above it more for the variables that set a part of what another sets whole. */
function layersFor(mappings: readonly Mapping[], reading: Reading): RecordNode[] {
  const { limits } = reading;
  const setters = new Map<string, { readonly name: string; readonly node: Node }>();
  const layers: Assignment[][] = [[]];
  for (const { name, keys, writtenKeys, read } of mappings.toSorted((a, b) => a.keys.length - b.keys.length)) {
    const text = nodeFor(name, reading);
    const node = text && read ? read(text) : text;
    if (node === undefined) continue;
    if (keys.length > limits.depth) exceed(limits, "depth", { source: { variable: name } });
    let level = 0;
    for (let length = 1; length <= keys.length; length++) {
      const other = setters.get(foldPath(keys.slice(0, length)));
      if (other === undefined) continue;
      if (length === keys.length || !takesParts(other.node)) {
        fail("duplicate-key", `variables ${other.name} and ${name} both set this value`, {
          path: formatPath(keys),
          hint: "Unset one of the two variables.",
        });
      }
      level++;
    }
    setters.set(foldPath(keys), { name, node });
    (layers[level] ??= []).push({ keys, node, writtenKeys });
  }
  return layers.map((assignments) => layerOf(assignments, limits, true));
}

/** The mappings in `{ "db.password": "DB_PASSWORD" }`. */
export function mappingsOf(given: unknown): Mapping[] {
  const hint = 'Write loadEnv("APP"), or loadEnv({ "db.password": "DB_PASSWORD" }).';
  if (!isPlainObject(given)) fail("usage", "loadEnv takes a prefix, or paths with the names of variables", { hint });
  return Object.entries(given).map(([path, name]) => {
    // What is no name may be the variable's value, so it is not quoted.
    if (typeof name !== "string" || !/^[\w.-]+$/.test(name) || path === "") {
      fail("usage", `loadEnv takes a path and the name of a variable, which ${quote(path)} lacks`, { hint });
    }
    return { name, keys: parsePath(path) };
  });
}

export function mappedLayers(mappings: readonly Mapping[], reading: Reading): MappedLayer[] {
  return layersFor(mappings, reading).map((layer) => ({ ...layer, mappings }));
}

function camelCase(name: string): string {
  if (name !== name.toUpperCase() && name !== name.toLowerCase()) return name;
  return name.toLowerCase().replace(/(?<=[a-z\d])_([a-z\d])/g, (_, letter: string) => letter.toUpperCase());
}

/** An upper-case part of a name says nothing about a key's spelling. A lower-case part does, so a `dict` keeps it. */
function mappingFor(name: string, parts: readonly string[]): Mapping {
  const keys = parts.map(camelCase);
  const writtenKeys = parts.map((part, at) => (part === keys[at] || part === part.toUpperCase() ? undefined : part));
  return { name, keys, writtenKeys };
}

/** What the layers have under a key, apart from what variables put there. */
function writtenUnder(parents: readonly Node[], key: Key): Node[] | undefined {
  const nodes = parents
    .flatMap((parent) => childOf(rootPlace(parent), key).node ?? [])
    .filter(({ origin }) => origin.variables === undefined);
  return nodes.length === 0 ? undefined : nodes;
}

/** Warns of each variable whose path is new, but would be an old one with its underscores put otherwise. */
function warnOfNearMisses(mappings: readonly Mapping[], start: string, { tree, variables, warn }: Reading): void {
  const layers = tree.loads.flatMap((load): readonly Node[] => load.layers);
  for (const { name, keys } of mappings) {
    if (keys.reduce<Node[] | undefined>((nodes, key) => nodes && writtenUnder(nodes, key), layers)) continue;
    const meant = regrouped(name.slice(start.length), layers, writtenUnder);
    if (meant !== undefined) warn(nearMiss(variables.sourceOf(name), start + meant));
  }
}

/** The layers for `loadEnv("APP")`: `APP_DB__POOL_SIZE` sets `db.poolSize`. */
export function prefixedLayers(prefix: string, reading: Reading): RecordNode[] {
  const start = keyFor(prefix.endsWith("_") ? prefix : `${prefix}_`);
  // APP_ENV chooses the environment for loadDir, and is no setting.
  const prefixed = [...reading.variables.names()].filter((name) => name.startsWith(start) && name !== "APP_ENV");
  const { names, variables } = withoutServiceLinks(prefixed, reading.variables);
  const mappings = names
    .sort((a, b) => a.length - b.length || (a < b ? -1 : 1))
    .map((name) => mappingFor(name, name.slice(start.length).split("__").filter(Boolean)))
    .filter(({ keys }) => keys.length > 0);
  const layers = layersFor(mappings, { ...reading, variables });
  warnOfNearMisses(mappings, start, { ...reading, variables });
  return layers;
}
