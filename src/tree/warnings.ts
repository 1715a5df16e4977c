// Warnings about configuration that is valid, but probably does not do what its author meant.
import type { Warn } from "../issues/issue.js";
import { listNames } from "../issues/suggestion.js";
import { isForeignKey } from "./directives.js";
import type { RecordNode, ScalarNode } from "./node.js";
import { issueAt, type Place, placeIn } from "./place.js";
import { matchName } from "./spelling.js";

const FOREIGN_KEY_HINTS: Readonly<Record<string, string>> = {
  $include: 'Write "$extends" at the top of the file, and "$section" in the other to place it.',
  $file: 'In place of the object, write "${file:path}".',
  $env: 'In place of the object, write "${NAME}".',
};

/** Warns of each key of a record that is a directive in another tool, such as `$include`. */
export function warnOfForeignKeys(place: Place<RecordNode>, warn: Warn): void {
  for (const [key, node] of place.node.entries) {
    if (!isForeignKey(key) || node.origin.literal) continue;
    warn(
      issueAt(
        placeIn(place, key, node),
        "syntax",
        `${key} is no directive here, and is read as data`,
        FOREIGN_KEY_HINTS[key],
      ),
    );
  }
}

/** Whether text has a meaning in OmegaConf that it lacks here: `???`, or a resolver such as `${oc.env:NAME}`. */
export function isForeignText(text: string): boolean {
  return text === "???" || text.includes("${oc.");
}

/** Warns of text for which `isForeignText` holds, and says what to write instead. */
export function warnOfForeignText(place: Place<ScalarNode>, warn: Warn): void {
  const text = place.node.value as string;
  if (text === "???") {
    const hint = "Leave the key out, since a declared argument is required, or write ${NAME:?why}.";
    return warn(issueAt(place, "syntax", "??? marks no missing value here, and is read as text", hint));
  }
  const [, name, comma] = /\$\{oc\.env:\s*(\w+)\s*(,)?/.exec(text) ?? [];
  const hint =
    name === undefined
      ? "Write ${NAME} for a variable, or ${ref:path} for another value."
      : `Write \${${name}${comma === undefined ? "" : ":-default"}}.`;
  warn(issueAt(place, "syntax", "${oc...} is no placeholder here, and is read as text", hint));
}

/** The paths of the keys that `whole` has and `record` lacks, at any depth. */
function lostKeys(record: RecordNode, whole: RecordNode): string[] {
  return [...whole.entries].flatMap(([key, before]) => {
    const name = matchName(key, record.entries.spellingsOf(key));
    // The keys of JSON from a variable are part of the variable's value, which is never shown.
    if (name === undefined) return [before.origin.isInsideText ? "..." : key];
    const kept = record.entries.get(name)!;
    if (kept === before || kept.kind !== "record" || before.kind !== "record") return [];
    return lostKeys(kept, before).map((inner) => `${key}.${inner}`);
  });
}

/** Warns that a change of `type` dropped keys from a record. It is for a record that is not read as a choice. */
export function warnOfDroppedKeys(place: Place<RecordNode>, warn: Warn): void {
  const { withAllKeys } = place.node.typeChange!;
  const lost = lostKeys(place.node, withAllKeys);
  if (lost.length === 0) return;
  const message = `"type" is written differently here, so the object was replaced and lost ${listNames(lost)}`;
  const hint = 'Repeat them in this layer, add "$replace": true, or pass the option replaceOnType: false.';
  warn(issueAt(place, "dropped-keys", message, hint));
}
