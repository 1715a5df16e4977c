export function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

export function timeOf(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

/** The median of each measure. They take turns, so that a slow moment of the machine falls on all alike. */
export function interleave(measures, rounds, warmUp = 0) {
  const entries = Object.entries(measures).map(([name, measure]) => ({ name, measure, samples: [] }));
  for (let round = -warmUp; round < rounds; round++) {
    for (let turn = 0; turn < entries.length; turn++) {
      const { measure, samples } = entries[(turn + round + warmUp) % entries.length];
      const sample = measure();
      if (round >= 0) samples.push(sample);
    }
  }
  return Object.fromEntries(entries.map(({ name, samples }) => [name, median(samples)]));
}
