// Reads the `type` that makes a `oneOf` choice.
import type { Definition } from "../builders/rule.js";
import { unlessFaulty } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { listNames } from "../issues/suggestion.js";
import { hideReferred } from "../secrets/marking.js";
import type { Secrecy } from "../secrets/secrecy.js";
import { nodeFromData } from "../tree/code-data.js";
import { mergeSpellings } from "../tree/merge.js";
import { makeOrigin, type Node, type RecordNode, type ScalarNode, stringIn, textOf } from "../tree/node.js";
import { failAt, issueAt, type Place, placeIn, withNode } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import { fold, matchName } from "../tree/spelling.js";
import { isTypeKey } from "../tree/type-key.js";
import { refuseType } from "./refusals.js";

/** The value of a `type` key, with references followed and placeholders filled. Undefined if it is not set. */
export function typeText(place: Place, reader: Reader): Place<Node> | undefined {
  const target = reader.follow(place);
  const override = reader.overrideAt(target);
  if (override) return withNode(place, nodeFromData(override.value, makeOrigin({ literal: true }), reader.limits));
  if (target.node?.kind !== "scalar") return target.node && withNode(place, target.node);
  const node = reader.scalar(target as Place<ScalarNode>);
  return withNode(place, target === place ? node : hideReferred(node));
}

/**
 * The node that names an object's type. It merges spellings such as `type` and `TYPE`, and falls back on the short
 * form, as in `store: s3`.
 */
export function typeNodeOf(record: RecordNode, place: Place, report: (issue: Issue) => void): Node | undefined {
  const { names, nodes, size } = record.entries;
  let node: Node | undefined;
  for (let at = 0; at < size; at++) {
    if (!isTypeKey(names[at]!)) continue;
    const other = nodes[at]!;
    if (other.origin.order === node?.origin.order) {
      report(
        issueAt(
          placeIn(place, "type", other),
          "duplicate-key",
          "this key is also given in another spelling",
          "Keep only one of the two spellings.",
        ),
      );
    }
    node = node === undefined ? other : mergeSpellings(node, other);
  }
  return node ?? record.impliedType;
}

/** The name of the choice that the `type` at a place makes. */
export function chooseType(
  choices: ReadonlyMap<string, Definition>,
  at: Place,
  reader: Reader,
  secrecy: Secrecy,
): string {
  const plain = stringIn(at.node);
  if (plain !== undefined && choices.has(plain) && !plain.includes("$") && reader.canUseCachedScalars) return plain;
  return matchType([...choices.keys()], at, reader, secrecy);
}

function matchType(names: readonly string[], at: Place, reader: Reader, secrecy: Secrecy): string {
  const place = typeText(at, reader);
  if (place === undefined) refuseMissingType(names, at);
  const text = place.node.kind === "scalar" ? textOf(place.node) : "";
  return matchName(text, names) ?? refuseType(names, place, reader, secrecy);
}

function refuseMissingType(names: readonly string[], at: Place): never {
  const message = `a type is required; the choices are ${listNames(names)}`;
  if (at.parent?.node !== undefined) failAt(at, "missing", message);
  // With no section at all, the program may have meant an array of factories as "all of these".
  const example = names.length < 5 && names.every((name) => /^\w+$/.test(name)) ? names.join(", ") : "a, b";
  const hint = `This is a choice, so the configuration picks one. To take all of them, declare object({ ${example} }).`;
  return failAt(at, "missing", message, hint);
}

/**
 * A layer that changes `type` drops the keys of the layers below. This tells whether the old `type` was a placeholder
 * or a reference that gives the same choice, `name`, so that the type did not really change.
 */
export function droppedSameChoice(place: Place<RecordNode>, name: string, reader: Reader): boolean {
  const type = place.node.typeChange?.from;
  const old = unlessFaulty(() => typeText(placeIn(place, "type", type), reader)?.node);
  return old?.kind === "scalar" && fold(textOf(old)) === fold(name);
}
