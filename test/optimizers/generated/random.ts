/** Mulberry32, with its state mixed from several integers. */
export function randomSource(...seeds) {
  let state = 0;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), 1 | state);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return (bits ^ (bits >>> 14)) >>> 0;
  };
  for (const seed of seeds) state = next() ^ seed;
  const uniform = (low = 0, high = 1) => low + ((high - low) * next()) / 2 ** 32;
  return {
    uniform,
    normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()),
    pick: (choices) => choices[Math.floor(uniform(0, choices.length))],
  };
}
