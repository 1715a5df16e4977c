import { Entries } from "./entries.js";
import { listNode, type ListNode, type Node, type RecordNode, stringIn, textOf } from "./node.js";
import { mayHoldDirectives } from "./parsed.js";
import { indexIn } from "./path.js";
import { failAt, type Place, placeIn, rootPlace } from "./place.js";
import { fold, matchName } from "./spelling.js";

type Draft = { -readonly [K in keyof RecordNode]: RecordNode[K] } & { entries: Entries<Node> };

/** The records made during one run of merges. Nothing else has seen them, so later layers change them in place. */
type Drafts = Set<Node>;

function isDirective(node: Node, name: string): boolean {
  return node.kind === "record" && mayHoldDirectives(node) && node.entries.has(name);
}

export function isTypeKey(key: string): boolean {
  return key === "type" || (/^[\s_-]*t[_-]*y/i.test(key) && fold(key) === "type");
}

export function typeKeyOf(record: RecordNode): string | undefined {
  if (record.entries.has("type")) return "type";
  for (const key of record.entries.keys()) if (isTypeKey(key)) return key;
  return undefined;
}

function typeOf(record: RecordNode): string | undefined {
  const key = typeKeyOf(record);
  const node = key === undefined ? record.impliedType : record.entries.get(key);
  return node?.kind === "scalar" ? fold(textOf(node)) : undefined;
}

function changesType(base: RecordNode, over: RecordNode): boolean {
  const next = typeOf(over);
  return next !== undefined && (typeOf(base) ?? next) !== next;
}

/** Whether a node laid over nothing needs any work. Most do not, and are then shared with their layer. */
function hasInstructions(node: Node): boolean {
  if (node.kind === "list") return node.items.some(hasInstructions);
  if (node.kind !== "record" || !mayHoldDirectives(node)) return false;
  if (node.step !== undefined) return true;
  for (const [key, child] of node.entries) {
    if (key === "$replace" || key === "$unset" || key === "$append" || hasInstructions(child)) return true;
  }
  return false;
}

function mergeItems(items: readonly Node[], place: Place, drafts: Drafts): Node[] {
  return items.flatMap((item, index) => {
    return mergeNode(undefined, placeIn(place, index, item), drafts) ?? [];
  });
}

function append(base: Node | undefined, place: Place<RecordNode>, drafts: Drafts): ListNode {
  const { entries, origin, mark } = place.node;
  if (base !== undefined && base.kind !== "list") failAt(place, "invalid", "$append needs a list in the layer below");
  const added = mergeItems((entries.get("$append") as ListNode).items, place, drafts);
  return listNode([...(base?.items ?? []), ...added], origin, mark);
}

function patchList(base: readonly Node[], place: Place<RecordNode>, drafts: Drafts): ListNode {
  const items: (Node | undefined)[] = [...base];
  const patches = [...place.node.entries];
  patches.sort(([a], [b]) => Number(a) - Number(b));
  for (const [key, patch] of patches) {
    const at = placeIn(place, Number(key), patch);
    if (Number(key) > items.length && !isDirective(patch, "$unset")) {
      failAt(at, "invalid", `the list has no such item: its next free index is ${items.length}`);
    }
    if (Number(key) <= items.length) items[Number(key)] = mergeNode(items[Number(key)], at, drafts);
  }
  const kept = items.filter((item): item is Node => item !== undefined);
  return listNode(kept, place.node.origin, place.node.mark);
}

/** What is left of `base` for the keys of `over` to be laid on. */
function draftUnder(base: Node | undefined, over: RecordNode): Draft {
  const draft: Draft = { kind: "record", origin: over.origin, mark: over.mark, entries: new Entries() };
  if (base === undefined || over.entries.has("$replace") || over.entries.has("$ref")) return draft;
  if (base.kind !== "record") return stringIn(base) === undefined ? draft : { ...draft, impliedType: base };
  if (changesType(base, over)) return { ...draft, dropped: base };
  // Keys laid over a reference keep the `$ref`, so that planning can say where to set them instead.
  if (base.entries.has("$ref") && typeOf(over) !== undefined) return draft;
  return { ...base, ...draft, entries: base.entries.copy() };
}

