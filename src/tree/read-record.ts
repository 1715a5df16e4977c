import type { Origin, ScalarNode } from "./node.js";
import { pathOf, type Place } from "./place.js";

/** Filled texts, by the origin of the value and then by its key from `keyOf`. */
export type FilledTexts = WeakMap<Origin, Map<string, ScalarNode>>;

/** Equal texts from one source are filled alike, unless they hold a reference, which may be relative to their place. */
function keyOf(place: Place<ScalarNode>): string {
  const text = place.node.value as string;
  return text.includes("${ref:") ? `${pathOf(place)}\n${text}` : text;
}

/** Records what each text with placeholders was last filled with, so that a reload can tell which have changed. */
export class ReadRecord {
  readonly #own: FilledTexts = new WeakMap();

  /** `shared` is kept across loads, since the program may have read a value before the latest load. */
  constructor(private readonly shared: FilledTexts) {}

  add(place: Place<ScalarNode>, filled: ScalarNode): void {
    const { origin } = place.node;
    for (const texts of [this.#own, this.shared]) {
      texts.set(origin, (texts.get(origin) ?? new Map<string, ScalarNode>()).set(keyOf(place), filled));
    }
  }

  /** Undefined if the value has never been read. */
  get(place: Place<ScalarNode>): ScalarNode | undefined {
    const [key, { origin }] = [keyOf(place), place.node];
    return this.#own.get(origin)?.get(key) ?? this.shared.get(origin)?.get(key);
  }
}
