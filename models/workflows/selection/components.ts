import { checkInteger } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { bestAssignment } from '../../../core/numeric/clustering/assignment.js';
import { multiply } from '../../../core/numeric/linalg/index.js';
import { largestPositions, normalizeInPlace } from '../../../core/numeric/linalg/vectors.js';
import { copyOf } from '../../../core/numeric/matrix/blocks.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { type MatrixLike, toDense, toFiniteMatrix } from '../../../core/numeric/matrix/matrix.js';
import { alignToNames } from '../../../core/numeric/matrix/names.js';
import type { Fit } from '../../../optimizers/fit/fit.js';
import { partOf } from '../../../optimizers/fit/parts.js';

/** A fit, or a matrix with a row for each component. */
export type Components = Fit | MatrixLike | { readonly components: MatrixLike };

const readComponents = (owner: string, source: Components): DenseMatrix =>
  toDense(toFiniteMatrix(`The matrix given to ${owner}`, partOf(owner, source, 'components')));

/** A feature of a component. Without column names, its name is its position. */
export interface Feature {
  readonly name: string;
  readonly position: number;
  readonly weight: number;
}

/** For each component its `count` features of the largest magnitude, in falling order. Zeros are left out. */
export function topFeatures(source: Components, count = 10): Feature[][] {
  const matrix = readComponents('topFeatures', source);
  checkInteger('The number of top features', count, 1, 'value');
  return Array.from({ length: matrix.rows }, (_, component) => {
    const weights = matrix.row(component);
    return largestPositions(weights, count).map((position) => ({
      name: matrix.columnNames?.[position] ?? String(position),
      position,
      weight: weights[position],
    }));
  });
}

/** For each component of a first set, its partner in a second. */
export interface ComponentMatch {
  /** The position of the partner, or −1 where the second set has too few. */
  readonly partners: number[];
  /** The cosine between the two. It is 0 without a partner, and negative if one has the other's opposite sign. */
  readonly cosines: number[];
}

function unitRows(matrix: DenseMatrix): DenseMatrix {
  const copy = copyOf(matrix);
  for (let i = 0; i < copy.rows; i++) normalizeInPlace(copy.row(i));
  return copy;
}

/** Pairs the components of two fits so that the magnitudes of their cosines have the largest sum. Named features are matched by name. */
export function matchComponents(first: Components, second: Components): ComponentMatch {
  const a = readComponents('matchComponents', first);
  const b = toDense(alignToNames('The second set', readComponents('matchComponents', second), 1, a.columnNames));
  if (a.columns !== b.columns)
    throw new PartwiseError(
      'shape',
      `matchComponents needs components over the same features, but got ${a.rows} × ${a.columns} and ${b.rows} × ${b.columns}. Give a row for each component, with .transpose() if need be.`,
    );
  const cosines = multiply(unitRows(a), unitRows(b), 'abt');
  const partners = bestAssignment(cosines.mapStored(Math.abs));
  return {
    partners,
    cosines: partners.map((partner, own) => (partner < 0 ? 0 : Math.max(-1, Math.min(1, cosines.get(own, partner))))),
  };
}
