// What surrounds a deployed program: ports on loopback, probes and mounted secrets.
import { once } from "node:events";
import { existsSync, mkdtempSync, renameSync, symlinkSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { basename, join } from "node:path";
import { write } from "./support.js";

/** Listens on a port, so that nothing else can. */
export async function takePort() {
  const server = createServer().listen(0, "127.0.0.1").unref();
  await once(server, "listening");
  return { port: (server.address() as AddressInfo).port, release: () => void server.close() };
}

export async function freePort() {
  const { port, release } = await takePort();
  release();
  return port;
}

/** The status that a URL answers with, or 0 if it does not answer. */
export const answers = (url: string) =>
  fetch(url).then(
    async (answer) => (await answer.text(), answer.status),
    () => 0,
  );

/** Writes a secret's files as Kubernetes does: all change at once, when one link is swapped. */
export function mountSecret(directory: string, files: Record<string, string>) {
  symlinkSync(basename(write(mkdtempSync(join(directory, "..version-")), files)), join(directory, "..next"));
  for (const name of Object.keys(files)) {
    if (!existsSync(join(directory, name))) symlinkSync(`..data/${name}`, join(directory, name));
  }
  renameSync(join(directory, "..next"), join(directory, "..data"));
}
