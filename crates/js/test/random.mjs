/** Seeded choices. */
export function random(seed) {
  const below = (count) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
    return Math.floor(((seed >>> 0) / 2 ** 32) * count);
  };
  const pick = (items) => items[below(items.length)];
  const several = (most, make) => Array.from({ length: below(most + 1) }, make);
  const key = () => pick(["a", "b", "c", "a key of more than fifteen bytes", "constructor"]);
  const scalar = () => pick([null, true, false, 0, 1, 2, -1.5, "", "a", "1", "é😀", "long ".repeat(12)]);
  /** Objects differ in their keys, their order and their kinds. */
  const value = (depth) => {
    const kind = depth > 0 ? below(5) : 0;
    if (kind === 0) return scalar();
    if (kind === 1) return several(3, () => value(depth - 1));
    return Object.fromEntries(several(4, () => [key(), value(depth - 1)]));
  };
  return { below, pick, several, scalar, value };
}
