import { unlessFaulty } from "../issues/config-error.js";
import { directiveIn, hasInstructions, inheritContents, isDirective, isReference } from "./directives.js";
import { Entries } from "./entries.js";
import {
  listNode,
  type ListNode,
  makeOrigin,
  type Node,
  type RecordNode,
  recordNode,
  type ScalarNode,
  stringIn,
  textOf,
} from "./node.js";
import { indexIn } from "./path.js";
import { failAt, type Place, placeIn, rootPlace, withNode } from "./place.js";
import { fold, matchName } from "./spelling.js";

type Draft = { -readonly [K in keyof RecordNode]: RecordNode[K] };

/** The records made during one run of merges. Nothing else has seen them, so later layers change them in place. */
type Drafts = Set<Node>;

export function isTypeKey(key: string): boolean {
  if (key === "type") return true;
  // Most keys are ruled out by their first letter.
  const first = key.charCodeAt(0) | 32;
  return (first === 116 || first < 97 || first > 122) && fold(key) === "type";
}

function typeNodeIn({ entries, impliedType }: RecordNode): Node | undefined {
  const exact = entries.get("type");
  if (exact !== undefined) return exact;
  for (let at = 0; at < entries.size; at++) if (isTypeKey(entries.names[at]!)) return entries.nodes[at]!;
  return impliedType;
}

function typeOf(record: RecordNode): string | undefined {
  const node = typeNodeIn(record);
  return node?.kind === "scalar" ? fold(textOf(node)) : undefined;
}

function changesType(base: RecordNode, over: RecordNode): boolean {
  const next = over.alwaysMerges ? undefined : typeOf(over);
  return next !== undefined && (typeOf(base) ?? next) !== next;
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
    if (Number(key) > items.length && !directiveIn(patch, "$unset")) {
      failAt(at, "invalid", `the list has no such item: its next free index is ${items.length}`);
    }
    if (Number(key) <= items.length) items[Number(key)] = mergeNode(items[Number(key)], at, drafts);
  }
  const kept = items.filter((item): item is Node => item !== undefined);
  return listNode(kept, place.node.origin, place.node.mark);
}

function standsAlone(over: RecordNode): boolean {
  return directiveIn(over, "$replace") !== undefined || directiveIn(over, "$ref") !== undefined;
}

function emptyAt({ origin, mark }: RecordNode): Draft {
  return recordNode(new Entries(), origin, mark);
}

/** What is left of `base` for the keys of `over` to be laid on. */
function draftUnder(base: Node | undefined, over: RecordNode, drafts?: Drafts): Draft {
  if (base === undefined || standsAlone(over)) return emptyAt(over);
  if (base.kind !== "record") {
    return stringIn(base) === undefined ? emptyAt(over) : { ...emptyAt(over), impliedType: base };
  }
  // Keys laid over a reference keep the `$ref`, so that planning can say where to set them instead.
  if (directiveIn(base, "$ref") && typeOf(over) !== undefined) return emptyAt(over);
  if (drafts?.has(base)) return base;
  const draft: Draft = recordNode(base.entries.copy(), over.origin, over.mark);
  if (base.impliedType !== undefined) draft.impliedType = base.impliedType;
  return draft;
}

/** The key of `draft` that a layer's key is about. A directive is about what is there already, however that is spelt. */
function keyIn({ entries }: Draft, spelling: string, child: Node, { pathStep }: RecordNode): string {
  const loose = pathStep === undefined ? hasInstructions(child) : pathStep === "loose";
  return (loose && !entries.has(spelling) ? matchName(spelling, entries.spellingsOf(spelling)) : undefined) ?? spelling;
}

/** Whether a change of `type` bears on what `over` is laid on, now or from a layer between. */
function isRetyped(base: Node | undefined, over: RecordNode): base is RecordNode {
  return base?.kind === "record" && (base.typeChange !== undefined || changesType(base, over)) && !standsAlone(over);
}

/** Merges in both ways, since only a builder can tell whether `type` makes a choice. `lay` is the merge itself. */
function retype(base: RecordNode, over: RecordNode, lay: (base: RecordNode | undefined) => Draft): RecordNode {
  const changes = changesType(base, over);
  const from = changes ? typeNodeIn(base)! : base.typeChange!.from;
  const before = base.typeChange?.withAllKeys ?? base;
  const merged = lay(changes ? undefined : base);
  // A directive need not fit what the old type had under its key.
  const withAllKeys =
    unlessFaulty(() => lay(before)) ??
    recordNode(Entries.from([...before.entries, ...merged.entries]), merged.origin, merged.mark);
  merged.typeChange = { from, withAllKeys };
  // The references in either count as lying below it.
  inheritContents(merged, withAllKeys, merged);
  return merged;
}

function mergeRecord(base: Node | undefined, place: Place<RecordNode>, drafts: Drafts): RecordNode {
  return isRetyped(base, place.node) ? mergeRetyped(base, place, drafts) : mergeKeys(base, place, drafts);
}

/** Apart, so that the usual case makes no closure. */
function mergeRetyped(base: RecordNode, place: Place<RecordNode>, drafts: Drafts): RecordNode {
  return retype(base, place.node, (below) => mergeKeys(below, place, drafts));
}

/** Whether a value just takes the place of another, as most do. */
function isSimple(over: Node, below: Node | undefined): boolean {
  return (
    over.kind === "scalar" && !over.blank && below?.kind === "scalar" && !below.blank && below.object === undefined
  );
}

