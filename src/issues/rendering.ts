import type { Issue, Source } from "./issue.js";

const MOST_LISTED: number = 100;
const LINE_WIDTH: number = 120;
// oxlint-disable-next-line no-control-regex -- finding them is the point
const UNPRINTABLE: RegExp = /[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Spells out control characters, so that users' text cannot move the cursor, start a line or reorder one. */
export function visible(text: string): string {
  return text.replace(UNPRINTABLE, (character) =>
    character === "\n" ? "\\n" : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** Quotes text for a message, cut to a length that fits on a line. */
export function quote(text: string): string {
  return visible(JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text));
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}

export function renderSource({ file, line, column, flag, variable }: Source = {}): string {
  if (file !== undefined) return [file, line, column].filter(Boolean).join(":");
  return flag ?? (variable === undefined ? "" : `$${variable}`);
}

/** An issue whose message names the variables that gave its value, and the lines that set them. */
export function namingVariables(issue: Issue, variables: readonly Source[] = []): Issue {
  let { message } = issue;
  for (const source of variables.slice(0, 3)) {
    const name = `variable ${source.variable}`;
    const line = source.file === undefined || source === issue.source ? "" : ` (${source.file}:${source.line})`;
    let end = message.indexOf(name);
    while (end >= 0 && /\w/.test(message[end + name.length] ?? "")) end = message.indexOf(name, end + 1);
    if (end < 0) message += `, from ${name}${line}`;
    else if (!message.startsWith(line, (end += name.length))) {
      message = message.slice(0, end) + line + message.slice(end);
    }
  }
  return message === issue.message ? issue : { ...issue, message };
}

export function renderIssue({ path, message, hint, source }: Issue): string {
  const where = source?.file === undefined && source?.flag === undefined ? "" : `${renderSource(source)}  `;
  const line = visible(`${where}${path === "" ? "" : `${path}: `}${message}`);
  if (hint === undefined) return line;
  return `${line}${line.length + hint.length < LINE_WIDTH ? ". " : ".\n    "}${visible(hint)}`;
}

export function renderIssues(issues: readonly Issue[]): string {
  const lines = issues.slice(0, MOST_LISTED).map(renderIssue);
  if (issues.length > MOST_LISTED) lines.push(`and ${issues.length - MOST_LISTED} more`);
  const isClosing = issues.length > 0 && issues.every(({ code }) => code === "dispose-failed");
  const where = isClosing ? "while closing" : "in the configuration";
  return [`${count(issues.length, "problem")} ${where}`, ...lines].join("\n  ");
}
