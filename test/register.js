// Has the tests run the source: test/tsconfig.json maps the package's name to src/.
import { join } from "node:path";

process.env.TSX_TSCONFIG_PATH = join(import.meta.dirname, "tsconfig.json");
await import("tsx");
delete process.env.TSX_TSCONFIG_PATH;
