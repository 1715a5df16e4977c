import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { build, folder, output, root, run } from "../support.js";

const configs = {
  "a.json": '{\n  "password": "hunter2-hunter2",\n  "port": "eighty"\n}',
  "a.yaml": "# The server.\npassword: hunter2-hunter2\nport: eighty",
  "a.toml": '# The server.\npassword = "hunter2-hunter2"\nport = "eighty"',
  "a.ini": "; The server.\npassword = hunter2-hunter2\nport = eighty",
};

/** Each leaves the process unable to load another module. */
const mishaps = {
  "has no file descriptors left": 'try { for (;;) openSync("/dev/null"); } catch (error) { console.log(error.code); }',
  "has lost its release folder": 'rmSync(import.meta.dirname, { recursive: true }); console.log("removed");',
};

const program = (mishap: string) => `import { openSync, rmSync } from "node:fs";
  import { config, Injector, int, secret, str } from "config-injector";
  const injector = new Injector().loadFile(process.argv[2]);
  const database = config({ password: secret, port: str }, { dispose: () => console.log("closed the database") })((args) => args);
  const refuse = () => { throw new Error("hunter2-hunter2 was refused"); };
  injector.instantiate(database);
  injector.instantiate(config({ password: secret, port: str }, { dispose: refuse })((args) => args));
  // Node opens standard output at its first use.
  console.log("started");
  ${mishap}
  try { injector.get("port", int); } catch ({ issues: [issue] }) { console.log(issue.path, "line " + issue.source.line); }
  await injector.dispose().catch(({ issues: [issue] }) => console.log(issue.code, issue.message));`;

/** A folder with its own copy of the built package, as a deploy makes. */
function release(main: string) {
  build();
  const directory = folder({ ...configs, "main.mjs": main });
  const installed = join(directory, "node_modules/config-injector");
  for (const name of ["dist", "package.json"]) cpSync(join(root, name), join(installed, name), { recursive: true });
  symlinkSync(join(root, "node_modules"), join(installed, "node_modules"));
  return directory;
}

for (const [state, mishap] of Object.entries(mishaps)) {
  describe(`a process that ${state}`, () => {
    for (const name of Object.keys(configs)) {
      it(`locates a bad value in ${name}, runs every closer, and reports the closer's own error`, () => {
        const directory = release(program(mishap));
        const args = [process.execPath, join(directory, "main.mjs"), join(directory, name)];

        const lines = output(run("sh", ["-c", 'ulimit -n 128 && exec "$@"', "sh", ...args])).split("\n");

        expect(lines[1]).to.match(/^(EMFILE|removed)$/);
        expect(lines.slice(2, 4)).to.deep.equal(["port line 3", "closed the database"]);
        expect(lines[4]).to.match(/^dispose-failed closing failed: .+ was refused$/);
        expect(lines[4]).not.to.include("hunter2");
      });
    }
  });
}
