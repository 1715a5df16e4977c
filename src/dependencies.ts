// Each dependency loads at its first use. A `require` of a literal name is the one form of that which is synchronous
// and which bundlers follow too.
import type * as Ajv from "ajv";
import type * as Dotenv from "dotenv";
import type * as DotenvExpand from "dotenv-expand";
import type * as Inversify from "inversify" with { "resolution-mode": "import" };
import type * as Yaml from "js-yaml";
import type * as Jsonc from "jsonc-parser";

export const dependencies = {
  ajv: (): typeof Ajv => require("ajv"),
  dotenv: (): typeof Dotenv => require("dotenv"),
  // Pinned to 13.0.0 in package.json. Its 1000.0.0 runs `$(command)` in a shell, even from a variable's value.
  dotenvExpand: (): typeof DotenvExpand => require("dotenv-expand"),
  inversify: (): typeof Inversify => require("inversify"),
  // package.json maps this name: bundlers cannot follow jsonc-parser's UMD build, and Node cannot load its ES build.
  jsonc: (): typeof Jsonc => require("#jsonc-parser"),
  yaml: (): typeof Yaml => require("js-yaml"),
};
