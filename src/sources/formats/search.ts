/** The last index in an ascending list whose number is at most `limit`. The first number must be. */
export function lastAtMost(ascending: ArrayLike<number>, limit: number): number {
  let [low, high] = [0, ascending.length];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (ascending[middle]! <= limit) low = middle;
    else high = middle;
  }
  return low;
}
