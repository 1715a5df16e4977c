/** A placeholder for an environment variable: `${NAME}`, or a form with an operator such as `${NAME:-default}`. */
export interface VariablePart {
  readonly kind: "variable";
  readonly name: string;
  readonly operator: "" | "-" | ":-" | "+" | ":+" | "?" | ":?";
  /** What follows the operator: the default, the alternative or the error message. */
  readonly parts: readonly Part[];
  /** The whole placeholder as it was written. */
  readonly source: string;
}

/** `${file:x}`, `${ref:x}` or a custom resolver's `${name:x}`. */
export interface SchemePart {
  readonly kind: "scheme";
  readonly name: string;
  readonly operator: ":";
  readonly parts: readonly Part[];
  readonly source: string;
}

export type Placeholder = VariablePart | SchemePart;

/** Literal text, with escapes already removed, or a placeholder. */
export type Part = string | Placeholder;

/** A valid name for a variable or a resolver. */
export const NAME: RegExp = /^[A-Za-z_]\w*$/;

/** `${NAME}` as a whole value. */
const ONE_VARIABLE: RegExp = /^\$\{[A-Za-z_]\w*\}$/;
/** `$NAME`, which is a placeholder only as a whole value. `$$NAME` is its escape. */
const BARE_VARIABLE: RegExp = /^\$+[A-Z_][A-Z\d_]*$/;
/** `$<NAME>`, which means the same as `${NAME}`. */
const ANGLED_VARIABLE: RegExp = /\$<([A-Z_][A-Z\d_]*)>/y;
/** `${NAME` and the operator after it, if there is one. */
const PLACEHOLDER_START: RegExp = /\$\{([A-Za-z_]\w*)(:?[-+?]|:|(?=\}))/y;

/** Where one placeholder stands in a text. */
interface Span {
  readonly name: string;
  readonly operator: Placeholder["operator"];
  /** Where the text after the operator starts. */
  readonly body: number;
  readonly end: number;
}

/**
 * Returns a function that gives the placeholder which starts at an offset of `text`, if one does. The braces are paired
 * up front, since searching for a closing brace at each `${` would take quadratic time.
 */
function spanFinder(text: string): (at: number) => Span | undefined {
  const closers = new Map<number, number>();
  const open: number[] = [];
  for (let at = text.indexOf("${"); at >= 0 && at < text.length; at++) {
    if (text[at] === "{") open.push(at);
    else if (text[at] === "}" && open.length > 0) closers.set(open.pop()!, at);
  }
  return (at) => {
    const closer = closers.get(at + 1);
    const pattern = closer === undefined ? ANGLED_VARIABLE : PLACEHOLDER_START;
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match === null) return undefined;
    const body = at + match[0].length;
    const operator = (match[2] ?? "") as Span["operator"];
    return { name: match[1]!, operator, body, end: closer === undefined ? body : closer + 1 };
  };
}

export function variablePart(name: string, source: string = `\${${name}}`): VariablePart {
  return { kind: "variable", name, operator: "", parts: [], source };
}

/** Whether a placeholder treats its variable as set. As in a shell, `:-`, `:+` and `:?` treat an empty one as unset. */
export function countsAsSet(value: string | undefined, operator: Placeholder["operator"]): boolean {
  return value !== undefined && (value !== "" || operator[0] !== ":");
}

/** Splits text into literals and placeholders. Gives undefined if they nest deeper than `maxDepth`. */
export function scan(text: string, maxDepth: number): Part[] | undefined {
  // A shortcut for the commonest placeholder, which saves pairing braces. A reload scans each one that it prints.
  if (ONE_VARIABLE.test(text)) return [variablePart(text.slice(2, -1), text)];
  return scanAnyText(text, maxDepth);
}

/** The general path of `scan`. It is exported for the test that compares the two. */
export function scanAnyText(text: string, maxDepth: number): Part[] | undefined {
  if (BARE_VARIABLE.test(text)) return [text[1] === "$" ? text.slice(1) : variablePart(text.slice(1), text)];
  const spanAt = spanFinder(text);

  function scanRange(start: number, end: number, depth: number): Part[] | undefined {
    if (depth > maxDepth) return undefined;
    const parts: Part[] = [];
    let literal = "";
    let from = start;
    for (let at = start; at < end; at++) {
      const span = text[at] === "$" ? spanAt(at) : undefined;
      if (span === undefined) continue;
      const source = text.slice(at, span.end);
      if (at > from && text[at - 1] === "$") {
        // A doubled `$` escapes the placeholder.
        literal += text.slice(from, at - 1) + source;
      } else {
        const inner = span.operator === "" ? [] : scanRange(span.body, span.end - 1, depth + 1);
        if (inner === undefined) return undefined;
        literal += text.slice(from, at);
        if (literal !== "") parts.push(literal);
        literal = "";
        const kind = span.operator === ":" ? "scheme" : "variable";
        parts.push({ kind, name: span.name, operator: span.operator, parts: inner, source } as Placeholder);
      }
      from = span.end;
      at = span.end - 1;
    }
    literal += text.slice(from, end);
    return literal === "" ? parts : [...parts, literal];
  }

  return scanRange(0, text.length, 0);
}

/** Escapes the placeholders in text that will be one part of a longer value. */
export function escapeInside(text: string): string {
  const spanAt = spanFinder(text);
  let result = "";
  let from = 0;
  for (let at = text.indexOf("$"); at >= 0; at = text.indexOf("$", at + 1)) {
    const span = spanAt(at);
    if (span === undefined) continue;
    result += `${text.slice(from, at)}$`;
    from = at;
    at = span.end - 1;
  }
  return result + text.slice(from);
}

/** Escapes text that will be a whole value, so that the value expands to exactly `text`. */
export function escapeText(text: string): string {
  return BARE_VARIABLE.test(text) ? `$${text}` : escapeInside(text);
}
