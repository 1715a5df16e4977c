import { passwordsIn, passwordSpans } from "./passwords.js";

/** What stands for a secret wherever one would be printed. */
export const MASK: string = "[secret]";

/** Other libraries cut what they quote, so a run this long from inside a secret is masked too. */
const FRAGMENT: number = 8;
const LONGEST_MESSAGE: number = 2000;
/** An index takes a hundred times the room of its text. What is longer than these allow is searched instead. */
const LONGEST_INDEXED: number = 4096;
const MOST_FRAGMENTS: number = 400_000;

/** Lower case that keeps every index in place. */
function lower(text: string): string {
  return text.replace(/[A-Z]+/g, (run) => run.toLowerCase());
}

function spellings(secret: string): string[] {
  const encoded = new URLSearchParams({ "": secret }).toString().slice(1);
  return [secret, secret.trim(), JSON.stringify(secret).slice(1, -1), encoded].map(lower);
}

/** A variable that holds "1" or "on" must not blot out the inside of every word and address. */
function isInWord(text: string, start: number, end: number): boolean {
  return (
    /(?:[a-z\d]|\d\.)$/.test(text.slice(Math.max(0, start - 2), start)) ||
    /^(?:[a-z\d]|\.\d)/.test(text.slice(end, end + 2))
  );
}

/** The secrets that have one fragment in them. */
interface Owners {
  readonly secret: string;
  readonly next: Owners | undefined;
}

/** Finds secrets in a message, in a time that does not depend on how many it knows. */
export class Scrubber {
  readonly #known: Set<string> = new Set();
  readonly #waiting: string[] = [];
  readonly #fragments: Map<string, Owners> = new Map();
  readonly #widths: Set<number> = new Set();
  readonly #unindexed: (readonly [spelling: string, secret: string])[] = [];

  constructor(secrets: Iterable<string>) {
    for (const secret of secrets) this.add(secret);
  }

  add(secret: string): void {
    if (!this.#known.has(secret)) this.#waiting.push(secret);
    this.#known.add(secret);
  }

  /** Sets `hidden` wherever lower-case `text` repeats a secret that `counts`. */
  mark(text: string, hidden: Uint8Array, counts: (secret: string) => boolean): void {
    for (const secret of this.#waiting.splice(0)) this.#index(secret);
    const unindexed = this.#unindexed.filter(([, secret]) => counts(secret));
    for (const width of this.#widths) {
      for (let at = 0; at + width <= text.length; at++) {
        const fragment = text.slice(at, at + width);
        let owners = this.#fragments.get(fragment);
        while (owners !== undefined && !counts(owners.secret)) owners = owners.next;
        const isSecret = owners || (width === FRAGMENT && unindexed.some(([spelling]) => spelling.includes(fragment)));
        if (isSecret && (width > 3 || !isInWord(text, at, at + width))) hidden.fill(1, at, at + width);
      }
    }
  }

  #index(secret: string): void {
    for (const spelling of new Set([secret, ...passwordsIn(secret)].flatMap(spellings))) {
      const width = Math.min(spelling.length, FRAGMENT);
      if (width === 0) continue;
      this.#widths.add(width);
      if (spelling.length > (this.#fragments.size < MOST_FRAGMENTS ? LONGEST_INDEXED : FRAGMENT)) {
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
 * Masks the secrets in a message that someone else wrote: whole, cut short, escaped or in another case. So it does
 * with what looks like a password, known or not. A text that `isPublic` is let through, unless it is also among `more`.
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
  // A password is told by what follows it, which the cut may have taken.
  for (const [start, end] of passwordSpans(message.slice(0, 4 * LONGEST_MESSAGE))) hidden.fill(1, start, end);
  for (const scrubber of known) scrubber.mark(text, hidden, (secret) => !isPublic(secret));
  for (const scrubber of more) scrubber.mark(text, hidden, () => true);
  // A message may have been scrubbed before, and its masks are not to be masked in part.
  for (let at = text.indexOf(MASK); at >= 0; at = text.indexOf(MASK, at + 1)) hidden.fill(1, at, at + MASK.length);
  let result = "";
  for (let at = 0; at < shown.length; at++) {
    if (hidden[at] === 0) result += shown[at];
    else if (hidden[at - 1] !== 1) result += MASK;
  }
  return result;
}

const ofLists: WeakMap<readonly string[], Scrubber> = new WeakMap();

/** One list serves all the issues of a schema, so it is indexed once. */
export function scrubberOf(secrets: readonly string[]): Scrubber {
  if (!ofLists.has(secrets)) ofLists.set(secrets, new Scrubber(secrets));
  return ofLists.get(secrets)!;
}
