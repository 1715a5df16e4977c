// Finds the top-level sections that a `{ section: factory }` shape does not reach, such as a misspelt `mongdb`.
import { fieldSetsOf, type Rule } from "../builders/rule.js";
import { refsIn } from "../builders/sections.js";
import { unlessFaulty } from "../issues/config-error.js";
import { didYouMean } from "../issues/suggestion.js";
import type { Context, NodeProvider } from "../plan/context.js";
import { describeUnknownKey } from "../secrets/quoting.js";
import { isNote, isReference, isReserved, mayHoldAnyReference } from "../tree/directives.js";
import { partsOf } from "../tree/expansion.js";
import { joinedChildren } from "../tree/lookup.js";
import { forEachChild, type Node, type RecordNode, stringIn } from "../tree/node.js";
import { type Key, readReference } from "../tree/path.js";
import { issueAt, keysOf, type Place, placeIn } from "../tree/place.js";
import type { Part } from "../tree/placeholders.js";
import type { Reader } from "../tree/reader.js";
import { fold } from "../tree/spelling.js";

/** What reads an injector's configuration. */
export interface Consumers {
  /** The shapes that start at the root. */
  readonly shapes: readonly Rule[];
  readonly bound: readonly NodeProvider[];
}

const UNUSED_HINT: string = "Remove it, add it to the shape, or move it under $defs if it only holds YAML anchors.";

/** The top-level keys that builders name: their own keys, and the start of each `ref()` and binding. */
function declaredKeys({ shapes, bound }: Consumers): (Key | undefined)[] {
  const atRoot = [...shapes, ...bound.flatMap(({ keys, rule }) => (keys.length === 0 ? rule : []))];
  return [
    ...atRoot.flatMap(fieldSetsOf).flatMap((fields) => fields.names),
    ...bound.map(({ keys }) => keys[0]),
    ...[...shapes, ...bound.map(({ rule }) => rule)].flatMap(refsIn).map(({ sharedPath }) => sharedPath![0]),
  ];
}

/** The top-level key that a reference's path starts with. The rest of the path may be a placeholder. */
function firstKey(path: Part | undefined): Key | undefined {
  return typeof path === "string" ? readReference(path.replace(/\.(?:\$\{.*)?$/s, ""))?.[0] : undefined;
}

function keysInText(parts: readonly Part[]): (Key | undefined)[] {
  return parts.flatMap((part) => {
    if (typeof part === "string") return [];
    return [
      part.kind === "scheme" && part.name === "ref" ? firstKey(part.parts[0]) : undefined,
      ...keysInText(part.parts),
    ];
  });
}

/** Adds the top-level keys that the references at or below a place lead to. */
function addReferredKeys(reader: Reader, place: Place, keys: Set<Key | undefined>): void {
  const { node } = place;
  if (node === undefined || !mayHoldAnyReference(node)) return;
  if (isReference(node)) {
    keys.add(firstKey(stringIn((node as RecordNode).entries.get("$ref"))));
  } else if (node.kind === "scalar") {
    for (const key of keysInText(unlessFaulty(() => partsOf(place, reader.limits)) ?? [])) keys.add(key);
  } else {
    forEachChild(node, (child, key) => addReferredKeys(reader, placeIn(place, key, child), keys));
  }
}

/**
 * Runs `plan`, and warns of the top-level sections that nothing reaches: all of them if `isStrict`, and otherwise those
 * whose name is nearly that of a section in use.
 */
export function watchingSections<T>(
  { reader, sharing, warn }: Context,
  consumers: Consumers,
  isStrict: boolean,
  plan: () => T,
): T {
  const reached = new Set(declaredKeys(consumers));
  const sections = new Map(joinedChildren(reader.root).map((place) => [fold(String(place.key)), place]));
  const unreached = (): Place[] => {
    // The set grows as it is walked, so references are followed from one section to the next.
    for (const key of reached) {
      const section = key === undefined ? undefined : sections.get(fold(String(key)));
      if (section === undefined) continue;
      sections.delete(fold(String(key)));
      addReferredKeys(reader, section, reached);
    }
    return [...sections.values()].filter(({ key, node }) => !isReserved(key) && !isNote(key, node));
  };
  if (unreached().length === 0) return plan();

  // The first question about sharing reads every `$ref` in the tree, which must not count as a use of its section.
  sharing.has(reader.root);
  // Only planning shows what computed values, defaults and references with a variable in their path read.
  const outer = reader.onRead;
  reader.onRead = (place) => {
    reached.add(keysOf(place)[0]);
    outer?.(place);
  };
  let result: T;
  try {
    result = plan();
  } finally {
    reader.onRead = outer;
  }
  for (const section of unreached()) {
    const names = [...reached].filter((key): key is string => typeof key === "string" && !isReserved(key));
    const hint = didYouMean(String(section.key), names) ?? (isStrict ? UNUSED_HINT : undefined);
    if (hint === undefined) continue;
    warn(
      issueAt(describeUnknownKey(section as Place<Node>).place, "unknown-key", "no factory reads this section", hint),
    );
  }
  return result;
}
