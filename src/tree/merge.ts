import { unlessFaulty } from "../issues/config-error.js";
import { directiveIn, hasMergeDirectives, inheritFlags, isDirective, isReference } from "./directives.js";
import { Entries } from "./entries.js";
import {
  listNode,
  type ListNode,
  makeOrigin,
  type Node,
  type OverBlank,
  type RecordNode,
  recordNode,
  type ScalarNode,
  stringIn,
} from "./node.js";
import { indexIn } from "./path.js";
import { failAt, type Place, placeIn, rootPlace, withNode } from "./place.js";
import { fold, matchName } from "./spelling.js";
import { changesType, typeNodeIn, typeOf } from "./type-key.js";

/** A record that is still being merged into. */
type Draft = { -readonly [K in keyof RecordNode]: RecordNode[K] };

/**
 * The records made during one call of `mergeLayers`. No other code has seen them yet, so later layers change them in
 * place. Copying them for each layer would take quadratic time.
 */
type Drafts = Set<Node>;

/** Applies the directives inside a list's items. An item that is `$unset` is left out. */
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

/** Applies a record whose keys are indexes, as the path `hosts[1]` gives, to the items of a list. */
function patchList(base: ListNode | undefined, place: Place<RecordNode>, drafts: Drafts): ListNode {
  const items: (Node | undefined)[] = [...(base?.items ?? [])];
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
  return {
    ...listNode(kept, place.node.origin, place.node.mark),
    isPartial: base === undefined || base.isPartial === true,
  };
}

/** Whether a record takes the place of the value below it, and is not merged with that value. */
function replacesBase(over: RecordNode): boolean {
  return directiveIn(over, "$replace") !== undefined || directiveIn(over, "$ref") !== undefined;
}

function emptyDraft({ origin, mark }: RecordNode): Draft {
  return recordNode(new Entries(), origin, mark);
}

/** The record that the keys of `over` will be set in: a copy of `base`, or an empty record if `base` is replaced. */
function startDraft(base: Node | undefined, over: RecordNode, drafts?: Drafts): Draft {
  if (base === undefined || replacesBase(over)) return emptyDraft(over);
  if (base.kind !== "record") {
    return stringIn(base) === undefined ? emptyDraft(over) : { ...emptyDraft(over), impliedType: base };
  }
  // A record with a `type` replaces a reference. Any other keys are merged beside the `$ref`, so that the planner can
  // report them and say where to set them instead.
  if (directiveIn(base, "$ref") && typeOf(over) !== undefined) return emptyDraft(over);
  if (drafts?.has(base)) return base;
  const draft: Draft = recordNode(base.entries.copy(), over.origin, over.mark);
  if (base.impliedType !== undefined) draft.impliedType = base.impliedType;
  if (base.writtenKeys !== undefined) draft.writtenKeys = base.writtenKeys;
  return draft;
}

/**
 * The key of the draft that a layer's key sets. That is usually the key as it is spelt. A loose path step, such as a
 * variable's name, and a value with a directive, such as `$unset`, match an existing key in any spelling.
 */
function matchingKey({ entries }: Draft, spelling: string, child: Node, { pathStep }: RecordNode): string {
  const loose = pathStep === undefined ? hasMergeDirectives(child) : pathStep === "loose";
  return (loose && !entries.has(spelling) ? matchName(spelling, entries.spellingsOf(spelling)) : undefined) ?? spelling;
}

/** Whether `over` changes the `type` of `base`, or `base` is itself the result of such a change. */
function involvesTypeChange(base: Node | undefined, over: RecordNode): base is RecordNode {
  return base?.kind === "record" && (base.typeChange !== undefined || changesType(base, over)) && !replacesBase(over);
}

/**
 * Merges two records across a change of `type`. If `type` picks a choice, the keys of the old choice must be dropped.
 * If it is an ordinary key, they must stay. Only a builder can tell which, so this gives the record without the old
 * keys, and keeps the record with them in its `typeChange`. `mergeOnto` merges `over` onto the record it is given.
 */
function mergeAcrossTypeChange(
  base: RecordNode,
  over: RecordNode,
  mergeOnto: (base: RecordNode | undefined) => Draft,
): RecordNode {
  const changes = changesType(base, over);
  const from = changes ? typeNodeIn(base)! : base.typeChange!.from;
  const before = base.typeChange?.withAllKeys ?? base;
  const merged = mergeOnto(changes ? undefined : base);
  // A directive of the new type may not fit the old type's value, as when `$append` meets text. That is no fault, and
  // the new keys then simply replace the old.
  const withAllKeys =
    unlessFaulty(() => mergeOnto(before)) ??
    recordNode(Entries.from([...before.entries, ...merged.entries]), merged.origin, merged.mark);
  merged.typeChange = { from, withAllKeys };
  // A search for references must not skip those that only `withAllKeys` holds.
  inheritFlags(merged, withAllKeys, merged);
  return merged;
}

