import { checkInteger } from '../../base/checks.js';
import { createRandom } from '../../base/random.js';
import { leadingColumns, randomMatrix } from '../matrix/blocks.js';
import { type Matrix, toDense } from '../matrix/matrix.js';
import { multiply } from './multiply.js';
import { conditionColumns } from './qr.js';
import { dividedBy, safeScale } from './rescale.js';
import { leadingTriplets, type SingularTriplets, svd } from './svd.js';
import { createOperator, withEngine } from './workspace.js';

export const OVERSAMPLING = 10;

/**
 * The leading min(rank, rows, columns) singular triplets, by randomized subspace iteration (Halko, Martinsson and
 * Tropp, 2011). The error in σ_j falls like (σ_{rank+11} / σ_j)^(4 powerIterations + 2), so where the spectrum is
 * flat the result is a nearly best approximation of that rank, rather than the triplets themselves.
 */
export function truncatedSvd(
  a: Matrix,
  rank: number,
  options: { seed?: number; powerIterations?: number } = {},
): SingularTriplets {
  const { seed = 0, powerIterations = 7 } = options;
  const shorter = Math.min(a.rows, a.columns);
  const count = Math.min(checkInteger('The rank of a truncated SVD', rank, 1), shorter);
  const width = count + OVERSAMPLING;
  if (2 * width >= shorter) return leadingTriplets(svd(toDense(a)), count);

  const scale = safeScale(a);
  // The closing SVD is the costly step on a long side, so it is given the short one.
  const wide = a.rows < a.columns;
  const [toLong, toShort] = wide ? (['atb', 'ab'] as const) : (['ab', 'atb'] as const);
  const { basis, projected } = withEngine((engine) => {
    const { times } = createOperator(engine, dividedBy(a, scale));
    let basis = conditionColumns(times(randomMatrix(shorter, width, createRandom(seed)), toLong));
    for (let step = 0; step < powerIterations; step++) {
      basis = conditionColumns(times(conditionColumns(times(basis, toShort)), toLong));
    }
    basis = conditionColumns(basis);
    return { basis, projected: times(basis, toShort) };
  });
  const inner = svd(projected);
  const [short, long] = [leadingColumns(inner.left, count), multiply(basis, leadingColumns(inner.right, count))];
  const values = inner.values.slice(0, count).map((value) => value * scale);
  return wide ? { left: short, values, right: long } : { left: long, values, right: short };
}
