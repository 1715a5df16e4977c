import { once } from "node:events";
import { ConfigError, Injector, str } from "config-injector";
import { type App, app } from "./app.js";
import { Statistics } from "./notes.js";
import { STORE, store } from "./store.js";

async function demonstrate({ address }: App, token: string): Promise<void> {
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
  const request = async (method: string, path: string, body?: object): Promise<unknown> => {
    const response: Response = await fetch(address + path, { method, headers, body: body && JSON.stringify(body) });
    const answer: unknown = await response.json();
    console.log(`${method} ${path} → ${response.status} ${JSON.stringify(answer)}`);
    if (!response.ok) process.exitCode = 1;
    return answer;
  };
  const { id } = (await request("POST", "/notes", { text: "hello" })) as { id: number };
  await request("GET", `/notes/${id}`);
  await request("GET", "/statistics");
  await request("GET", "/health");
}

const injector: Injector = new Injector();
try {
  injector
    .loadEnvFile(new URL(".env", import.meta.url), { optional: true })
    .loadDir(new URL("config", import.meta.url));
  injector.bind(STORE, "store", store);
  injector.container.bind(Statistics).toSelf();

  const running: App = await injector["app"].instantiateAsync(app);
  const stop = process.argv.includes("--serve") && Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
  console.log(`listening on ${running.address}`);
  await (stop || demonstrate(running, injector.get("app.api.token", str)));
} catch (error: unknown) {
  console.error(error instanceof ConfigError ? error.message : error);
  process.exitCode = 1;
} finally {
  await injector.dispose();
}
