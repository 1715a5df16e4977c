import { quote } from "./rendering.js";

const MOST_NAMED: number = 20;

/** Edits between two words, where swapping two neighbours counts as one. */
function distance(a: string, b: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? twoBack[j - 2]! + 1 : Infinity;
      row[j] = Math.min(previous[j]! + 1, row[j - 1]! + 1, previous[j - 1]! + Number(a[i - 1] !== b[j - 1]), swap);
    }
    [twoBack, previous] = [previous, row];
  }
  return previous[b.length]!;
}

/** `Did you mean "x"?`, if one of the names is a likely slip away. */
export function didYouMean(word: string, names: Iterable<string>): string | undefined {
  if (word.length > 100) return undefined;
  let best: string | undefined;
  let least = Math.min(3, Math.max(1, Math.floor(word.length / 3))) + 1;
  for (const name of names) {
    if (Math.abs(name.length - word.length) >= least) continue;
    const edits = distance(word.toLowerCase(), name.toLowerCase());
    if (edits < least) [best, least] = [name, edits];
  }
  return best === undefined ? undefined : `Did you mean ${quote(best)}?`;
}

export function listNames(names: readonly string[]): string {
  if (names.length === 0) return "none";
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
  return names.slice(0, MOST_NAMED).map(quote).join(", ") + more;
}

/** The nearest name, or else all of them. */
export function suggest(word: string, names: readonly string[], label: string): string {
  return didYouMean(word, names) ?? `${label}: ${listNames(names)}.`;
}

/** Says where a relative file name led, since the reader may not know which folder it started from. */
export function triedPathHint(name: string, absolutePath: string): string | undefined {
  return name === absolutePath ? undefined : `The path that was tried is ${absolutePath}.`;
}
