import { PartwiseError } from '../../core/base/errors.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';

/** The objective ran off to −∞, or stopped being finite. Its code is `'diverged'`. */
export class DivergenceError extends PartwiseError {
  /** The name of the term at fault. */
  readonly term: string;
  readonly iteration: number;
  /** The last factors at which the objective was finite. */
  readonly factors: Readonly<Record<string, DenseMatrix>>;

  /** @internal */
  constructor(
    terms: Readonly<Record<string, number>>,
    trend: 'falling' | 'other',
    iteration: number,
    factors: Readonly<Record<string, DenseMatrix>>,
  ) {
    const entries = Object.entries(terms);
    const lowest = entries.reduce((a, b) => (b[1] < a[1] ? b : a));
    const [term, value] =
      trend === 'falling' ? lowest : (entries.find(([, share]) => !Number.isFinite(share)) ?? lowest);
    const cause =
      trend === 'falling'
        ? `The objective runs off to −∞: by iteration ${iteration} the term ${term} has fallen to ${value.toPrecision(3)}. Lower its weight, or bound its variables with a constraint or a penalty`
        : `The objective is no longer finite: in iteration ${iteration} the term ${term} became ${value}. Keep its argument inside its domain with a constraint, or use the backend 'float64'`;
    super('diverged', `${cause}. The last finite factors are in error.factors.`);
    this.term = term;
    this.iteration = iteration;
    this.factors = factors;
  }
}
