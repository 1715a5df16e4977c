import { type Issue, makeIssue, type Source } from "../../issues/issue.js";

/** Words can be grouped in very many ways. */
const MOST_WORDS: number = 12;

/**
 * A name with `__` and `_` put where they make it a path that exists: `SERVER__PORT` for `SERVER_PORT`.
 * `under` gives what lies under a key in any spelling, or undefined if there is no such key.
 */
export function regrouped<T>(
  name: string,
  top: T,
  under: (parent: T, key: string) => T | undefined,
): string | undefined {
  const words = name.split("_").filter(Boolean);
  const from = (start: number, parent: T): string[] | undefined => {
    if (start === words.length) return [];
    for (let end = words.length; end > start; end--) {
      const key = words.slice(start, end).join("_");
      const child = under(parent, key);
      const rest = child === undefined ? undefined : from(end, child);
      if (rest !== undefined) return [key, ...rest];
    }
    return undefined;
  };
  return words.length > MOST_WORDS ? undefined : from(0, top)?.join("__");
}

export function nearMiss(source: Source, meant: string): Issue {
  const hint = `Did you mean ${meant}? Two underscores stand between keys.`;
  return makeIssue("unknown-key", `variable ${source.variable} sets a key that no other layer has`, { source, hint });
}
