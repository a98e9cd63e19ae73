// Coordinate descent on a block whose rows are small quadratics. HALS and the Newton steps of a divergence both end here.
import { routines } from '../../core/compiler/algorithm/routines/index.js';
import type { WeightedProduct } from '../../core/compiler/derive/weighted-products.js';
import { addAll, call, constant } from '../../core/compiler/language/algebra/index.js';
import { couplesCells, entryBounds, lineSetOf } from '../../core/compiler/language/constraint.js';
import { make } from '../../core/compiler/language/intern.js';
import type { Node, Variable } from '../../core/compiler/language/node.js';
import type { LineSet } from '../../core/numeric/engines/engine.js';
import type { Orientation } from './quadratic-block.js';

/** Row i minimizes ½ v (G + Σ Bᵀ diag(ωᵢ) B + diag(sᵢ)) vᵀ − bᵢ vᵀ + t ‖v‖₁, which is rᵢ times its part of the objective. */
export interface RowProblems {
  readonly start: Node;
  readonly gram: Node;
  readonly weighted?: readonly WeightedProduct[];
  readonly diagonal: Node;
  readonly linear: Node;
  readonly threshold?: Node;
  /** The rᵢ. They count only where a constraint ties the rows together. */
  readonly scales?: Node;
}

/** What a sweep keeps: bounds, and perhaps a shape for each of its rows or columns. */
export interface SweptSet {
  readonly lower: number;
  readonly upper: number;
  readonly lines?: LineSet;
}

/** The variable's constraints as a sweep in this orientation sees them, if it can keep them. */
export function sweptSetOf({ constraints }: Variable, { isTransposed }: Orientation): SweptSet | undefined {
  const [lower, upper] = entryBounds(constraints);
  if (!constraints.some((constraint) => couplesCells(constraint) || constraint.traits.fixes)) return { lower, upper };
  const own = lineSetOf(constraints);
  if (!own || own.axis === 'all') return undefined;
  const axis = (own.axis === 'rows') === isTransposed ? 'columns' : 'rows';
  return axis === 'columns' || own.shape === 'simplex' ? { lower, upper, lines: { ...own, axis } } : undefined;
}

/** A sweep costs far less than the rows' own Gram matrices. One under a constraint costs more than a plain one. */
const SWEEPS = { weighted: 8, pairs: 3, columns: 2 };

/** The rows after some sweeps. Without a number, plain sweeps leave it to lowering. */
export function swept(problems: RowProblems, { lower, upper, lines }: SweptSet, sweeps?: number): Node {
  const { start, gram, diagonal, weighted = [], threshold = constant(0), scales = constant(1) } = problems;
  const quadratic = [start, gram, addAll([problems.linear], start.dims), diagonal];
  const pairs = weighted.flatMap(({ weights, basis }) => [weights, basis]);
  if (!lines && pairs.length === 0)
    return make({ kind: 'sweep', lower, upper, sweeps }, start.dims, [...quadratic, threshold]);
  const count = sweeps ?? SWEEPS[lines?.axis === 'columns' ? 'columns' : pairs.length > 0 ? 'weighted' : 'pairs'];
  const [routine, last] =
    lines?.axis === 'columns'
      ? [routines.columnSweep(lines.shape, count), scales]
      : [routines.rowSweep(lower, upper, lines !== undefined, count), threshold];
  return call(routine, start.dims, [...quadratic, last, ...pairs], lower < 0);
}
