// Reads the docs' examples, so that tests run the very code that a reader sees.
import { readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Files, project, root } from "./support.js";

const read = (page: string) => readFileSync(join(root, page), "utf8");

/** A page's code blocks. A block whose first line is a comment with a file name has a `name` and `content`. */
export function blocksOf(page: string) {
  return [...read(page).matchAll(/^```(\w+)\n([^]*?)^```/gm)].map(([, language, body]) => {
    const [, name, content] = /^(?:\/\/|#|;) ([\w/.-]+\.\w+)\n([^]*)/.exec(body!) ?? [];
    return { language: language!, body: body!, name, content: content! };
  });
}

/** The files that a page takes from other pages, each by a link such as `[serve.ts](http-server.md)`. */
export function borrowedBy(page: string): Record<string, string> {
  const links = [...read(page).matchAll(/\[([\w-]+\.ts)\]\(([^)#]+\.md)\)/g)];
  return Object.fromEntries(links.map(([, name, other]) => [name, filesOf(join(dirname(page), other!))[name!]]));
}

export function filesOf(page: string): Record<string, string> {
  const own = blocksOf(page).flatMap(({ name, content }) => (name === undefined ? [] : [[name, content]]));
  return { ...borrowedBy(page), ...Object.fromEntries(own) };
}

const examplePackages = [
  "@aws-sdk",
  "@opentelemetry",
  "@types",
  "awilix",
  "express",
  "fastify",
  "inversify",
  "pg",
  "pino",
  "reflect-metadata",
  "tsx",
  "tsyringe",
  "ws",
];

/** A project that has the packages which the examples import. */
export function exampleProject(files: Files) {
  const directory = project(files);
  for (const name of examplePackages) {
    symlinkSync(join(root, "node_modules", name), join(directory, "node_modules", name));
  }
  return directory;
}
