import { builtin } from "../builtins.js";
import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { NAME } from "../tree/placeholders.js";
import type { Scheme } from "../tree/resolutions.js";
import type { Disk } from "./disk.js";

/**
 * Gives the text for `${name:argument}`, or undefined if it has none. It runs once for each argument and load.
 * It may return a promise, which `instantiateAsync`, `reload` and `run` await. `signal` aborts if that takes too long.
 */
export type Resolver = (
  argument: string,
  options: { readonly signal: AbortSignal },
) => string | number | boolean | undefined | Promise<string | number | boolean | undefined>;

/** `${file:}`. */
export function fileScheme(disk: Disk): Scheme {
  return (name, directory) => disk.text(builtin("path").resolve(directory ?? "", name))!.replace(/(?:\r\n|\n|\r)$/, "");
}

function schemeOf(name: string, resolvers: Readonly<Record<string, Resolver>>): Scheme {
  const resolver = resolvers[name];
  if (name === "file" || name === "ref") {
    fail("usage", `the resolver name ${quote(name)} is taken by a built-in scheme`, { hint: "Choose another name." });
  }
  if (!NAME.test(name)) fail("usage", `the resolver name ${quote(name)} may hold only letters, digits and _`);
  if (typeof resolver !== "function") fail("usage", `the resolver ${quote(name)} is not a function`);
  return (argument, _, signal) => resolver.call(resolvers, argument, { signal });
}

/** `${file:}`, and the user's resolvers. */
export function schemesFor(resolvers: Readonly<Record<string, Resolver>>, disk: Disk): Map<string, Scheme> {
  const schemes = new Map([["file", fileScheme(disk)]]);
  Object.keys(resolvers).forEach((name) => schemes.set(name, schemeOf(name, resolvers)));
  return schemes;
}
