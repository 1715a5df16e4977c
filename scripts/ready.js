// Lets `npm start` and `npm test` work alone on a fresh clone.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");

// Installing also builds, through the `prepare` script.
if (existsSync(join(root, "node_modules/esbuild"))) await import("./build.js");
else execSync("npm ci --include=dev", { cwd: root, stdio: "inherit" });