function mergeRecord(base: Node | undefined, place: Place<RecordNode>, drafts: Drafts): RecordNode {
  if (!involvesTypeChange(base, place.node)) return mergeKeys(base, place, drafts);
  return mergeAcrossTypeChange(base, place.node, (below) => mergeKeys(below, place, drafts));
}

/**
 * The `writtenKeys` of a draft once `over` is merged onto it. A variable's spelling counts only for a key that the
 * variable adds, and only until a layer of whole objects, such as a file, spells that key itself.
 */
function mergeWrittenKeys({ entries, writtenKeys }: Draft, over: RecordNode): Map<string, string> {
  const kept = [...(writtenKeys ?? [])].filter(
    ([key]) => entries.has(key) && (over.pathStep || !over.entries.has(key)),
  );
  const added = [...(over.writtenKeys ?? [])].filter(([key]) => entries.spellingsOf(key).length === 0);
  return new Map([...kept, ...added]);
}

function mergeKeys(base: Node | undefined, place: Place<RecordNode>, drafts: Drafts): Draft {
  const over = place.node;
  const draft = startDraft(base, over, drafts);
  drafts.add(draft);
  if (over.alwaysMerges) draft.alwaysMerges = true;
  const isPartial =
    over.pathStep !== undefined && (base === undefined || (base.kind === "record" && base.isPartial === true));
  if (isPartial || draft.isPartial) draft.isPartial = isPartial;
  if (draft.writtenKeys ?? over.writtenKeys) draft.writtenKeys = mergeWrittenKeys(draft, over);

  // Issues about the record point to where it was defined. Setting `a.b` by a path or a variable does not define `a`.
  const definer = (over.pathStep !== undefined || over.origin.isInsideText) && base?.kind === "record" ? base : over;
  draft.origin = definer.origin;
  draft.mark = definer.mark;
  // Unset keys are deleted together at the end, since each deletion takes a pass over all the keys.
  let removed: Set<string> | undefined;
  for (let at = 0; at < over.entries.size; at++) {
    const spelling = over.entries.names[at]!;
    const child = over.entries.nodes[at]!;
    if (spelling === "$replace" && isDirective(spelling, child)) continue;
    const key = matchingKey(draft, spelling, child, over);
    const below = removed?.delete(key) ? undefined : draft.entries.get(key);
    const merged = mergeNode(below, placeIn(place, key, child), drafts);
    if (merged !== undefined) draft.entries.set(key, merged);
    else if (draft.entries.has(key)) (removed ??= new Set()).add(key);
  }
  if (removed !== undefined) draft.entries.delete(removed);
  inheritFlags(draft, base, over);
  return draft;
}

/**
 * The value that a later layer merges with: for a blank, the value it covers, and for a variable's JSON, the object.
 */
function mergeBaseOf(node: Node | undefined): Node | undefined {
  if (node?.kind !== "scalar") return node;
  return node.blank ? mergeBaseOf(node.covered) : (node.object ?? node);
}

/**
 * A copy of `blank` that remembers the value below it, which applies if a builder counts the blank as absent.
 *
 * Blanks directly below are skipped, or else loading an empty variable again and again would build an endless chain.
 * The exception is a YAML null under an empty variable: a nullable builder passes over the variable, and takes the
 * null.
 */
function coverWithBlank(base: Node | undefined, blank: ScalarNode): ScalarNode {
  const skipsBase = base?.kind === "scalar" && base.blank && (base.value !== null || blank.value === null);
  return skipsBase ? coverWithBlank(base.covered, blank) : { ...blank, covered: base };
}

/**
 * The YAML key with nothing under it that hides a record at or below a node, and all the keys if it counts as absent.
 */
function blankIn(node: Node | undefined): OverBlank | undefined {
  if (node?.kind === "record") return node.overBlank;
  if (node?.kind !== "scalar" || !node.blank) return undefined;
  if (node.value !== null) return blankIn(node.covered);
  const covered = mergeBaseOf(node);
  return covered?.kind === "record"
    ? { blank: node, withCovered: covered.overBlank?.withCovered ?? covered }
    : undefined;
}

/** The value that `blankIn` hides the lower layers from: the record above the blank, or else an empty record. */
function aboveBlank(node: Node): RecordNode {
  if (node.kind === "record") return node;
  const { value, covered, origin, mark } = node as ScalarNode;
  return value === null ? recordNode(new Entries(), origin, mark) : aboveBlank(covered!);
}

/**
 * Calls `merge`, and does so twice if a YAML key with nothing under it lies between two records. That key is `null`,
 * which ends the lower record, unless a builder counts it as absent. Only the builder can tell, so this gives the
 * record without the lower keys, and keeps the record with them in its `overBlank`.
 */
