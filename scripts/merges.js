// The engine tunes a function to the object layouts that it has seen. One shared by all configurables would see too
// many, and their calls would take twice as long. So the build writes copies, and they take turns.
const COPIES = 64;

const merge = `(constant, explicit) => {
  const args = { ...constant };
  for (const name in explicit) if (explicit[name] !== undefined && name !== "__proto__") args[name] = explicit[name];
  return args;
}`;

/** The text of the module that src/params/merges.d.ts describes. */
export function mergesModule() {
  return `export const merges = [${Array(COPIES).fill(merge).join()}];`;
}
