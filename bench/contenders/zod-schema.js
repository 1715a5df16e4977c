import { z } from "zod";

export const memory = z.strictObject({ type: z.literal("memory"), size: z.coerce.number().int().min(0) });
export const disk = z.strictObject({ type: z.literal("disk"), directory: z.string(), sync: z.boolean() });

export const loggerSchema = () => z.strictObject({ level: z.string(), pretty: z.boolean() });

export function serviceWith(more) {
  return z.strictObject({
    name: z.string().min(1),
    host: z.string(),
    port: z.coerce.number().int().min(1).max(65535),
    weight: z.coerce.number(),
    enabled: z.boolean(),
    ...more,
  });
}
