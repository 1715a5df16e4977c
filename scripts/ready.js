// Installs the dependencies if they are missing, so that `npm start` and `npm test` work alone on a fresh clone.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");

if (!existsSync(join(root, "node_modules/rolldown"))) execSync("npm ci --include=dev", { cwd: root, stdio: "inherit" });
