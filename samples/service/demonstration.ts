// What `npm start` shows: a few requests, then an edit of the configuration while the service runs.
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { type Injector, str } from "config-injector";
import type { App, Application } from "config-injector/run";
import type { Server } from "./server.js";
import { store } from "./store.js";

/** A copy of a folder, which lasts as long as the process. */
export function copyOf(folder: URL): URL {
  const copy = mkdtempSync(join(tmpdir(), "notes-config-"));
  process.on("exit", () => rmSync(copy, { recursive: true }));
  cpSync(folder, copy, { recursive: true });
  return pathToFileURL(join(copy, "/"));
}

export async function demonstrate(
  service: App<{ app: Server }> & Application,
  injector: Injector,
  folder: URL,
): Promise<void> {
  async function request(method: string, path: string, body?: object): Promise<unknown> {
    const headers = {
      authorization: `Bearer ${injector.get("app.api.token", str)}`,
      "content-type": "application/json",
    };
    const response = await fetch(service.current.app.fastify.listeningOrigin + path, {
      method,
      headers,
      body: JSON.stringify(body),
    });
    const answer: unknown = await response.json();
    console.log(`${method} ${path} → ${response.status} ${JSON.stringify(answer)}`);
    if (!response.ok) process.exitCode = 1;
    return answer;
  }

  async function instances(): Promise<Record<string, unknown>> {
    return { app: service.current.app, store: await injector.instantiateAsync(store) };
  }

  const { id } = (await request("POST", "/notes", { text: "hello" })) as { id: number };
  await request("GET", `/notes/${id}`);

  const before = await instances();
  const edit = JSON.stringify({ log: { level: "debug" } });
  console.log(`writing ${edit} to local.json, in a copy of the config folder`);
  writeFileSync(new URL("local.json", folder), edit);
  for (let tries = 0; service.status().generation === 1 && tries < 600; tries++) await setTimeout(50);
  const kept = Object.entries(await instances()).filter(([name, instance]) => instance === before[name]);
  console.log(`kept: ${kept.map(([name]) => name).join(", ")}`);

  await request("POST", "/notes", { text: "after the reload" });
  await request("GET", "/statistics");
  await request("GET", "/ready");
}
