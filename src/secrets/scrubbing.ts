export const MASK: string = "[secret]";

/** Other libraries cut what they quote, so a run this long from inside a secret is masked too. */
const FRAGMENT: number = 8;

/** Lower case that keeps every index in place. */
function lower(text: string): string {
  return text.replace(/[A-Z]+/g, (run) => run.toLowerCase());
}

function spellings(secret: string): Set<string> {
  const encoded = new URLSearchParams({ "": secret }).toString().slice(1);
  return new Set([secret, secret.trim(), JSON.stringify(secret).slice(1, -1), encoded].map(lower));
}

/** Masks the secrets in a message that someone else wrote: whole, cut short, escaped or in another case. */
export function scrub(message: string, secrets: Iterable<string>): string {
  const shown = message.length > 2000 ? `${message.slice(0, 2000)}...` : message;
  const text = lower(shown);
  const hidden = new Uint8Array(text.length);
  for (const secret of secrets) {
    for (const spelling of spellings(secret)) {
      const width = Math.min(spelling.length, FRAGMENT);
      for (let at = 0; width > 0 && at + width <= text.length; at++) {
        if (!spelling.includes(text.slice(at, at + width))) continue;
        // A variable that holds "1" or "on" must not blot out the inside of every word and address.
        const inWord =
          /(?:[a-z\d]|\d\.)$/.test(text.slice(Math.max(0, at - 2), at)) ||
          /^(?:[a-z\d]|\.\d)/.test(text.slice(at + width, at + width + 2));
        if (width > 3 || !inWord) hidden.fill(1, at, at + width);
      }
    }
  }
  let result = "";
  for (let at = 0; at < shown.length; at++) {
    if (hidden[at] === 0) result += shown[at];
    else if (hidden[at - 1] !== 1) result += MASK;
  }
  return result;
}
