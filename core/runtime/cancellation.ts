import type { Chain, Instruction } from '../numeric/kernels/operations.js';

const known = new WeakMap<Chain, Chain | undefined>();

/**
 * For a chain that ends in sums and differences, the chain that adds the magnitudes of their parts instead. Its total
 * says how much cancels inside each cell, as in X log(X/Y) − X + Y, and so how large the rounding error is.
 */
export function magnitudeChain(chain: Chain): Chain | undefined {
  if (known.has(chain)) return known.get(chain);
  const extended: Instruction[] = [...chain];
  let cancels = false;
  const magnitude = (position: number): number => {
    const step = chain[position];
    const passes = step.op === 'add' || step.op === 'subtract' || (step.op === 'multiply' && step.a !== step.b);
    cancels ||= step.op === 'subtract';
    if (!passes || !('b' in step)) return extended.push({ op: 'abs', a: position }) - 1;
    const [a, b] = [magnitude(step.a), magnitude(step.b)];
    return extended.push({ op: step.op === 'multiply' ? 'multiply' : 'add', a, b }) - 1;
  };
  magnitude(chain.length - 1);
  known.set(chain, cancels ? extended : undefined);
  return known.get(chain);
}
