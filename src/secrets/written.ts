import { isReference, mayHoldAnyReference } from "../tree/directives.js";
import { forEachChange, isWrittenAlike } from "../tree/likeness.js";
import { DEFAULT_LIMITS } from "../tree/limits.js";
import { childOf } from "../tree/lookup.js";
import { type Node, type RecordNode, stringIn, textOf } from "../tree/node.js";
import { formatPath, type Key, readReference } from "../tree/path.js";
import { type Place, rootPlace } from "../tree/place.js";
import { scan } from "../tree/placeholders.js";
import { isBuiltIn } from "../tree/plain-objects.js";
import { keysOfTarget } from "../tree/relative-paths.js";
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
    includesHiddenKeys: true,
    skips: (node, counterpart) => matters?.(node) === false || isUnchanged(node, counterpart),
    enters: (node) => !isReference(node),
    visit,
  });
}

/**
 * Reports each secret text in one value to `onSecret`. If the value is secret and refers to another path, that path
 * goes to `onReference`. `isKnownSecret` is set for a value that such a reference led to.
 */
function findInValue(
  place: Place<Node>,
  isKnownSecret: boolean,
  onSecret: (secret: string) => void,
  onReference: (keys: readonly Key[] | undefined) => void,
): void {
  const { node } = place;
  if (node.kind === "opaque" && isBuiltIn(node.value, "URL")) {
    return (isKnownSecret || hasSecretName(place) ? [node.value.href] : passwordsIn(node.value.href)).forEach(onSecret);
  }
  if (node.kind === "record") {
    const path = stringIn(node.entries.get("$ref"));
    if (path !== undefined && (isKnownSecret || hasSecretName(place))) onReference(readReference(path));
  }
  if (node.kind !== "scalar" || node.value === null || typeof node.value === "boolean") return;
  const isSecret = isKnownSecret || hasSecretName(place);
  if (!isSecret && !(typeof node.value === "string" && mayHoldPassword(node.value))) return;
  if (!node.isTemplate) {
    return (isSecret ? [textOf(node), String(node.value)] : passwordsIn(textOf(node))).forEach(onSecret);
  }
  mapTemplate(scan(textOf(node), DEFAULT_LIMITS.depth) ?? [textOf(node)], isSecret, (part, secret) => {
    if (secret && typeof part === "string") onSecret(part);
    else if (secret && typeof part !== "string" && part.name === "ref") {
      onReference(keysOfTarget(String(part.parts[0] as string), place));
    }
    return part;
  });
}

function ignore(): void {}

/**
 * Finds the secrets that are written in an injector's trees: values under a secret's name, passwords inside text, and
 * the values that either refers to. Successive trees share most of their nodes, so only the changed nodes are searched.
 */
export class WrittenSecrets {
  /** The paths that a secret has referred to. */
  readonly #targets: Map<string, readonly Key[]> = new Map();
  #searched: RecordNode | undefined;

  /** The secrets written in `root`. The result may leave out those that `other` has too. */
  find(root: RecordNode, other: RecordNode | undefined): string[] {
    const secrets: string[] = [];
    const note = (secret: string): void => void secrets.push(secret);
    const added = new Set<string>();
    const link = (keys: readonly Key[] = []): void => {
      const path = formatPath(keys);
      if (keys.length === 0 || this.#targets.has(path)) return;
      this.#targets.set(path, keys);
      added.add(path);
    };
    if (mayHoldAnyReference(root)) {
      forEachNewValue(
        rootPlace(root),
        rootPlace(this.#searched),
        (place) => findInValue(place, false, ignore, link),
        mayHoldAnyReference,
      );
    }
    this.#searched = root;
    forEachNewValue(rootPlace(root), rootPlace(other), (place) => findInValue(place, false, note, ignore));
    for (const [path, keys] of this.#targets) {
      const target = keys.reduce<Place>(childOf, rootPlace(root));
      const counterpart = keys.reduce<Place>(childOf, rootPlace(added.has(path) ? undefined : other));
      if (target.node === undefined || target.node === counterpart.node) continue;
      forEachNewValue(target as Place<Node>, counterpart, (place) => findInValue(place, true, note, link));
    }
    return secrets;
  }
}
