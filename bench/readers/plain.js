import { readFileSync } from "node:fs";

export const read = (file) => JSON.parse(readFileSync(file, "utf8"));