function mergeRecord(base: Node | undefined, place: Place<RecordNode>, drafts: Drafts): RecordNode {
  const over = place.node;
  const reusable =
    base?.kind === "record" &&
    drafts.has(base) &&
    !(over.entries.has("$replace") || over.entries.has("$ref") || base.entries.has("$ref") || changesType(base, over));
  const draft = reusable ? (base as Draft) : draftUnder(base, over);
  drafts.add(draft);
  // A path passes through a record without being the place that defines it.
  const definer = over.step !== undefined && base?.kind === "record" ? base : over;
  [draft.origin, draft.mark] = [definer.origin, definer.mark];
  for (const [spelling, child] of over.entries) {
    if (spelling === "$replace") continue;
    // A directive is about what is there already, however that is spelt.
    const loose =
      !draft.entries.has(spelling) && (over.step === undefined ? hasInstructions(child) : over.step === "loose");
    const key = loose ? (matchName(spelling, draft.entries.keys()) ?? spelling) : spelling;
    const merged = mergeNode(draft.entries.get(key), placeIn(place, key, child), drafts);
    if (merged === undefined) draft.entries.delete(new Set([key]));
    else draft.entries.set(key, merged);
  }
  return draft;
}

function mergeNode(base: Node | undefined, place: Place<Node>, drafts: Drafts): Node | undefined {
  const over = place.node;
  // `"a"` is short for `{"type": "a"}`, which would leave an object of that type as it is.
  const name = base?.kind === "record" && !base.impliedType ? stringIn(over) : undefined;
  if (name !== undefined && typeOf(base as RecordNode) === fold(name)) return base;
  if ((over.kind !== "record" || base === undefined) && !hasInstructions(over)) return over;
  if (over.kind === "list") return listNode(mergeItems(over.items, place, drafts), over.origin, over.mark);
  const at = place as Place<RecordNode>;
  if (isDirective(over, "$unset")) return undefined;
  if (isDirective(over, "$append")) return append(base, at, drafts);
  if (at.node.step !== undefined && [...at.node.entries.keys()].every((key) => indexIn(key) !== undefined)) {
    if (base?.kind === "list") return patchList(base.items, at, drafts);
    // `APP_HOSTS__0` starts a list, and `APP_CODES__404` does not.
    const startsList = at.node.step === "index" || (at.node.step === "loose" && at.node.entries.has("0"));
    if (startsList && stringIn(base) !== undefined) {
      failAt(at, "invalid", "this is text, so one item of it cannot be set", "Set the whole list.");
    }
    if (startsList && base?.kind !== "record") return patchList([], at, drafts);
  }
  return mergeRecord(base, at, drafts);
}

/** Lays each layer over `base` in turn, in time proportional to the layers. No given node is changed. */
export function mergeLayers(base: RecordNode, layers: Iterable<RecordNode>): RecordNode {
  const drafts: Drafts = new Set();
  let root = base;
  for (const layer of layers) {
    if (root.entries.size === 0 && !hasInstructions(layer)) root = layer;
    else root = mergeRecord(root, rootPlace(layer), drafts);
  }
  return root;
}

/** Joins the values that two layers gave under two spellings of one key. The later layer wins at each leaf. */
export function mergeSpellings(a: Node, b: Node): Node {
  const [older, newer] = a.origin.order <= b.origin.order ? [a, b] : [b, a];
  if (older.kind !== "record" || newer.kind !== "record") return newer;
  const draft = draftUnder(older, newer);
  for (const [key, node] of newer.entries) {
    const other = draft.entries.get(key);
    draft.entries.set(key, other === undefined ? node : mergeSpellings(other, node));
  }
  return draft;
}
