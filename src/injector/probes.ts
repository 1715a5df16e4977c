/** Names that the language, test runners and printers look for on any object. */
const GENERAL: RegExp =
  /^(?:then|inspect|nodeType|tagName|asymmetricMatch|\$\$typeof|__esModule|_isMockFunction|@@.*)$/;

/** Those of NestJS on a provider, of Fastify on a decorator, and of pino on its options and on what it logs. */
const OF_FRAMEWORKS: RegExp =
  /^(?:onModule(?:Init|Destroy)|onApplication(?:Bootstrap|Shutdown)|beforeApplicationShutdown|[gs]etter|writable|_writableState|transport|method|setHeader|msg|err)$/;

/** Whether it is no fault that a section lacks this key, since tools look for it. */
export function isProbe(key: string, has: (key: string) => boolean): boolean {
  // These are likely keys too. pino asks for each only once it has found the one before it.
  if (key === "headers" || key === "socket") return has("method") && (key === "headers" || has("headers"));
  return GENERAL.test(key) || OF_FRAMEWORKS.test(key);
}
