import { isReference, mayRefer } from "../tree/directives.js";
import { forEachChange, isWrittenAlike } from "../tree/likeness.js";
import { DEFAULT_LIMITS } from "../tree/limits.js";
import { childOf } from "../tree/lookup.js";
import { type Node, type RecordNode, stringIn, textOf } from "../tree/node.js";
import { type Key, readReference } from "../tree/path.js";
import { type Place, rootPlace } from "../tree/place.js";
import { scan } from "../tree/placeholders.js";
import { isBuiltIn } from "../tree/plain-objects.js";
import { hasSecretName } from "./names.js";
import { mayHoldPassword, passwordsIn } from "./passwords.js";
import { mapTemplate } from "./template.js";

/** Reading a file again gives new nodes, most of which hold what the old nodes did. */
function isUnchanged(node: Node, other: Node | undefined): boolean {
  return node === other || (node.origin !== other?.origin && isWrittenAlike(node, other));
}

/** Visits each single value or `$ref` below `place` that `other` lacks. It passes over nodes that fail `matters`. */
function forEachNewValue(
  place: Place<Node>,
  other: Place,
  visit: (place: Place<Node>) => void,
  matters?: (node: Node) => boolean,
): void {
  forEachChange(place, other, {
    skips: (node, counterpart) => matters?.(node) === false || isUnchanged(node, counterpart),
    enters: (node) => !isReference(node),
    visit,
  });
}

/** Tells of the secret pieces in one value, and of the paths that it refers to for a secret. */
function read(place: Place<Node>, known: boolean, text: (secret: string) => void, link: (path: string) => void): void {
  const { node } = place;
  if (node.kind === "opaque" && isBuiltIn(node.value, "URL")) {
    return (known || hasSecretName(place) ? [node.value.href] : passwordsIn(node.value.href)).forEach(text);
  }
  if (node.kind === "record") {
    const path = stringIn(node.entries.get("$ref"));
    if (path !== undefined && (known || hasSecretName(place))) link(path);
  }
  if (node.kind !== "scalar" || node.value === null || typeof node.value === "boolean") return;
  const isSecret = known || hasSecretName(place);
  if (!isSecret && !(typeof node.value === "string" && mayHoldPassword(node.value))) return;
  if (!node.isTemplate) {
    return (isSecret ? [textOf(node), String(node.value)] : passwordsIn(textOf(node))).forEach(text);
  }
  mapTemplate(scan(textOf(node), DEFAULT_LIMITS.depth) ?? [textOf(node)], isSecret, (part, secret) => {
    if (secret && typeof part === "string") text(part);
    else if (secret && typeof part !== "string" && part.name === "ref") link(String(part.parts[0] as string));
    return part;
  });
}

function ignore(): void {}

/**
 * Finds the secrets that are written in an injector's trees: under a secret's name, as a password inside text, or where
 * one of those refers to. Trees that follow each other share most nodes, and only the others are looked at.
 */
export class WrittenSecrets {
  /** The paths that a secret has referred to. */
  readonly #targets: Map<string, readonly Key[]> = new Map();
  #searched: RecordNode | undefined;

  /** Those of `root`, though it may leave out any that `other` has too. */
  in(root: RecordNode, other: RecordNode | undefined): string[] {
    const secrets: string[] = [];
    const note = (secret: string): void => void secrets.push(secret);
    const added = new Set<string>();
    const link = (path: string): void => {
      const keys = this.#targets.has(path) ? undefined : readReference(path);
      if (!keys?.length) return;
      this.#targets.set(path, keys);
      added.add(path);
    };
    if (mayRefer(root)) {
      forEachNewValue(
        rootPlace(root),
        rootPlace(this.#searched),
        (place) => read(place, false, ignore, link),
        mayRefer,
      );
    }
    this.#searched = root;
    forEachNewValue(rootPlace(root), rootPlace(other), (place) => read(place, false, note, ignore));
    for (const [path, keys] of this.#targets) {
      const target = keys.reduce<Place>(childOf, rootPlace(root));
      const counterpart = keys.reduce<Place>(childOf, rootPlace(added.has(path) ? undefined : other));
      if (target.node === undefined || target.node === counterpart.node) continue;
      forEachNewValue(target as Place<Node>, counterpart, (place) => read(place, true, note, link));
    }
    return secrets;
  }
}
