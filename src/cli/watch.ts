// `check --watch`. A process can run a module only once, so each check has a process of its own. That process checks,
// watches what it has read, and exits when any of it changes. The first process then starts the next one.
import { fork } from "node:child_process";
import { once } from "node:events";
import { unlessFaulty } from "../issues/config-error.js";
import { type Issue, makeIssue } from "../issues/issue.js";
import { seenFilesOf } from "../run/rereading.js";
import { Watcher } from "../run/watcher.js";
import { Disk } from "../sources/disk.js";
import { DEFAULT_LIMITS } from "../tree/limits.js";
import { traceImports } from "./imports.js";
import { flush } from "./output.js";

/** The hidden option of `check` that makes a process one round of `--watch`. */
export const ROUND_FLAG: string = "--watch-round";

/** The lines around each check. Users' problem matchers look for them, so they must stay as they are. */
const BEGIN: string = "Checking the configuration...";
const END: string = "Watching for changes.";

const INTERVAL: number = 200;

type Message = { readonly file: string } | "checked" | "changed";

/** Makes a disk watch a path, which may be a file, a folder or nothing yet. */
function see(disk: Disk, path: string): void {
  if (disk.seenFiles.has(disk.pathOf(path))) return;
  unlessFaulty(() => disk.text(path, true));
  if (typeof disk.seenFiles.get(disk.pathOf(path))?.content === "object") {
    unlessFaulty(() => disk.names(path, () => true));
  }
}

/** Resolves when something that the disks have seen changes. They may still be reading. */
function changeIn(disks: readonly Disk[]): Promise<void> {
  // The watcher's own timer does not keep a process alive.
  const alive = setInterval(() => {}, 3_600_000);
  return new Promise((resolve) => {
    const watcher: Watcher = new Watcher(
      INTERVAL,
      () => seenFilesOf(disks),
      () => {
        watcher.stop();
        clearInterval(alive);
        resolve();
      },
    );
  });
}

function send(message: Message): Promise<unknown> {
  return new Promise((resolve) => process.send!(message, resolve));
}

/** One round. `check` adds each disk that it reads through to the list, and `files` are watched whatever it reads. */
export async function checkAndWait(files: readonly string[], check: (disks: Disk[]) => Promise<void>): Promise<void> {
  process.on("disconnect", () => process.exit());
  const modules = new Disk(DEFAULT_LIMITS);
  const disks = [modules];
  const note = (file: string): void => {
    see(modules, file);
    void send({ file });
  };
  files.forEach(note);
  traceImports(note);
  // Watching starts first, so that an edit also ends a check that hangs.
  const changed = changeIn(disks);
  const report = async (): Promise<void> => {
    await check(disks);
    await flush();
    for (const file of seenFilesOf(disks).keys()) void send({ file });
    await send("checked");
    await changed;
  };
  await Promise.race([changed, report()]);
  await send("changed");
}

/** Runs the command's own arguments as one round after another. It ends only with the process. */
export async function watch(status: NodeJS.WriteStream, report: (issue: Issue) => void): Promise<never> {
  const args = process.argv.slice(2);
  args.splice(args.indexOf("check") + 1, 0, ROUND_FLAG);
  for (;;) {
    status.write(`${BEGIN}\n`);
    const round = fork(process.argv[1]!, args);
    const files = new Set<string>();
    const reached = new Set<Message>();
    round.on("message", (message: Message) => {
      if (message === "checked") status.write(`${END}\n`);
      if (typeof message === "string") reached.add(message);
      else if (typeof message?.file === "string") files.add(message.file);
    });
    const [code, signal] = (await once(round, "close")) as [number | null, string | null];
    // The module may have ended the round, by `process.exit` or an uncaught error. Then this process does the watching.
    const disk = new Disk(DEFAULT_LIMITS);
    const hasCrashed = !reached.has("changed");
    if (hasCrashed) files.forEach((file) => see(disk, file));
    if (!reached.has("checked")) {
      const message = `the check ended early, with ${signal ?? `exit code ${code}`}`;
      const hint = "Importing the module runs it, so keep start-up code elsewhere.";
      if (hasCrashed) report(makeIssue("definition", message, { hint }));
      status.write(`${END}\n`);
    }
    if (hasCrashed) await changeIn([disk]);
  }
}
