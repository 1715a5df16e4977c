import { readFileSync } from "node:fs";
import { load } from "js-yaml";

export const read = (file) => load(readFileSync(file, "utf8"));
