// V8 skims each function when it loads a file, and reads it again at its first call. One in parentheses is compiled in
// the first pass instead. That pays only for a function that will be called, so a small start finds those.
import { join } from "node:path";
import { compileFunction } from "node:vm";

// In esbuild's output, each of these gives a name, the rest of the first line, and a body.
const FUNCTION = /^function (\w+)(\(.*\{)$([^]*?)^\}$/gm;
const METHOD = /^ {2}(?!constructor\()(\w+)(\(.*\{)$([^]*?)^ {2}\}$/gm;
const CLASS = /^var (\w+) = class .*\{$[^]*?^\};$/gm;

/** The classes whose instances users hold. They would see that an assigned method is enumerable and has no name. */
const PUBLIC_CLASS = /(?:ConfigError|RuleBuilder|SectionObject|InjectorObject)$/;

/** Replaces each function and method for which a callback gives text. The last argument tells them all apart. */
function rewrite(core, ofFunction, ofMethod) {
  const methodsOf = (text, type) =>
    text.replace(METHOD, (method, name, head, body) => ofMethod(name, head, body, `${type}.${name}`) || method);
  return core
    .replace(CLASS, (text, type) => (PUBLIC_CLASS.test(type) ? text : methodsOf(text, type)))
    .replace(FUNCTION, (text, name, head, body) => ofFunction(name, head, body, name) || text);
}

function refuseFile(name) {
  throw new Error(`A plain start loads ${name}, which then belongs in the core`);
}

function load(text, called) {
  const module = {};
  compileFunction(text, ["module", "require", "called"])(module, refuseFile, called);
  return module.exports;
}

/** What nearly every program does: two layers, a placeholder, a choice and some factories. */
function start({ bool, config, dict, Injector, int, oneOf, str }) {
  const file = join(import.meta.dirname, "first-start.json");
  const store = oneOf({ memory: config()(() => new Map()) });
  const service = config({ name: str, port: int.min(1), debug: bool, store })((args) => args);
  new Injector(undefined, { env: { PORT: "80" } }).loadFile(file).loadFile(file).services.instantiate(dict(service));
}

/** The core's CommonJS text, line for line, with the functions that a start calls in parentheses. */
export function compileEagerly(core) {
  const called = new Set();
  const watched = (name, head, body, id) => `${name}${head} called.add("${id}");${body} }`;
  const watching = rewrite(core, (...parts) => `function ${watched(...parts)}`, watched);
  start(load(watching, called));

  const declaredWith = (keyword) =>
    rewrite(
      core,
      (name, head, body, id) => called.has(id) && `${keyword} ${name} = (function ${head}${body}});`,
      (name, head, body, id) => called.has(id) && `  static { this.prototype.${name} = (function ${head}${body}  }); }`,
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
