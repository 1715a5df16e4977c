// Tells which local files the process imports. Node keeps no list of ES modules, and forgets a module that failed.
import Module, { register } from "node:module";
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
    if (/^(\\.\\.?\\/|file:)/.test(specifier) && context.parentURL?.startsWith("file:")) {
      port.postMessage(new URL(specifier, context.parentURL).href);
    }
    const result = await next(specifier, context);
    port.postMessage(result.url);
    return result;
  }`;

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
        for (const ending of ["", ".js", ".json"]) note(resolve(dirname(parent.filename), request + ending));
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
  port1.on("message", (url: string) => {
    if (url.startsWith("file:///")) note(fileURLToPath(url));
  });
  register(`data:text/javascript,${encodeURIComponent(HOOKS)}`, { data: port2, transferList: [port2] });
  traceRequire(note);
}
