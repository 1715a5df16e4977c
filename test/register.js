// Has the tests run the source: test/tsconfig.json maps the package's name to src/.
import { join } from "node:path";

// Where Node can `require` an ES module, mocha tries that before `import`, and has no option for the order. tsx would
// then run the source twice, first as CommonJS, and coverage would mix up the two. Mocha decides as it loads.
const feature = Object.getOwnPropertyDescriptor(process.features, "require_module");
Object.defineProperty(process.features, "require_module", { value: false, configurable: true });
await import("mocha");
Object.defineProperty(process.features, "require_module", feature);

process.env.TSX_TSCONFIG_PATH = join(import.meta.dirname, "tsconfig.json");
await import("tsx");
delete process.env.TSX_TSCONFIG_PATH;
