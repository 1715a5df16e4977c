import { unlessFaulty } from "../issues/config-error.js";
import { structureIn } from "../sources/formats/inline.js";
import { childOf, writtenChildren } from "../tree/lookup.js";
import { type Node, type ScalarNode, stringIn } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import { type Place, placeIn, withNode } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import { fold } from "../tree/spelling.js";
import { mayQuote } from "./quoting.js";
import { MASK } from "./scrubber.js";
import { type Secrecy, secrecyUnder } from "./secrecy.js";

/**
 * Finds the keys inside a value that a schema's issue must not repeat: the keys of a secret, and those of JSON from a
 * variable. A key that the schema declares is in the program's source, and so is no secret.
 */
export class HiddenKeys {
  /**
   * The texts to mask in the schema's messages: the hidden keys, the hidden values, and the parts of any that hold
   * JSON.
   */
  readonly texts: string[] = [];
  readonly #folded: Set<string> = new Set();
  readonly #seen: Record<Secrecy, Set<Node>> = { secret: new Set(), public: new Set(), unknown: new Set() };
  readonly #declared: ReadonlySet<string>;

  constructor(
    private readonly reader: Reader,
    private readonly top: Place,
    private readonly secrecy: Secrecy,
    declared: Iterable<string>,
  ) {
    this.#declared = new Set(Array.from(declared, fold));
    this.#collect(top, secrecy);
  }

  /** The place at some keys below the value, with a path that may be shown. */
  placeAt(keys: readonly Key[]): Place {
    let [shown, real, secrecy, inHiddenText] = [this.top, this.top, this.secrecy, false];
    for (const key of keys) {
      const parent = this.#resolved(real);
      inHiddenText ||= parent.node?.kind === "scalar" && !mayQuote(parent as Place<Node>, secrecy);
      real = childOf(parent, key);
      secrecy = secrecyUnder(key, secrecy);
      const name = fold(String(key));
      const isIndex = typeof real.key === "number";
      const isHidden = !isIndex && (inHiddenText ? !this.#declared.has(name) : this.#folded.has(name));
      shown = placeIn(shown, isHidden ? MASK : real.key, real.node);
    }
    return shown;
  }

  #resolved(written: Place): Place {
    const place = unlessFaulty(() => this.reader.follow(written)) ?? written;
    if (place.node?.kind !== "scalar") return place;
    return withNode(place, unlessFaulty(() => this.reader.scalar(place as Place<ScalarNode>)) ?? place.node);
  }

  #collect(written: Place, secrecy: Secrecy): void {
    const place = this.#resolved(written);
    const { node } = place;
    if (node === undefined || this.#seen[secrecy].has(node)) return;
    this.#seen[secrecy].add(node);
    const isHidden = !mayQuote(place as Place<Node>, secrecy);
    const text = isHidden ? stringIn(node) : undefined;
    if (text !== undefined) {
      this.texts.push(text);
      const kind = text.trimStart().startsWith("[") ? "list" : "record";
      const inside = unlessFaulty(() => structureIn(node as ScalarNode, kind, this.reader.limits));
      // Text with no comma parses as a list whose one item is the same text, so parsing that item would never end.
      const isItself = inside?.kind === "list" && stringIn(inside.items[0]) === text.trim();
      if (inside !== undefined && !isItself) this.#collect(withNode(place, inside), "secret");
    }
    for (const child of writtenChildren(place)) {
      if (isHidden && typeof child.key === "string" && !this.#declared.has(fold(child.key))) {
        this.texts.push(child.key);
        this.#folded.add(fold(child.key));
      }
      this.#collect(child, secrecyUnder(child.key, secrecy));
    }
  }
}
