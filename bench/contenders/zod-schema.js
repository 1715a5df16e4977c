import { readFileSync } from "node:fs";
import { z } from "zod";
import { expanderFor } from "../job.js";

export const memory = z.strictObject({ type: z.literal("memory"), size: z.coerce.number().int().min(0) });
export const disk = z.strictObject({ type: z.literal("disk"), directory: z.string(), sync: z.boolean() });

export function serviceWith(store) {
  return z.strictObject({
    name: z.string().min(1),
    host: z.string(),
    port: z.coerce.number().int().min(1).max(65535),
    weight: z.coerce.number(),
    enabled: z.boolean(),
    store,
  });
}

/** Expands in place, which is several times quicker than a reviver. */
export function readExpanded(file) {
  const expand = expanderFor({ ...process.env });
  const visit = (data) => {
    for (const key in data) {
      if (typeof data[key] === "string") data[key] = expand(data[key]);
      else if (typeof data[key] === "object") visit(data[key]);
    }
    return data;
  };
  return visit(JSON.parse(readFileSync(file, "utf8")));
}
