import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** A seeded source of random numbers, the same on every platform. */
export interface Random {
  /** Uniform on the open interval (0, 1). */
  uniform(): number;
  normal(): number;
  /** Uniform on 0 … count − 1. */
  index(count: number): number;
}

/** The 32-bit finaliser of MurmurHash3, so that neighbouring seeds give unrelated streams. */
function scramble(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** The streams of a seed, by use. The variables' starts take those from 0; `jitter`, `models`, `folds` and `repairs` count on from theirs. */
export const streams = {
  filling: 1000,
  jitter: 2000,
  restarts: 4000,
  sample: 4000,
  models: 5000,
  folds: 6000,
  consensus: 7000,
  repairs: 100_000,
};

/** Different `stream`s of one seed are independent of each other. */
export function createRandom(seed: number, stream = 0): Random {
  const high = Math.floor(seed / 2 ** 32);
  const generator = xoroshiro128plus(scramble(scramble(seed + 0x9e3779b9) ^ scramble(Math.imul(high, 65599) + stream)));
  generator.jump();
  const uniform = (): number => ((generator.next() >>> 0) + 0.5) / 2 ** 32;
  return {
    uniform,
    normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
    index: (count) => Math.floor(uniform() * count),
  };
}
