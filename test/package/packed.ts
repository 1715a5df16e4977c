import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { type Files, folder, output, root, run } from "../support.js";

export const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** The names under which the package can be imported. */
export const entryPoints = Object.keys(manifest.exports)
  .filter((name) => manifest.exports[name].import !== undefined)
  .map((name) => `${manifest.name}${name.slice(1)}`);

/** npm takes its registry and proxy settings from the environment, but must not see this run's own. */
const npmEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/i.test(name)),
);

export const npm = (cwd: string, ...args: string[]) => output(run("npm", args, { cwd, env: npmEnv }));

/** Packs the package, and installs it in a new folder with these files, outside the checkout. */
export function installPacked(files: Files) {
  // A copy, since packing builds anew and other tests are using dist.
  const clone = folder();
  const filter = (path: string) => path === root || !["node_modules", "dist", ".git"].includes(basename(path));
  cpSync(root, clone, { recursive: true, filter });
  const git = (...args: string[]) =>
    output(run("git", ["-c", "user.name=test", "-c", "user.email=", ...args], { cwd: clone }));
  git("init", "-q");
  git("add", "-A");
  git("commit", "-qm", "copy");
  symlinkSync(join(root, "node_modules"), join(clone, "node_modules"));
  const cwd = folder(files);
  const tarball = join(cwd, npm(clone, "pack", "--silent", "--pack-destination", cwd).trim());
  npm(cwd, "install", "--prefer-offline", tarball);
  return { cwd, tarball, clone };
}
