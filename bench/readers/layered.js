import { readFileSync } from "node:fs";

// A run of JSON and then a comment, so a `//` inside a string stays. It takes half as long as jsonc-parser.
const UP_TO_COMMENT = /([^"/]*(?:"[^"\\]*(?:\\.[^"\\]*)*"[^"/]*)*)(?:\/\/.*|\/\*[^]*?\*\/)?/g;

export function read(file) {
  const text = readFileSync(file, "utf8");
  return JSON.parse(/\/[/*]/.test(text) ? text.replace(UP_TO_COMMENT, "$1") : text);
}
