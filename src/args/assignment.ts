import { isDictionary } from "../builders/kinds.js";
import { hideSecrets } from "../secrets/marking.js";
import { nodeFromData } from "../tree/code-data.js";
import { type Assignment, layerOf } from "../tree/layer.js";
import { childOf } from "../tree/lookup.js";
import { makeOrigin, type RecordNode, scalarNode } from "../tree/node.js";
import { foldPath, type Key, readPath } from "../tree/path.js";
import { type Place, placeIn, withNode } from "../tree/place.js";
import type { Conversion } from "./conversion.js";

/** The keys and the text of `a.b=v`. */
export function splitSetting(setting: string): { keys: Key[]; text: string } | undefined {
  const at = setting.indexOf("=");
  const keys = at > 0 ? readPath(setting.slice(0, at)) : undefined;
  return keys && { keys, text: setting.slice(at + 1) };
}

/** The keys as the configuration spells them, but for those of a `dict`, which stay as written. */
function respell(given: readonly Key[], conversion: Conversion): Key[] {
  const keys: Key[] = [];
  let place: Place = conversion.outline.reader.root;
  let declared = conversion.outline.root;
  for (const key of given) {
    place = childOf(place, key);
    keys.push(place.node === undefined || declared.rules.some(isDictionary) ? key : place.key);
    declared = conversion.outline.under(declared, key);
  }
  return keys;
}

/** Layers with the defaults that the assignments reach into, so that setting one part of a default keeps the rest. */
export function defaultsAround(assignments: readonly Assignment[], conversion: Conversion): RecordNode[] {
  const { limits } = conversion.outline.reader;
  const layers = new Map<string, RecordNode>();
  for (const { keys: whole } of assignments) {
    let declared = conversion.outline.root;
    for (const [depth, key] of whole.slice(0, Math.min(whole.length - 1, limits.depth)).entries()) {
      declared = conversion.outline.under(declared, key);
      const [only, other] = declared.rules;
      const keys = whole.slice(0, depth + 1);
      if (only?.fallback === undefined || other !== undefined || conversion.current(keys).node !== undefined) continue;
      // Older than the assignments, which therefore win in any spelling.
      const node = nodeFromData(only.fallback.value, { ...makeOrigin(), order: 0 }, limits);
      layers.set(foldPath(keys), layerOf([{ keys, node }], limits));
      break;
    }
  }
  return [...layers.values()];
}

/** The assignment for one value that was given as text. */
export function assignmentFor(
  given: readonly Key[],
  text: string,
  flag: string | undefined,
  conversion: Conversion,
): Assignment {
  const { outline } = conversion;
  const isChoice = outline.at(given).rules.some(({ spec }) => spec.kind === "choice");
  // `--store s3` is `--store.type s3`, so that it can stand beside `--store.bucket b`.
  const keys = respell(isChoice && !/^(?:null$|\s*\{)/.test(text) ? [...given, "type"] : given, conversion);
  const origin = makeOrigin({
    literal: true,
    locate: () => (flag === undefined ? undefined : { flag }),
  });
  const end = keys.reduce<Place>((parent, key) => placeIn(parent, key, undefined), outline.reader.root);
  const declared = outline.at(keys);
  const node = conversion.convert(withNode(end, scalarNode(text, origin)), declared, conversion.current(keys).node);
  return { keys, node: hideSecrets(node, declared, outline) };
}
