import { passwordsIn, passwordSpans } from "./passwords.js";

/** What stands for a secret wherever one would be printed. */
export const MASK: string = "[secret]";

/** Other libraries truncate the values that they quote, so any run of this many characters of a secret is masked. */
const FRAGMENT_LENGTH: number = 8;
const LONGEST_MESSAGE: number = 2000;
/**
 * The index takes about a hundred times the memory of its text. Secrets beyond these limits are searched one by one.
 */
const LONGEST_INDEXED: number = 4096;
const MOST_FRAGMENTS: number = 400_000;

/** Lower-cases ASCII letters only. `toLowerCase` can change the length of other text, which would shift the indexes. */
function lower(text: string): string {
  return text.replace(/[A-Z]+/g, (run) => run.toLowerCase());
}

function spellings(secret: string): string[] {
  const encoded = new URLSearchParams({ "": secret }).toString().slice(1);
  return [secret, secret.trim(), JSON.stringify(secret).slice(1, -1), encoded].map(lower);
}

/** Whether a match is part of a longer word or number. A secret such as "1" or "on" is not masked there. */
function isInWord(text: string, start: number, end: number): boolean {
  return (
    /(?:[a-z\d]|\d\.)$/.test(text.slice(Math.max(0, start - 2), start)) ||
    /^(?:[a-z\d]|\.\d)/.test(text.slice(end, end + 2))
  );
}

/** A linked list of the secrets that contain one fragment. */
interface FragmentOwner {
  readonly secret: string;
  readonly next: FragmentOwner | undefined;
}

/** Finds secrets in a message, in a time that does not depend on how many it knows. */
export class Scrubber {
  readonly #known: Set<string> = new Set();
  readonly #waiting: string[] = [];
  readonly #fragments: Map<string, FragmentOwner> = new Map();
  readonly #widths: Set<number> = new Set();
  readonly #unindexed: (readonly [spelling: string, secret: string])[] = [];

  constructor(secrets: Iterable<string>) {
    for (const secret of secrets) this.add(secret);
  }

  add(secret: string): void {
    if (!this.#known.has(secret)) this.#waiting.push(secret);
    this.#known.add(secret);
  }

  /** Sets `hidden` to 1 at each index where the lower-case `text` repeats a secret for which `counts` is true. */
  mark(text: string, hidden: Uint8Array, counts: (secret: string) => boolean): void {
    for (const secret of this.#waiting.splice(0)) this.#index(secret);
    const unindexed = this.#unindexed.filter(([, secret]) => counts(secret));
    for (const width of this.#widths) {
      for (let at = 0; at + width <= text.length; at++) {
        const fragment = text.slice(at, at + width);
        let owners = this.#fragments.get(fragment);
        while (owners !== undefined && !counts(owners.secret)) owners = owners.next;
        const isSecret =
          owners || (width === FRAGMENT_LENGTH && unindexed.some(([spelling]) => spelling.includes(fragment)));
        if (isSecret && (width > 3 || !isInWord(text, at, at + width))) hidden.fill(1, at, at + width);
      }
    }
  }

  #index(secret: string): void {
    for (const spelling of new Set([secret, ...passwordsIn(secret)].flatMap(spellings))) {
      const width = Math.min(spelling.length, FRAGMENT_LENGTH);
      if (width === 0) continue;
      this.#widths.add(width);
      if (spelling.length > (this.#fragments.size < MOST_FRAGMENTS ? LONGEST_INDEXED : FRAGMENT_LENGTH)) {
        this.#unindexed.push([spelling, secret]);
        continue;
      }
      for (let at = 0; at + width <= spelling.length; at++) {
        const fragment = spelling.slice(at, at + width);
        const next = this.#fragments.get(fragment);
        if (next?.secret !== secret) this.#fragments.set(fragment, { secret, next });
      }
    }
  }
}

/**
 * Masks secrets in a message from other code, whether they appear whole, truncated, escaped or in another case. It also
 * masks anything that looks like a password. A secret in `known` is left alone if `isPublic` says so, but a secret in
 * `more` is always masked.
 */
export function scrub(
  message: string,
  known: readonly Scrubber[],
  isPublic: (text: string) => boolean = () => false,
  more: readonly Scrubber[] = [],
): string {
  const shown = message.length > LONGEST_MESSAGE ? `${message.slice(0, LONGEST_MESSAGE)}...` : message;
  const text = lower(shown);
  const hidden = new Uint8Array(text.length);
  // A password is recognised by what follows it, such as `@`, so search past the point where the message is cut.
  for (const [start, end] of passwordSpans(message.slice(0, 4 * LONGEST_MESSAGE))) hidden.fill(1, start, end);
  for (const scrubber of known) scrubber.mark(text, hidden, (secret) => !isPublic(secret));
  for (const scrubber of more) scrubber.mark(text, hidden, () => true);
  // The message may have been scrubbed before. Hide each old mask whole, so that a match inside it does not split it.
  for (let at = text.indexOf(MASK); at >= 0; at = text.indexOf(MASK, at + 1)) hidden.fill(1, at, at + MASK.length);
  let result = "";
  for (let at = 0; at < shown.length; at++) {
    if (hidden[at] === 0) result += shown[at];
    else if (hidden[at - 1] !== 1) result += MASK;
  }
  return result;
}

const scrubbersByList: WeakMap<readonly string[], Scrubber> = new WeakMap();

/** A scrubber for a list of secrets. It is cached, because all the issues of one schema use the same list. */
export function scrubberOf(secrets: readonly string[]): Scrubber {
  if (!scrubbersByList.has(secrets)) scrubbersByList.set(secrets, new Scrubber(secrets));
  return scrubbersByList.get(secrets)!;
}
