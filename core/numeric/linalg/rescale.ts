import { PartwiseError } from '../../base/errors.js';
import { describeStored, type Matrix, storedValues } from '../matrix/matrix.js';
import { largestMagnitude } from './vectors.js';

/** A power of two near the magnitude, or 1 for zero. Dividing by it rounds nothing. */
export const powerOfTwoNear = (magnitude: number): number =>
  magnitude === 0 ? 1 : 2 ** Math.min(Math.floor(Math.log2(magnitude)), 1023);

/** A power of two to divide by so that squares of the entries stay far inside float64's range. Mostly it is 1. */
export function safeScale(...matrices: Matrix[]): number {
  const scale = powerOfTwoNear(Math.max(...matrices.map(largestFinite)));
  return scale > 2 ** 64 || scale < 2 ** -64 ? scale : 1;
}

function largestFinite(a: Matrix): number {
  const largest = largestMagnitude(storedValues(a));
  if (Number.isFinite(largest)) return largest;
  const position = storedValues(a).findIndex((value) => !Number.isFinite(value));
  const seen = describeStored(`A ${a.rows} × ${a.columns} matrix to be decomposed`, a, position);
  throw new PartwiseError(
    'value',
    `${seen}, but must be finite. Look for an overflow or a division by zero before it.`,
  );
}

/** a / scale, which is `a` itself when the scale is 1. */
export function dividedBy<Kind extends Matrix>(a: Kind, scale: number): Kind {
  return scale === 1 ? a : (a.mapStored((value) => value / scale) as Kind);
}
