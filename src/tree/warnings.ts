// Warnings about configuration that is valid, but probably does not do what its author meant.
import type { Warn } from "../issues/issue.js";
import { listNames } from "../issues/suggestion.js";
import { isForeignKey } from "./directives.js";
import { childOf } from "./lookup.js";
import { type RecordNode, type ScalarNode, textOf } from "./node.js";
import { type Key, readPath } from "./path.js";
import { issueAt, type Place, placeIn, withNode } from "./place.js";
import { readRelative } from "./relative-paths.js";
import { matchName, wordsOf } from "./spelling.js";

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

/** OmegaConf's reference to another value, such as `${train.fold}` or `${.fold}`. Without a dot it is our variable. */
const FOREIGN_REFERENCE: RegExp = /(?<!\$)\$\{([\w-]*[.[][\w.[\]-]*)\}/g;

/** The start of a placeholder. A name has to be in upper case here, so that few random passwords look like one. */
const OPENING: RegExp = /(?<!\$)\$\{(?:[A-Z][A-Z\d_]|file:|ref:)/;

/** Whether text opens a placeholder after its last closing brace, as `${PORT` does. */
function isUnclosed(text: string): boolean {
  return OPENING.test(text.slice(text.lastIndexOf("}") + 1));
}

/**
 * Whether text may be meant as a placeholder that it is not. That is an unclosed placeholder, or one of OmegaConf's
 * forms: `???`, a resolver such as `${oc.env:NAME}`, or a reference such as `${train.fold}`.
 */
export function isDoubtfulText(text: string): boolean {
  return text === "???" || text.includes("${oc.") || text.search(FOREIGN_REFERENCE) >= 0 || isUnclosed(text);
}

/** Text such as `${user.name}` may be a template for another program, so it gets a warning only if its path exists. */
function warnOfForeignReferences(place: Place<ScalarNode>, root: Place, warn: Warn): void {
  for (const [written, path] of (place.node.value as string).matchAll(FOREIGN_REFERENCE)) {
    const relative = readRelative(path!, place);
    const start = relative === undefined ? root : relative.start;
    const keys: readonly Key[] | undefined = relative?.keys ?? readPath(path!);
    if (start === undefined || keys === undefined || keys.reduce<Place>(childOf, start).node === undefined) continue;
    return warn(
      issueAt(place, "syntax", `${written} is no placeholder here, and is read as text`, `Write \${ref:${path}}.`),
    );
  }
}

/** Warns of text for which `isDoubtfulText` holds, and says what to write instead. */
export function warnOfDoubtfulText(place: Place<ScalarNode>, root: Place, warn: Warn): void {
  const text = place.node.value as string;
  warnOfForeignReferences(place, root, warn);
  if (text === "???") {
    const hint = "Leave the key out, since a declared argument is required, or write ${NAME:?why}.";
    return warn(issueAt(place, "syntax", "??? marks no missing value here, and is read as text", hint));
  }
  if (isUnclosed(text)) {
    const hint = "Add the closing brace. If the text is meant as it is, give it through a variable or ${file:path}.";
    return warn(issueAt(place, "syntax", "a placeholder is not closed here, and is read as text", hint));
  }
  if (!text.includes("${oc.")) return;
  const [, name, comma] = /\$\{oc\.env:\s*(\w+)\s*(,)?/.exec(text) ?? [];
  const hint =
    name === undefined
      ? "Write ${NAME} for a variable, or ${ref:path} for another value."
      : `Write \${${name}${comma === undefined ? "" : ":-default"}}.`;
  warn(issueAt(place, "syntax", "${oc...} is no placeholder here, and is read as text", hint));
}

/** The paths of the keys that `whole` has and `record` lacks, at any depth. */
export function lostKeys(record: RecordNode, whole: RecordNode): string[] {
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

/** Warns of a YAML key with nothing under it between two records, if the lower record has keys that the upper lacks. */
export function warnOfBlankBetween(place: Place<RecordNode>, warn: Warn): void {
  const { blank, withCovered } = place.node.overBlank!;
  if (lostKeys(place.node, withCovered).length === 0) return;
  const message =
    "this key has nothing under it, between two layers that give it an object: the earlier layer's keys stay for a " +
    "builder that requires an object, and are dropped for any other read";
  const hint = 'To drop them, write "$replace": true under this key. To keep them, remove this key.';
  warn(issueAt(withNode(place, blank), "dropped-keys", message, hint));
}

const FILE_MODE_NAME: RegExp = /^(?:(?:file|dir)?mode|chmod|umask|perms?|permissions?)$/;

/**
 * Whether a scalar is a file mode or umask with a leading zero, whose value would be another if it were read as octal.
 */
export function looksOctal(key: Key, node: ScalarNode): boolean {
  const text = node.text ?? node.value;
  if (typeof text !== "string" || !/^0[0-7]{2,4}$/.test(text) || Number(text) < 8) return false;
  return FILE_MODE_NAME.test(wordsOf(String(key)).at(-1) ?? "");
}

/** Warns of a scalar for which `looksOctal` holds. Without `canShow`, the warning does not give its digits. */
export function warnOfOctal(place: Place<ScalarNode>, canShow: boolean, warn: Warn): void {
  const text = textOf(place.node);
  const reading = canShow
    ? `${text} is read as the decimal number ${Number(text)}`
    : "this is read as a decimal number";
  const hint = canShow
    ? `For an octal number, write 0o${text.slice(1)}, which YAML, int and float read, or else ${Number.parseInt(text, 8)}.`
    : "For an octal number, write 0o in place of the first zero, as in 0o666, which YAML, int and float read.";
  warn(issueAt(place, "syntax", `${reading}, since a leading zero does not mean octal here`, hint));
}