function mergeAcrossBlank(
  below: Node,
  over: Node,
  merge: (below: Node, over: Node) => Node | undefined,
): Node | undefined {
  const own = over.kind === "record" ? over.overBlank : undefined;
  const lower = over.kind === "scalar" && over.blank ? undefined : blankIn(below);
  if (own === undefined && lower === undefined) return merge(below, over);
  const withCovered = merge(lower?.withCovered ?? below, own?.withCovered ?? over);
  if (withCovered?.kind !== "record" || isReference(withCovered) || directiveIn(over, "$replace")) return withCovered;
  // A path such as `hosts[1]` may fit only the covered record.
  const alone = own === undefined ? unlessFaulty(() => merge(aboveBlank(below), over)) : over;
  if (alone?.kind !== "record") return withCovered;
  const merged = { ...alone, overBlank: { blank: (own ?? lower)!.blank, withCovered } };
  inheritFlags(merged, withCovered, merged);
  return merged;
}

function touchesBlank(node: Node): boolean {
  return node.kind === "scalar" ? node.blank === true : node.kind === "record" && node.overBlank !== undefined;
}

/** Merges the node at `place` over `below`. Gives undefined if the node unsets the value. */
function mergeNode(below: Node | undefined, place: Place<Node>, drafts: Drafts): Node | undefined {
  if (below === undefined || !(touchesBlank(below) || touchesBlank(place.node))) {
    return mergeValue(below, place, drafts);
  }
  return mergeAcrossBlank(below, place.node, (base, over) => mergeValue(base, withNode(place, over), drafts));
}

function mergeValue(below: Node | undefined, place: Place<Node>, drafts: Drafts): Node | undefined {
  const over = place.node;
  const base = mergeBaseOf(below);
  if (over.kind === "scalar" && below !== undefined) {
    if (over.blank) return coverWithBlank(below, over);
    if (over.object !== undefined && base?.kind === "record" && !isReference(base)) {
      return mergeRecord(base, withNode(place, over.object), drafts);
    }
  }
  // `"a"` is short for `{"type": "a"}`, which would leave an object of that type as it is.
  const name = base?.kind === "record" && !base.impliedType ? stringIn(over) : undefined;
  if (name !== undefined && typeOf(base as RecordNode) === fold(name)) return base;
  if (hasMergeDirectives(over)) return applyMergeDirectives(base, place, drafts);
  return over.kind === "record" && base !== undefined ? mergeRecord(base, place as Place<RecordNode>, drafts) : over;
}

function applyMergeDirectives(base: Node | undefined, place: Place<Node>, drafts: Drafts): Node | undefined {
  const over = place.node;
  if (over.kind === "list") return listNode(mergeItems(over.items, place, drafts), over.origin, over.mark);
  const at = place as Place<RecordNode>;
  if (directiveIn(over, "$unset")) return undefined;
  if (directiveIn(over, "$append")) return append(base, at, drafts);
  if (at.node.pathStep !== undefined && at.node.entries.keys().every((key) => indexIn(key) !== undefined)) {
    if (base?.kind === "list") return patchList(base, at, drafts);
    // Where there is no list yet, the variable `APP_HOSTS__0` starts one, while `APP_CODES__404` sets a key of an
    // object.
    const startsList = at.node.pathStep === "index" || (at.node.pathStep === "loose" && at.node.entries.has("0"));
    if (startsList && stringIn(base) !== undefined) {
      failAt(at, "invalid", "this is text, so one item of it cannot be set", "Set the whole list.");
    }
    if (startsList && base?.kind !== "record") return patchList(undefined, at, drafts);
  }
  return mergeRecord(base, at, drafts);
}

/** Merges each layer over `base` in turn, in time proportional to the size of the layers. No given node is changed. */
export function mergeLayers(base: RecordNode | undefined, layers: Iterable<RecordNode>): RecordNode {
  const drafts: Drafts = new Set();
  let root = base ?? recordNode(new Entries(), makeOrigin());
  for (const layer of layers) {
    if (root.entries.size === 0 && !hasMergeDirectives(layer)) root = layer;
    else root = mergeRecord(root, rootPlace(layer), drafts);
  }
  return root;
}

/** Joins the values that two layers gave under two spellings of one key. The later layer wins at each leaf. */
export function mergeSpellings(a: Node, b: Node): Node {
  const [older, newer] = a.origin.order <= b.origin.order ? [a, b] : [b, a];
  return mergeAcrossBlank(older, newer, mergeOlderAndNewer)!;
}

function mergeOlderAndNewer(older: Node, newer: Node): Node {
  if (newer.kind === "scalar" && newer.blank) return coverWithBlank(older, newer);
  const [base, over] = [mergeBaseOf(older), mergeBaseOf(newer)];
  if (base?.kind !== "record" || over?.kind !== "record") return newer;
  const mergeOnto = (below: RecordNode | undefined): Draft => {
    const draft = startDraft(below, over);
    if (draft.writtenKeys ?? over.writtenKeys) draft.writtenKeys = mergeWrittenKeys(draft, over);
    for (const [key, node] of over.entries) {
      const other = draft.entries.get(key);
      draft.entries.set(key, other === undefined ? node : mergeSpellings(other, node));
    }
    return draft;
  };
  return involvesTypeChange(base, over) ? mergeAcrossTypeChange(base, over, mergeOnto) : mergeOnto(base);
}
