// V8 skims each function when it loads a file, and reads it again at its first call. One in parentheses is compiled in
// the first pass instead. That pays only for a function that will be called, so a small start finds those.
import { join } from "node:path";
import { compileFunction } from "node:vm";

/** A function at the top of esbuild's output: its name, the rest of its first line, and its body. */
const DECLARATION = /^function (\w+)(\(.*\{)$([^]*?)^\}$/gm;

/** What nearly every program does: two layers, a placeholder, a choice and some factories. */
function start({ bool, config, dict, Injector, int, oneOf, str }) {
  const file = join(import.meta.dirname, "first-start.json");
  const store = oneOf({ memory: config()(() => new Map()) });
  const service = config({ name: str, port: int.min(1), debug: bool, store })((args) => args);
  new Injector(undefined, { env: { PORT: "80" } }).loadFile(file).loadFile(file).services.instantiate(dict(service));
}

function require(name) {
  throw new Error(`A plain start loads ${name}, which then belongs in the core`);
}

function load(text, called) {
  const module = {};
  compileFunction(text, ["module", "require", "called"])(module, require, called);
  return module.exports;
}

/** The core's CommonJS text, line for line, with the functions that a start calls in parentheses. */
export function compileEagerly(core) {
  const called = new Set();
  start(load(core.replace(DECLARATION, 'function $1$2 called.add("$1");$3}'), called));
  const declaredWith = (keyword) =>
    core.replace(DECLARATION, (declaration, name, head, body) =>
      called.has(name) ? `${keyword} ${name} = (function ${head}${body}});` : declaration,
    );
  // A variable is not hoisted as a function is. A `const` shows which are needed before their line, and those stay.
  for (;;) {
    try {
      load(declaredWith("const"));
      return declaredWith("var");
    } catch (error) {
      if (!called.delete(/^Cannot access '(\w+)'/.exec(error.message)?.[1])) throw error;
    }
  }
}
