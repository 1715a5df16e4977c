import { Injector } from "config-injector";
import { run } from "config-injector/run";
import { copyOf, demonstrate } from "./demonstration.js";
import { logEvent } from "./logging.js";
import { Statistics } from "./notes.js";
import shape, { runOptions } from "./shape.js";
import { STORE, store } from "./store.js";

const serves = process.argv.includes("--serve");
const folder = serves ? new URL("config", import.meta.url) : copyOf(new URL("config", import.meta.url));

const injector = new Injector({}, { strict: true, onEvent: logEvent })
  .loadEnvFile(new URL(".env", import.meta.url), { optional: true })
  .loadDir(folder);
injector.bind(STORE, "store", store).container.bind(Statistics).toSelf();
const service = await run(injector, shape, {
  ...injector.get("run", runOptions),
  watch: "200ms",
  onReload: ({ rebuilt }) => console.log(`reloaded, and rebuilt: ${rebuilt.join(", ") || "nothing"}`),
});

if (!serves) await demonstrate(service, injector, folder).finally(service.stop);
