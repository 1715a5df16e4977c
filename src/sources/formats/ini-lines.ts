// What a line of INI looks like. Each test takes time in proportion to the line's length.

/** The `=` or `:` after a key. The colon in `https://` is not one. */
export const SEPARATOR: RegExp = /=|:(?!\/\/)/;

/** Anything but words with `.`, `-`, `/`, `@` or `$`. A word that starts with `-` is a command's flag. */
const NOT_IN_A_NAME: RegExp = /[^\p{L}\p{M}\p{N}\s_./@$-]|\s-/u;

export function isBlank(text: string): boolean {
  return /^(?:$|[#;])/.test(text.trimStart());
}

/** A `#` or `;` starts a comment only after white space, so `#fff` and `a;b` are values. */
export function withoutComment(text: string): string {
  const at = text.search(/\s[#;]/);
  return (at < 0 ? text : text.slice(0, at)).trimEnd();
}

export function looksLikeHeader(content: string): boolean {
  return /^\[.*\]$/.test(withoutComment(content));
}

/** Whether a line starts with a name and a separator. `requests>=2`, `pytest --cov=src` and `^\S+ b=c` do not. */
export function looksLikeEntry(content: string): boolean {
  const key = /^(?:"[^"]*"|'[^']*')\s*|^[^=:]+/.exec(content)?.[0];
  if (key === undefined || !/^(?:=(?!=)|:(?:\s|$))/.test(content.slice(key.length))) return false;
  return /^["']/.test(key) || !NOT_IN_A_NAME.test(key.trimEnd().replace(/\[\w*\]$/, ""));
}

/** Whether a line of a value may have been meant as a header or an entry, even one with a key such as `*.py`. */
export function mayStandAlone(content: string): boolean {
  return looksLikeHeader(content) || looksLikeEntry(content) || /^\S+\s+=(?:\s|$)/.test(withoutComment(content));
}
