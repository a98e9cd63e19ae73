import {
  columnSums,
  DenseMatrix,
  data,
  defineModel,
  evaluate,
  joinColumns,
  type Matrix,
  minimize,
  nonnegative,
  parameter,
  SparseMatrix,
  sum,
  sumSquares,
  variable,
} from '../../framework/index.js';
import { nmf } from '../classics/nmf.js';

/** X scaled so that its entries sum to `total`. */
function summingTo(X: Matrix, total: number): Matrix {
  const factor = total / ((X instanceof SparseMatrix ? X.values : X.data).reduce((a, b) => a + Math.abs(b), 0) || 1);
  if (X instanceof SparseMatrix) return X.mapStored((value) => value * factor);
  return DenseMatrix.from(X.rows, X.columns, (i, j) => X.get(i, j) * factor);
}

/**
 * Co-regularized multiview NMF with a correlation constraint (Ou, Long, Tan, Yu and Wang, 2017), with U_v, V_v, C ≥ 0
 * and each view scaled to sum 1:  Σ_v ‖X_v − V_v U_vᵀ‖² + Σ_t λ_vt ‖V_v Q_v − V_t Q_t‖² + σ_v ⟨C − V_v Q_v, C⟩.
 *
 * Q_v = diag(1ᵀ U_v) makes V_v Q_v the codes of components that sum to 1. C is the consensus, the paper's V*.
 */
export const coNmfcc = defineModel({
  name: 'coNmfcc',
  input: 'views',
  options: {
    rank: { is: 'count' },
    lambda: { is: 'nonnegative', default: 0.05 },
    sigma: { is: 'positive', default: 0.001 },
    stageIterations: { is: 'whole', default: 100 },
  },
  declare: ({ views, rank, lambda, sigma, stageIterations }) => {
    const C = variable('C', ['n', 'k'], nonnegative());
    const parts = Array.from({ length: views }, (_, index) => {
      const v = index + 1;
      const X = data(`X${v}`, ['n', `m${v}`], { nonnegative: true });
      const U = variable(`U${v}`, [`m${v}`, 'k'], nonnegative());
      const V = variable(`V${v}`, ['n', 'k'], nonnegative());
      return { v, X, U, V, codes: V.times(columnSums(U)) };
    });
    const terms = parts.flatMap(({ v, X, U, V, codes }) => [
      sumSquares(X.minus(V.matmul(U.T))).named(`fit${v}`),
      // The sum over ordered pairs holds each pair twice.
      ...parts.slice(v).map((other) =>
        sumSquares(codes.minus(other.codes))
          .times(2)
          .times(parameter(`lambda${v}_${other.v}`, lambda))
          .named(`agreement${v}_${other.v}`),
      ),
      sumSquares(C)
        .minus(sum(codes.times(C)))
        .times(parameter(`sigma${v}`, sigma))
        .named(`correlation${v}`),
    ]);
    const factorized = parts.flatMap(({ v }) => [`U${v}`, `V${v}`]);
    return {
      problem: minimize(...terms),
      solver: { ...Object.fromEntries(factorized.map((name) => [name, 'multiplicative' as const])), C: 'exact' },
      order: [...factorized, 'C'],
      defaults: { maxIterations: 200, tolerance: 0 },
      prepare: (X) => ({
        ...Object.fromEntries(X.map((view, index) => [`X${index + 1}`, summingTo(view, 1)])),
        k: rank,
      }),
      // NMF with one V for all views. A view's squared error falls with its width, so it is weighted by that.
      start: async (X, { options }) => {
        const joined = joinColumns(X.map((view) => summingTo(view, Math.sqrt(view.columns))));
        const { codes, components } = await nmf({ rank }).fit(joined, {
          ...options,
          solver: 'multiplicative',
          maxIterations: stageIterations,
          tolerance: 0,
        });
        const start: Record<string, DenseMatrix> = {};
        let offset = 0;
        for (const [index, { columns }] of X.entries()) {
          start[`U${index + 1}`] = DenseMatrix.from(
            columns,
            rank,
            (i, j) => components.get(j, offset + i) / Math.sqrt(columns),
          );
          start[`V${index + 1}`] = codes;
          offset += columns;
        }
        const total = parts.map((part) => part.codes).reduce((a, b) => a.plus(b));
        return { ...start, C: await evaluate(total.over(2 * views), start) };
      },
      reconstructs: false,
      readOut: async ({ factors, values }) => {
        const components: DenseMatrix[] = [];
        for (const { U } of parts) components.push((await evaluate(U.over(columnSums(U)).T, values)) as DenseMatrix);
        return { codes: factors.C, components: joinColumns(components) as DenseMatrix };
      },
    };
  },
});