function mergeKeys(base: Node | undefined, place: Place<RecordNode>, drafts: Drafts): Draft {
  const over = place.node;
  const draft = draftUnder(base, over, drafts);
  drafts.add(draft);
  if (over.alwaysMerges) draft.alwaysMerges = true;

  // A path or a variable reaches into a record without being the place that defines it.
  const definer = (over.pathStep !== undefined || over.origin.isInsideText) && base?.kind === "record" ? base : over;
  draft.origin = definer.origin;
  draft.mark = definer.mark;
  let removed: Set<string> | undefined;
  for (let at = 0; at < over.entries.size; at++) {
    const spelling = over.entries.names[at]!;
    const child = over.entries.nodes[at]!;
    if (spelling === "$replace" && isDirective(spelling, child)) continue;
    const key = keyIn(draft, spelling, child, over);
    const below = removed?.delete(key) ? undefined : draft.entries.get(key);
    const merged = isSimple(child, below) ? child : mergeNode(below, placeIn(place, key, child), drafts);
    if (merged !== undefined) draft.entries.set(key, merged);
    else if (draft.entries.has(key)) (removed ??= new Set()).add(key);
  }
  if (removed !== undefined) draft.entries.delete(removed);
  inheritContents(draft, base, over);
  return draft;
}

/** What a later layer finds to merge with: past blanks, and inside a variable's JSON. */
function groundOf(node: Node | undefined): Node | undefined {
  if (node?.kind !== "scalar") return node;
  return node.blank ? groundOf(node.covered) : (node.object ?? node);
}

/** A blank that remembers what it covers. Of a run of blanks, only a null under an empty variable can matter. */
function covering(base: Node | undefined, blank: ScalarNode): ScalarNode {
  const isPassed = base?.kind === "scalar" && base.blank && (base.value !== null || blank.value === null);
  return isPassed ? covering(base.covered, blank) : { ...blank, covered: base };
}

function mergeNode(below: Node | undefined, place: Place<Node>, drafts: Drafts): Node | undefined {
  const over = place.node;
  const base = groundOf(below);
  if (over.kind === "scalar" && below !== undefined) {
    if (over.blank) return covering(below, over);
    if (over.object !== undefined && base?.kind === "record" && !isReference(base)) {
      return mergeRecord(base, withNode(place, over.object), drafts);
    }
  }
  // `"a"` is short for `{"type": "a"}`, which would leave an object of that type as it is.
  const name = base?.kind === "record" && !base.impliedType ? stringIn(over) : undefined;
  if (name !== undefined && typeOf(base as RecordNode) === fold(name)) return base;
  if (hasInstructions(over)) return applyInstructions(base, place, drafts);
  return over.kind === "record" && base !== undefined ? mergeRecord(base, place as Place<RecordNode>, drafts) : over;
}

function applyInstructions(base: Node | undefined, place: Place<Node>, drafts: Drafts): Node | undefined {
  const over = place.node;
  if (over.kind === "list") return listNode(mergeItems(over.items, place, drafts), over.origin, over.mark);
  const at = place as Place<RecordNode>;
  if (directiveIn(over, "$unset")) return undefined;
  if (directiveIn(over, "$append")) return append(base, at, drafts);
  if (at.node.pathStep !== undefined && at.node.entries.keys().every((key) => indexIn(key) !== undefined)) {
    if (base?.kind === "list") return patchList(base.items, at, drafts);
    // `APP_HOSTS__0` starts a list, and `APP_CODES__404` does not.
    const startsList = at.node.pathStep === "index" || (at.node.pathStep === "loose" && at.node.entries.has("0"));
    if (startsList && stringIn(base) !== undefined) {
      failAt(at, "invalid", "this is text, so one item of it cannot be set", "Set the whole list.");
    }
    if (startsList && base?.kind !== "record") return patchList([], at, drafts);
  }
  return mergeRecord(base, at, drafts);
}

/** Lays each layer over `base` in turn, in time proportional to the layers. No given node is changed. */
export function mergeLayers(base: RecordNode | undefined, layers: Iterable<RecordNode>): RecordNode {
  const drafts: Drafts = new Set();
  let root = base ?? recordNode(new Entries(), makeOrigin());
  for (const layer of layers) {
    if (root.entries.size === 0 && !hasInstructions(layer)) root = layer;
    else root = mergeRecord(root, rootPlace(layer), drafts);
  }
  return root;
}

/** Joins the values that two layers gave under two spellings of one key. The later layer wins at each leaf. */
export function mergeSpellings(a: Node, b: Node): Node {
  const [older, newer] = a.origin.order <= b.origin.order ? [a, b] : [b, a];
  if (newer.kind === "scalar" && newer.blank) return covering(older, newer);
  const [base, over] = [groundOf(older), groundOf(newer)];
  if (base?.kind !== "record" || over?.kind !== "record") return newer;
  const lay = (below: RecordNode | undefined): Draft => {
    const draft = draftUnder(below, over);
    for (const [key, node] of over.entries) {
      const other = draft.entries.get(key);
      draft.entries.set(key, other === undefined ? node : mergeSpellings(other, node));
    }
    return draft;
  };
  return isRetyped(base, over) ? retype(base, over, lay) : lay(base);
}
