import { PartwiseError } from '../../core/base/errors.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';

/** The objective ran off to −∞ or to ∞, or stopped being finite. Its code is `'diverged'`. */
export class DivergenceError extends PartwiseError {
  /** The name of the term at fault. */
  readonly term: string;
  readonly iteration: number;
  /** @internal Other steps cannot help an objective that has no minimum. */
  readonly isUnbounded: boolean;
  /** The last factors at which the objective was finite. */
  readonly factors: Readonly<Record<string, DenseMatrix>>;

  /** @internal */
  constructor(
    terms: Readonly<Record<string, number>>,
    trend: 'falling' | 'rising' | 'undefined',
    iteration: number,
    factors: Readonly<Record<string, DenseMatrix>>,
  ) {
    const entries = Object.entries(terms);
    const sign = trend === 'rising' ? -1 : 1;
    const extreme = entries.reduce((a, b) => (sign * b[1] < sign * a[1] ? b : a));
    const [term, value] =
      trend === 'undefined' ? (entries.find(([, share]) => !Number.isFinite(share)) ?? extreme) : extreme;
    const cause = {
      falling: `The objective runs off to −∞: by iteration ${iteration} the term ${term} has fallen to ${value.toPrecision(3)}. Lower its weight, or bound its variables with a constraint or a penalty`,
      rising: `The steps run away: by iteration ${iteration} the term ${term} has grown to ${value.toPrecision(3)}. Use a solver with a guarantee, a smaller exponent or a larger penalty`,
      undefined: `The objective is no longer finite: in iteration ${iteration} the term ${term} became ${value}. Keep its argument inside its domain with a constraint, or use the backend 'float64'`,
    }[trend];
    super('diverged', `${cause}. The last finite factors are in error.factors.`);
    this.term = term;
    this.isUnbounded = trend === 'falling';
    this.iteration = iteration;
    this.factors = factors;
  }
}
