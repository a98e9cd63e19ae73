import {
  compile,
  DenseMatrix,
  data,
  type Matrix,
  type ModelRun,
  minimize,
  nonnegative,
  sumSquares,
  variable,
} from '../../framework/index.js';

/**
 * The layers Z1_v, Z2_v, … of each view v, each from a semi-NMF T ≈ H Z of the codes of the layer before, and the mean H
 * of the views' last codes.
 */
export async function semiNmfLayers(
  X: Matrix[],
  layers: readonly number[],
  maxIterations: number,
  { uniform, options }: ModelRun,
): Promise<Record<string, DenseMatrix>> {
  const product = variable('H', ['n', 'k'], nonnegative()).matmul(variable('Z', ['k', 'm']));
  const stage = compile(minimize(sumSquares(data('T', ['n', 'm']).minus(product))), {
    solver: { Z: 'exact', H: { method: 'multiplicative', exponent: 0.5 } },
    order: ['Z', 'H'],
  });
  const found: Record<string, DenseMatrix> = {};
  const last = [...X];
  for (const [v, { rows }] of X.entries()) {
    for (const [i, k] of layers.entries()) {
      const settings = { ...options, init: { H: uniform(rows, k) }, maxIterations, tolerance: 0 };
      const { factors } = await stage.fit({ T: last[v], k }, settings);
      [found[`Z${i + 1}_${v + 1}`], last[v]] = [factors.Z, factors.H];
    }
  }
  const mean = (i: number, j: number): number => last.reduce((sum, codes) => sum + codes.get(i, j), 0) / X.length;
  return { ...found, H: DenseMatrix.from(last[0].rows, last[0].columns, mean) };
}
