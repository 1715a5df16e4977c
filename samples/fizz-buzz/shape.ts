import { config, int, object, str } from "config-injector";

export default config(
  {
    n: int.min(1).describe("How far to count."),
    words: object({ fizz: str.describe("For multiples of three."), buzz: str.describe("For multiples of five.") }),
  },
  { description: "Counts, with words for some of the numbers." },
)(({ n, words }) =>
  Array.from({ length: n }, (_, index) => {
    const number = index + 1;
    return (number % 3 === 0 ? words.fizz : "") + (number % 5 === 0 ? words.buzz : "") || String(number);
  }),
);
