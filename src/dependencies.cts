// Each dependency loads at its first use. A `require` of a literal name is the one form of that which is synchronous
// and which bundlers follow too. So this file is CommonJS, and runs as it stands.
import type * as Ajv from "ajv";
import type * as Ajv2019 from "ajv/dist/2019.js";
import type * as Ajv2020 from "ajv/dist/2020.js";
import type * as Dotenv from "dotenv";
import type * as DotenvExpand from "dotenv-expand";
import type * as Inversify from "inversify" with { "resolution-mode": "import" };
import type * as JsYaml from "js-yaml" with { "resolution-mode": "import" };

/**
 * Loads a package that requires Node's own modules. An ES-module bundle has no `require` for those, and esbuild then
 * looks for a global one, so there is one for as long as the package takes to load.
 */
function withBuiltins<T>(load: () => T): T {
  const lent = { value: (name: string) => process.getBuiltinModule(name), configurable: true };
  if ("require" in globalThis || !Reflect.defineProperty(globalThis, "require", lent)) return load();
  try {
    return load();
  } finally {
    Reflect.deleteProperty(globalThis, "require");
  }
}

let dotenv: typeof Dotenv | undefined;

export const dependencies = {
  ajv: (): typeof Ajv => require("ajv"),
  ajv2019: (): typeof Ajv2019 => require("ajv/dist/2019.js"),
  ajv2020: (): typeof Ajv2020 => require("ajv/dist/2020.js"),
  dotenv: (): typeof Dotenv => (dotenv ??= withBuiltins(() => require("dotenv"))),
  // Pinned to 13.0.0 in package.json. Its 1000.0.0 runs `$(command)` in a shell, even from a variable's value.
  dotenvExpand: (): typeof DotenvExpand => require("dotenv-expand"),
  inversify: (): typeof Inversify => require("inversify"),
  // `require` gets its CommonJS build, which parses two to three times as fast as its ES module on Node 20.
  jsYaml: (): typeof JsYaml => require("js-yaml"),
};
