import { float, int } from "config-injector";
import { configurable, params } from "config-injector/params";

interface Example {
  features: number[];
  label: number;
}

const data = params("data", {
  size: int.min(10).default(2000).describe("How many examples to generate."),
  seed: int.default(1).describe("The seed of the generator."),
});

/** Numbers in (0, 1) from Park and Miller's generator, so that a seed gives the same data everywhere. */
function generator(seed: number): () => number {
  let state: number = (Math.abs(seed) % 2_147_483_646) + 1;
  return (): number => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

function predict(weights: number[], features: number[]): number {
  return 1 / (1 + Math.exp(-weights.reduce((sum, weight, at): number => sum + weight * features[at], 0)));
}

/** Noisy labels from a known model. The first feature is the constant 1. */
function generate(): Example[] {
  const random: () => number = generator(data.seed);
  return Array.from({ length: data.size }, (): Example => {
    const features: number[] = [1, random() * 4 - 2, random() * 4 - 2];
    return { features, label: Number(random() < predict([0.5, 2, -3], features)) };
  });
}

const fit = configurable("train", {
  rate: float.min(0).default(0.1).describe("The learning rate."),
  batchSize: int.min(1).default(32).describe("Examples for each step."),
  epochs: int.min(1).default(5).describe("Passes over the data."),
})(({ rate, batchSize, epochs }, examples: Example[]): number[] => {
  let weights: number[] = [0, 0, 0];
  for (let epoch: number = 0; epoch < epochs; epoch++) {
    for (let start: number = 0; start < examples.length; start += batchSize) {
      const batch: Example[] = examples.slice(start, start + batchSize);
      const errors: number[] = batch.map(({ features, label }): number => predict(weights, features) - label);
      weights = weights.map((weight, at): number => {
        return (
          weight -
          (rate / batch.length) * batch.reduce((sum, { features }, row): number => sum + errors[row] * features[at], 0)
        );
      });
    }
  }
  return weights;
});

/** Fits logistic regression on four fifths of the data, and gives its log loss on the rest. */
export function evaluate(): number {
  const examples: Example[] = generate();
  const held: Example[] = examples.splice(0, Math.floor(examples.length / 5));
  const weights: number[] = fit({}, examples);
  const losses: number[] = held.map(({ features, label }): number => {
    return -Math.log(Math.max(1e-12, Math.abs(1 - label - predict(weights, features))));
  });
  return losses.reduce((sum, loss): number => sum + loss) / held.length;
}
