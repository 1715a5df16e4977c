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

function calledAtStart(core) {
  const [called, module] = [new Set(), {}];
  const watched = core.replace(DECLARATION, 'function $1$2 called.add("$1");$3}');
  const require = (name) => {
    throw new Error(`A plain start loads ${name}, which then belongs in the core`);
  };
  compileFunction(watched, ["called", "module", "require"])(called, module, require);
  start(module.exports);
  return called;
}

/** The core's CommonJS text, line for line, with the functions that a start calls in parentheses. */
export function compileEagerly(core) {
  const called = calledAtStart(core);
  return core.replace(DECLARATION, (declaration, name, head, body, offset) => {
    // A variable is not hoisted as a function is, so one that is named further up stays as it is.
    const isSafe = core.search(new RegExp(`(?<![.#\\w"])${name}\\b`)) >= offset;
    return called.has(name) && isSafe ? `var ${name} = (function ${head}${body}});` : declaration;
  });
}
