// The sweeps of HALS beyond the primitive `sweep`: with a Gram matrix for each row, and on simplices and spheres.
import type { Buffer, LineShape } from '../../../numeric/engines/engine.js';
import * as host from '../../../numeric/engines/host-lines.js';
import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { NodeOf } from '../../language/node.js';
import { latex, plain } from '../../language/print/notation.js';
import { defineRoutine } from './define.js';

const read = (matrix: Buffer): Float64Array => (matrix as DenseMatrix).data;

/** Items 0, 2, 4, … each with the one after it. */
export const inPairs = <Item>(items: readonly Item[]): [Item, Item][] =>
  items.flatMap((item, at) => (at % 2 === 0 ? [[item, items[at + 1]] as [Item, Item]] : []));

function summedRowGrams({ rows, columns: k }: DenseMatrix, weighted: readonly DenseMatrix[]): DenseMatrix | undefined {
  if (weighted.length === 0) return undefined;
  const [sum, part] = [new DenseMatrix(rows, k * k), new Float64Array(rows * k * k)];
  for (const [weights, basis] of inPairs(weighted)) {
    host.rowGrams(part, weights.data, basis.data, k);
    for (let cell = 0; cell < part.length; cell++) sum.data[cell] += part[cell];
  }
  return sum;
}

/** The arguments up to the last one that is not 0. */
const withoutZeros = (args: readonly string[]): string[] => args.slice(0, 1 + args.findLastIndex((arg) => arg !== '0'));

function printSweep(
  name: string,
  [start, gram, linear, diagonal, last, ...weighted]: readonly string[],
  inLatex: boolean,
): string {
  const { apply } = inLatex ? latex : plain;
  const grams = [...withoutZeros([gram]), ...inPairs(weighted).map((pair) => apply('grams', pair))];
  return apply(name, [start, grams.join(' + '), linear, ...withoutZeros([diagonal, last])]);
}

/**
 * Coordinate descent on each row vᵢ of V (n × k), for ½ v (G + Σ Bᵀ diag(ωᵢ) B + diag(sᵢ)) vᵀ − bᵢ vᵀ + t ‖v‖₁. Its arguments are
 * V, G, b, s (which is broadcast) and t, and then any number of pairs of weights Ω (n × m, perhaps sparse) and a basis B (m × k).
 * The rows stay between two bounds, or with `sumsToOne` on the simplex.
 */
export const rowSweep = defineRoutine(
  'rowSweep',
  (lower: number, upper: number, sumsToOne: boolean, sweeps: number) => ({
    separable: 'rows',
    run: ([start, gram, linear, diagonal, { data }, ...weighted]) => {
      const out = new DenseMatrix(start.rows, start.columns);
      const rowGrams = summedRowGrams(start, weighted);
      const call = { start, gram, linear, diagonal, rowGrams, threshold: data[0], lower, upper, sumsToOne, sweeps };
      host.rowSweep(out.data, call, read);
      return out;
    },
    print: (args, inLatex) => printSweep(sumsToOne ? 'pairSweep' : 'sweep', args, inLatex),
  }),
);

/** `columnSweep` as lowering leaves it, with the rows' own Gram matrices in place of the pairs. */
export const columnSweepOnGrams = defineRoutine('columnSweep', (shape: LineShape, sweeps: number) => ({
  run: ([start, gram, linear, diagonal, scales, rowGrams]) => {
    const out = new DenseMatrix(start.rows, start.columns);
    host.columnSweep(out.data, { start, gram, rowGrams, linear, diagonal, scales, shape, sweeps }, read);
    return out;
  },
}));

/**
 * Block coordinate descent on the columns of V, each on a simplex or a sphere, for Σᵢ (½ vᵢ (G + diag(sᵢ)) vᵢᵀ − bᵢ vᵢᵀ) / rᵢ.
 * Its arguments are V, G, b, s and r, and then pairs of Ω and B as for `rowSweep`.
 */
export const columnSweep = defineRoutine('columnSweep', (shape: LineShape, sweeps: number) => ({
  run: (inputs, epsilon) => {
    const rowGrams = summedRowGrams(inputs[0], inputs.slice(5));
    return columnSweepOnGrams(shape, sweeps).run([...inputs.slice(0, 5), ...(rowGrams ? [rowGrams] : [])], epsilon);
  },
  print: (args, inLatex) => printSweep('columnSweep', args[4] === '1' ? args.with(4, '0') : args, inLatex),
}));

/** The functions that a call prints as. */
export function printedNamesOf({ routine: { name, attributes }, args }: NodeOf<'call'>): string[] {
  if (name !== 'rowSweep' && name !== 'columnSweep') return [name];
  const own = name === 'columnSweep' ? name : attributes?.[2] ? 'pairSweep' : 'sweep';
  return args.length > 5 ? [own, 'grams'] : [own];
}
