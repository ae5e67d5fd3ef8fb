// Timing several ways of doing the same work.

import assert from "node:assert/strict";

const ROUNDS = 60;
const ROUND_MS = 3;

/** The least time that each pass took, in milliseconds. The passes take turns, so that they share the machine's moods. */
export async function race(passes) {
  const plain = (results) => JSON.parse(JSON.stringify(results));
  const expected = plain(await passes[0]());
  for (const pass of passes) assert.deepEqual(plain(await pass()), expected);
  const best = passes.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, pass] of passes.entries()) {
      const start = performance.now();
      let count = 0;
      for (; performance.now() - start < ROUND_MS; count++) await pass();
      best[at] = Math.min(best[at], (performance.now() - start) / count);
    }
  }
  return best;
}
