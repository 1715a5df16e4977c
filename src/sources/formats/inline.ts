import { issuesOf } from "../../issues/config-error.js";
import type { Source } from "../../issues/issue.js";
import { isDirective } from "../../tree/directives.js";
import { Entries } from "../../tree/entries.js";
import { isLimit, type Limits, withinStack } from "../../tree/limits.js";
import {
  listNode,
  type Mark,
  type Node,
  type Origin,
  recordNode,
  scalarNode,
  type ScalarNode,
  textOf,
} from "../../tree/node.js";
import { withLineFeeds } from "../decoding.js";
import { Document } from "./document.js";
import { parseJson } from "./json.js";

/** With `asData`, a key such as `$unset` is no directive, though the result is merged. */
function reassign(node: Node, origin: Origin, mark: Mark, asData: boolean = false): Node {
  if (node.kind === "list") {
    return listNode(
      node.items.map((item) => reassign(item, origin, mark, asData)),
      origin,
      mark,
    );
  }
  if (node.kind !== "record") return scalarNode((node as ScalarNode).value, origin, mark, (node as ScalarNode).text);
  const entries = new Entries<Node>();
  for (const [key, each] of node.entries) {
    const own = asData && isDirective(key, each) ? { ...origin, verbatim: true } : origin;
    entries.set(key, reassign(each, own, mark, asData));
  }
  return recordNode(entries, origin, mark);
}

/** What was inside one piece of text is final, stands where that text stood, and is as secret as it was. */
function innerOrigin({ origin }: ScalarNode): Origin {
  const locate = (mark: Mark): Source | undefined => origin.locate(mark, "value");
  return {
    ...origin,
    literal: true,
    isInsideText: true,
    locate,
    hiddenAs: origin.hiddenAs && `a part of ${origin.hiddenAs}`,
  };
}

/** What a variable's text spells, as data for a layer. Throws if it does not parse. */
export function dataIn(
  node: ScalarNode,
  limits: Limits,
  parse: (document: Document) => Node | undefined = parseJson,
): Node | undefined {
  const data = withinStack(() => parse(new Document(withLineFeeds(textOf(node)), limits)));
  return data && reassign(data, innerOrigin(node), node.mark, true);
}

/**
 * The list or object that a variable, a flag or other text holds: JSON, or for a list items between commas or on
 * lines of their own. Undefined if it holds none.
 */
export function structureIn(node: ScalarNode, kind: "list" | "record", limits: Limits): Node | undefined {
  if (node.value === null || (typeof node.value !== "string" && kind === "record")) return undefined;
  const text = textOf(node).trim();
  const origin = innerOrigin(node);
  // `[::1]:80,[::2]:80` is a list of two addresses.
  if (kind === "list" && (!text.startsWith("[") || /^\[[\da-f]*:[\da-f:.]*\]/i.test(text))) {
    const items = text === "" ? [] : text.replace(/,$/, "").split(/,?\r?\n|,/);
    return listNode(
      items.map((item) => scalarNode(item.trim(), origin, node.mark)),
      origin,
      node.mark,
    );
  }
  if (kind === "record" && !text.startsWith("{")) return undefined;
  try {
    return reassign(parseJson(new Document(text, limits))!, origin, node.mark);
  } catch (error) {
    if (issuesOf(error).some((issue) => isLimit(issue))) throw error;
    return undefined;
  }
}
