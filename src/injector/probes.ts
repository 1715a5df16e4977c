const PROBES: ReadonlySet<string> = new Set(
  [
    // The language, test runners and printers look for these on any object.
    "then inspect nodeType tagName asymmetricMatch $$typeof __esModule _isMockFunction",
    // NestJS does on a provider, Fastify on a decorator, and pino on its options and on what it logs.
    "onModuleInit onModuleDestroy onApplicationBootstrap onApplicationShutdown beforeApplicationShutdown",
    "getter setter writable _writableState transport method setHeader msg err",
  ]
    .join(" ")
    .split(" "),
);

/** Whether it is no fault that a section lacks this key, since tools look for it. */
export function isProbe(key: string, has: (key: string) => boolean): boolean {
  // These are likely keys too. pino asks for each only once it has found the one before it.
  if (key === "headers" || key === "socket") return has("method") && (key === "headers" || has("headers"));
  return PROBES.has(key) || key.startsWith("@@");
}
