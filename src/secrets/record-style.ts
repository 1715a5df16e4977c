import { type ScalarNode, textOf } from "../tree/node.js";
import type { SecretMemory } from "./memory.js";
import type { Declared } from "./outline.js";
import { DISPLAY, type Style } from "./printer.js";
import { MASK } from "./scrubber.js";

/** The printable form for a sweep's records, which also masks a value that some builder has read as a secret. */
export function recordStyle(memory: SecretMemory, onSecret?: (text: string) => void): Style {
  const wasReadAsSecret = (node: ScalarNode, { secrecy }: Declared): boolean => {
    // A small number in a point is far likelier to equal a secret by chance than to be one.
    const isDistinctive = typeof node.value === "string" ? node.value !== "" : /\d{4}/.test(textOf(node));
    return secrecy !== "public" && isDistinctive && memory.declared.has(textOf(node));
  };
  return {
    ...DISPLAY,
    mask(_, text) {
      if (text !== undefined) onSecret?.(text);
      return MASK;
    },
    text: (parts, place, changed, declared) =>
      !changed && wasReadAsSecret(place.node, declared) ? MASK : DISPLAY.text(parts, place, changed, declared),
    value: (node, declared, place) => (wasReadAsSecret(node, declared) ? MASK : DISPLAY.value(node, declared, place)),
  };
}
