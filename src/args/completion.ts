import { visible } from "../issues/rendering.js";
import { OWN_FLAGS } from "./help.js";
import type { Parameter } from "./settable.js";

export const SHELLS: readonly string[] = ["bash", "zsh", "fish"];

interface Entry {
  readonly flag: string;
  readonly description: string;
  readonly choices: readonly string[];
}

/** Single quotes are the only ones inside which a shell expands nothing. */
function posix(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function fishQuote(text: string): string {
  return `'${text.replace(/[\\']/g, "\\$&")}'`;
}

/** A word with a control character cannot be typed at a prompt, and is not offered. */
function isTypable(text: string): boolean {
  return visible(text) === text;
}

function entriesOf(parameters: readonly Parameter[]): Entry[] {
  const entries = new Map<string, Entry>();
  for (const [flag, , description] of OWN_FLAGS) {
    entries.set(flag, { flag, description, choices: flag === "--completion" ? SHELLS : [] });
  }
  for (const { flag, type, choices, description = "" } of parameters) {
    const all = new Set([...(entries.get(flag)?.choices ?? []), ...choices.filter(isTypable)]);
    for (const each of type === "bool" ? [flag, `--no-${flag.slice(2)}`] : [flag]) {
      if (isTypable(each)) entries.set(each, { flag: each, description: visible(description), choices: [...all] });
    }
  }
  return [...entries.values()];
}

/** The part that bash and zsh share: it fills `offers`, given the word before the cursor and the one under it. */
function chooseOffers(entries: readonly Entry[], previous: string, current: string): string[] {
  const cases = entries
    .filter(({ choices }) => choices.length > 0)
    .map(({ flag, choices }) => `    ${posix(flag)}) offers=(${choices.map(posix).join(" ")}) ;;`);
  const flags = entries.map(({ flag }) => posix(flag)).join(" ");
  return [`  case "${previous}" in`, ...cases, `    *) [[ "${current}" == -* ]] && offers=(${flags}) ;;`, "  esac"];
}

function bash(name: string, handler: string, entries: readonly Entry[]): string[] {
  return [
    `${handler}() {`,
    '  local offer offers=() current="${COMP_WORDS[COMP_CWORD]}" previous="${COMP_WORDS[COMP_CWORD-1]}"',
    // bash splits `--flag=value` into three words.
    '  [[ "$previous" == = ]] && previous="${COMP_WORDS[COMP_CWORD-2]}"',
    '  [[ "$current" == = ]] && current=',
    ...chooseOffers(entries, "$previous", "$current"),
    "  COMPREPLY=()",
    // `compgen -W` would expand the words.
    '  for offer in "${offers[@]}"; do',
    `    [[ "$offer" == "$current"* ]] && COMPREPLY+=("$(printf '%q' "$offer")")`,
    "  done",
    "  return 0",
    "}",
    `complete -o default -F ${handler} -- ${posix(name)}`,
  ];
}

function zsh(name: string, handler: string, entries: readonly Entry[]): string[] {
  return [
    `${handler}() {`,
    "  local -a offers",
    ...chooseOffers(entries, "${words[CURRENT-1]}", "${words[CURRENT]}"),
    '  if (( $#offers )); then compadd -- "${offers[@]}"; else _files; fi',
    "}",
    `compdef ${handler} ${posix(name)}`,
  ];
}

function fish(name: string, entries: readonly Entry[]): string[] {
  return entries.map(({ flag, description, choices }) => {
    // fish expands the text of -a once more when it completes.
    const offers = choices.length === 0 ? "" : ` -x -a ${fishQuote(choices.map(fishQuote).join(" "))}`;
    return `complete -c ${fishQuote(name)} -l ${fishQuote(flag.slice(2))}${offers} -d ${fishQuote(description)}`;
  });
}

export function completionScript(shell: string, program: string, parameters: readonly Parameter[]): string {
  const name = visible(program);
  const handler = `_${name.replace(/\W/g, "_")}_complete`;
  const entries = entriesOf(parameters);
  const lines = shell === "fish" ? fish(name, entries) : (shell === "zsh" ? zsh : bash)(name, handler, entries);
  return `${lines.join("\n")}\n`;
}
