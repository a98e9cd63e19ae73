// The most that one core computes in WebAssembly: multiply-adds on twelve registers, with no memory traffic.
import asc from 'assemblyscript/asc';
import { compileRelaxed } from '../../dist/core/numeric/kernels/relaxed.js';

const SUMS = 12;
const ROUNDS = 2e6;

async function binaryOf(real, isFused) {
  const sums = Array.from({ length: SUMS }, (_, at) => `s${at}`);
  const step = (sum) =>
    isFused ? `v128.relaxed_madd<${real}>(${sum}, a, b)` : `v128.add<${real}>(v128.mul<${real}>(${sum}, a), b)`;
  const source = `export function run(rounds: i32, x: ${real}): ${real} {
    const a = v128.splat<${real}>(x), b = v128.splat<${real}>(x + 1);
    let ${sums.map((sum, at) => `${sum} = v128.splat<${real}>(x + ${at + 2})`).join(', ')};
    do { ${sums.map((sum) => `${sum} = ${step(sum)};`).join(' ')} } while (--rounds);
    return v128.extract_lane<${real}>(${sums.reduce((total, sum) => `v128.add<${real}>(${total}, ${sum})`)}, 0);
  }`;
  const { binary, error } = await asc.compileString(source, {
    optimizeLevel: 3,
    runtime: 'stub',
    enable: isFused ? ['simd', 'relaxed-simd'] : ['simd'],
  });
  if (error) throw error;
  return binary;
}

/** In GFLOP/s, with fused multiply-add where the runtime has it. */
export async function measureLimit(bytesPerValue) {
  const real = `f${8 * bytesPerValue}`;
  const module = compileRelaxed(await binaryOf(real, true)) ?? new WebAssembly.Module(await binaryOf(real, false));
  const { run } = new WebAssembly.Instance(module).exports;
  let best = Infinity;
  for (const end = performance.now() + 1000; performance.now() < end; ) {
    const began = performance.now();
    run(ROUNDS, 0.5);
    best = Math.min(best, performance.now() - began);
  }
  return (2 * (16 / bytesPerValue) * SUMS * ROUNDS) / best / 1e6;
}
