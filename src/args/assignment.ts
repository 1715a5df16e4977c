import type { Rule } from "../builders/rule.js";
import type { Source } from "../issues/issue.js";
import type { Declared, Outline } from "../printing/outline.js";
import type { Assignment } from "../tree/layer.js";
import { makeOrigin, type Node, type Origin, scalarNode } from "../tree/node.js";
import { type Key, readPath } from "../tree/path.js";
import { holding, type Place, placeIn } from "../tree/place.js";
import type { Conversion } from "./conversion.js";

/** The keys and the text of `a.b=v`. */
export function splitSetting(setting: string): { keys: Key[]; text: string } | undefined {
  const at: number = setting.indexOf("=");
  const keys: Key[] | undefined = at > 0 ? readPath(setting.slice(0, at)) : undefined;
  return keys && { keys, text: setting.slice(at + 1) };
}

/** Marks the secret values, so that they stay out of messages even for a builder that does not know they are. */
function hideSecrets(node: Node, declared: Declared, outline: Outline): Node {
  const hide = (child: Node, key: Key): Node => hideSecrets(child, outline.under(declared, key), outline);
  if (node.kind === "list") return { ...node, items: node.items.map(hide) };
  if (node.kind !== "record")
    return declared.secret ? { ...node, origin: { ...node.origin, hiddenAs: "the value" } } : node;
  const entries: Map<string, Node> = new Map();
  for (const [key, child] of node.entries) entries.set(key, key === "$ref" ? child : hide(child, key));
  return { ...node, entries };
}

/** The assignment for one value that was given as text. */
export function assignmentFor(
  given: readonly Key[],
  text: string,
  flag: string | undefined,
  conversion: Conversion,
): Assignment {
  const { outline } = conversion;
  const isChoice: boolean = outline.at(given).rules.some(({ spec }: Rule): boolean => spec.kind === "choice");
  // `--store s3` is `--store.type s3`, so that it can stand beside `--store.bucket b`.
  const keys: readonly Key[] = isChoice && !/^(?:null$|\s*\{)/.test(text) ? [...given, "type"] : given;
  const origin: Origin = makeOrigin({
    literal: true,
    locate: (): Source | undefined => (flag === undefined ? undefined : { flag }),
  });
  const end: Place = keys.reduce(
    (parent: Place, key: Key): Place => placeIn(parent, key, undefined),
    outline.reader.root,
  );
  const declared: Declared = outline.at(keys);
  const node: Node = conversion.convert(
    holding(end, scalarNode(text, origin)),
    declared,
    conversion.current(keys).node,
  );
  return { keys, node: hideSecrets(node, declared, outline) };
}
