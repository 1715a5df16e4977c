import { resolve } from "node:path";
import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import type { Scheme } from "../tree/expansion.js";
import type { Limits } from "../tree/limits.js";
import { NAME } from "../tree/placeholders.js";
import { readExactText } from "./decoding.js";

/** Gives the text for `${name:argument}`, or undefined if it has none. It runs once for each argument and load. */
export type Resolver = (argument: string) => string | number | boolean | undefined;

/** `${file:}`, and the user's resolvers. */
export function schemesFor(resolvers: Readonly<Record<string, Resolver>>, limits: Limits): Map<string, Scheme> {
  const file: Scheme = (name: string, directory: string | undefined): string =>
    readExactText(resolve(directory ?? "", name), limits)!.replace(/(?:\r\n|\n|\r)$/, "");
  const schemes = new Map([["file", file]]);
  for (const [name, resolver] of Object.entries(resolvers)) {
    if (name === "file" || name === "ref") fail("usage", `the resolver name ${quote(name)} is taken`);
    if (!NAME.test(name)) fail("usage", `the resolver name ${quote(name)} may hold only letters, digits and _`);
    if (typeof resolver !== "function") fail("usage", `the resolver ${quote(name)} is not a function`);
    schemes.set(name, (argument) => resolver.call(resolvers, argument));
  }
  return schemes;
}
