// Checks the options of public functions, which a JavaScript program can get wrong without a compiler's help.
import { fail } from "./config-error.js";
import { makeIssue, type Warn } from "./issue.js";
import { quote } from "./rendering.js";
import { didYouMean, suggest } from "./suggestion.js";

/** The type of each option of `O`. `"other"` is for an option that its function checks itself. */
export type OptionTypes<O> = { readonly [K in keyof O]-?: "boolean" | "string" | "function" | "other" };

const EXPECTED: Readonly<Record<string, string>> = { boolean: "true or false", string: "text", function: "a function" };

/** The option that an unknown name probably stands for: a slip away, or a longer or shorter form, as `env` is. */
export function meantOption(name: string, names: readonly string[]): string | undefined {
  const word = name.toLowerCase();
  const related = names.find(
    (each) => word.length > 2 && (each.toLowerCase().startsWith(word) || word.includes(each.toLowerCase())),
  );
  return didYouMean(name, names) ?? (related && `Did you mean ${quote(related)}?`);
}

/**
 * The options that `caller` was given, with a warning for each that is unknown or of the wrong type. A wrong value is
 * left out, unless it stands for true or false, where the function that reads it decides what it counts as.
 */
export function readOptions<O extends object>(
  caller: string,
  given: O | undefined,
  types: OptionTypes<O>,
  warn: Warn,
): O {
  const options: Record<string, unknown> = {};
  const names = Object.keys(types);
  if (given === undefined) return options as O;
  if (given === null) fail("usage", `the options of ${caller}() must be an object, not null`);
  if (typeof given !== "object" || Array.isArray(given)) {
    const hint = `Write { ${names[0]}: ... }.`;
    warn(makeIssue("usage", `the options of ${caller}() are not an object, and have no effect`, { hint }));
    return options as O;
  }
  for (const [name, value] of Object.entries(given)) {
    if (names.includes(name) || value === undefined) continue;
    const hint = meantOption(name, names) ?? suggest(name, names, "The options are");
    warn(makeIssue("usage", `${caller}() has no option ${quote(name)}`, { hint }));
  }
  for (const [name, type] of Object.entries<string>(types)) {
    const value = (given as Record<string, unknown>)[name];
    if (value === undefined) continue;
    const fits = type === "other" || typeof value === type;
    if (!fits) warn(makeIssue("usage", `the option ${name} of ${caller}() takes ${EXPECTED[type]}`));
    if (fits || type === "boolean") options[name] = value;
  }
  return options as O;
}
