import { computed, float, given, int } from "config-injector";
import { configurable, params } from "config-injector/params";

interface Example {
  features: number[];
  label: number;
}

const fifth = computed((_, get) => Math.floor(get("data.size", int) / 5));

const data = params(
  "data",
  {
    size: int.min(10).default(2000).describe("How many examples to generate."),
    held: int.min(1).default(fifth).describe("How many of them to keep for testing. By default, a fifth."),
    seed: int.default(1).describe("The seed of the generator."),
  },
  { description: "The generated examples." },
);

/** Numbers in (0, 1) from Park and Miller's generator, so that a seed gives the same data everywhere. */
function generator(seed: number): () => number {
  let state = (Math.abs(seed) % 2_147_483_646) + 1;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

function predict(weights: number[], features: number[]): number {
  return 1 / (1 + Math.exp(-weights.reduce((sum, weight, at) => sum + weight * features[at], 0)));
}

/** Noisy labels from a known model. The first feature is the constant 1. */
function generate(): Example[] {
  const random = generator(data.seed);
  return Array.from({ length: data.size }, () => {
    const features = [1, random() * 4 - 2, random() * 4 - 2];
    return { features, label: Number(random() < predict([0.5, 2, -3], features)) };
  });
}

const fit = configurable("train", [
  { examples: given<Example[]>() },
  { rate: float.min(0).default(0.1).describe("The learning rate.") },
  { batchSize: int.min(1).default(32).describe("Examples for each step.") },
  { epochs: int.min(1).default(5).describe("Passes over the data.") },
])((examples, rate, batchSize, epochs) => {
  let weights = [0, 0, 0];
  for (let epoch = 0; epoch < epochs; epoch++) {
    for (let start = 0; start < examples.length; start += batchSize) {
      const batch = examples.slice(start, start + batchSize);
      const errors = batch.map(({ features, label }) => predict(weights, features) - label);
      weights = weights.map((weight, at) => {
        return (
          weight - (rate / batch.length) * batch.reduce((sum, { features }, row) => sum + errors[row] * features[at], 0)
        );
      });
    }
  }
  return weights;
});

/** Fits logistic regression, and gives its log loss on the examples that were held back. */
export function evaluate(): number {
  const examples = generate();
  const held = examples.splice(0, data.held);
  const weights = fit(examples);
  const losses = held.map(({ features, label }) => {
    return -Math.log(Math.max(1e-12, Math.abs(1 - label - predict(weights, features))));
  });
  return losses.reduce((sum, loss) => sum + loss) / held.length;
}
