import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const prose = (file: string) => readFileSync(file, "utf8").replace(/^```[^]*?^```/gm, "");

/** The anchor that GitHub and npm give to each heading of a page. */
const anchorsOf = (file: string) =>
  Array.from(prose(file).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading!
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

/** Each relative link in a folder's README and docs, and whether its file and heading exist. */
export function linksIn(folder: string) {
  const docs = readdirSync(join(folder, "docs"), { recursive: true, encoding: "utf8" });
  const pages = ["README.md", ...docs.filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`)];
  return pages.flatMap((page) =>
    Array.from(
      prose(join(folder, page)).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
      ([link, path, anchor]) => {
        const file = path === "" ? join(folder, page) : join(folder, dirname(page), path!);
        return { link: `${page}: ${link}`, isWhole: existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)) };
      },
    ),
  );
}
