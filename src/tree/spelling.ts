/** The form in which two spellings of a name are equal: without case, `-`, `_` or surrounding spaces. */
export function fold(name: string): string {
  return name.trim().toLowerCase().replace(/[-_]/g, "");
}

/** The name that `spelling` stands for: an exact match, or else the only name with the same `fold`. */
export function matchName(spelling: string, names: Iterable<string>): string | undefined {
  const folded = fold(spelling);
  const matches: string[] = [];
  for (const name of names) {
    if (name === spelling) return name;
    if (fold(name) === folded) matches.push(name);
  }
  return matches.length === 1 ? matches[0] : undefined;
}

/** The lower-case words of `poolSize`, `pool-size` or `POOL_SIZE`. */
export function wordsOf(name: string): string[] {
  return name
    .replace(/([a-z\d])(?=[A-Z])/g, "$1 ")
    .toLowerCase()
    .split(/[^a-z\d]+/)
    .filter(Boolean);
}
