// Tells which local files the process imports. Node keeps no list of ES modules, and forgets a module that failed.
import { Module, register } from "node:module";
import { dirname, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { MessageChannel } from "node:worker_threads";

/** Node runs these hooks on a thread of their own. They report a file that is missing too, since it may be created. */
const HOOKS: string = `
  let port;
  export function initialize(data) {
    port = data;
  }
  export async function resolve(specifier, context, next) {
    try {
      const result = await next(specifier, context);
      port.postMessage({ url: result.url, isFound: true });
      return result;
    } catch (error) {
      if (/^(\\.\\.?\\/|file:)/.test(specifier) && context.parentURL?.startsWith("file:")) {
        port.postMessage({ url: new URL(specifier, context.parentURL).href, isFound: false });
      }
      throw error;
    }
  }`;

/** The files that would mend an import of a missing path. TypeScript's `./a.js` means `./a.ts`. */
function candidatesFor(path: string): string[] {
  const endings = ["", ".js", ".json", ".ts", ".tsx"];
  return [...endings.map((ending) => path + ending), path.replace(/\.([cm]?)js(x?)$/, ".$1ts$2")];
}

type ResolveFilename = (request: string, parent?: { readonly filename?: string | null }, ...rest: unknown[]) => string;

function traceRequire(note: (path: string) => void): void {
  // Node 20 has no public hook for `require`. This is the one that loaders such as tsx use.
  const loader = Module as unknown as Record<"_resolveFilename", ResolveFilename>;
  const original = loader["_resolveFilename"];
  loader["_resolveFilename"] = (request, parent, ...rest): string => {
    try {
      const path = original.call(loader, request, parent, ...rest);
      if (!Module.isBuiltin(path)) note(path);
      return path;
    } catch (error) {
      if (request.startsWith(".") && parent?.filename) {
        candidatesFor(resolve(dirname(parent.filename), request)).forEach(note);
      }
      throw error;
    }
  };
}

/** From now on, reports the path of each file outside node_modules that is imported, required or looked for. */
export function traceImports(onFile: (path: string) => void): void {
  const note = (path: string): void => {
    if (!path.split(sep).includes("node_modules")) onFile(path);
  };
  const { port1, port2 } = new MessageChannel();
  port1.on("message", ({ url, isFound }: { readonly url: string; readonly isFound: boolean }) => {
    if (!url.startsWith("file:///")) return;
    const path = fileURLToPath(url);
    (isFound ? [path] : candidatesFor(path)).forEach(note);
  });
  register(`data:text/javascript,${encodeURIComponent(HOOKS)}`, { data: port2, transferList: [port2] });
  traceRequire(note);
}
