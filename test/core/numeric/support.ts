import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { PartwiseError } from '../../../core/base/errors.js';
import { SparseMatrix } from '../../../core/numeric/matrix/sparse.js';
import { fromRows } from './linalg/support.js';

export const loadCase = (name) =>
  JSON.parse(readFileSync(new URL(`../../cases/${name}.json`, import.meta.url), 'utf8'));

/** The reference cases hold samples as columns. */
export const samplesOf = (columns) => fromRows(columns).transpose();
export const sparseOf = (matrix) => SparseMatrix.fromDense(Array.isArray(matrix) ? fromRows(matrix) : matrix);

export function expectRefusal(call, code, message) {
  expect(call).toThrow(PartwiseError);
  expect(call).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
}
