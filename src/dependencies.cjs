// Each dependency loads at its first use. A `require` of a literal name is the one form of that which is synchronous
// and which bundlers follow too. This file is plain CommonJS, because the `require` that tsx gives to a TypeScript
// file cannot load an ES module such as inversify.

/**
 * Loads a package that requires Node's own modules. An ES-module bundle has no `require` for those, and esbuild then
 * looks for a global one, so there is one for as long as the package takes to load.
 */
function withBuiltins(load) {
  const lent = { value: (name) => process.getBuiltinModule(name), configurable: true };
  if ("require" in globalThis || !Reflect.defineProperty(globalThis, "require", lent)) return load();
  try {
    return load();
  } finally {
    Reflect.deleteProperty(globalThis, "require");
  }
}

let dotenv;

exports.dependencies = {
  ajv: () => require("ajv"),
  ajv2019: () => require("ajv/dist/2019.js"),
  ajv2020: () => require("ajv/dist/2020.js"),
  dotenv: () => (dotenv ??= withBuiltins(() => require("dotenv"))),
  // Pinned to 13.0.0 in package.json. Its 1000.0.0 runs `$(command)` in a shell, even from a variable's value.
  dotenvExpand: () => require("dotenv-expand"),
  inversify: () => require("inversify"),
  // `require` gets its CommonJS build, which parses two to three times as fast as its ES module on Node 20.
  jsYaml: () => require("js-yaml"),
};
