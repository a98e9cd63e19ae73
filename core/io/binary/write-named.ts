// Files of several named matrices: MAT v5 for MATLAB, Octave and scipy.io.loadmat, and npz for numpy.load.
import { bytesIn } from '../../base/byte-view.js';
import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { toIdentifier } from '../../base/identifiers.js';
import { type Matrix, toDense } from '../../numeric/matrix/matrix.js';
import { SparseMatrix } from '../../numeric/matrix/sparse.js';
import { joinBytes } from '../common/bytes.js';
import { checkLimit } from '../common/limits.js';
import type { NpyArray } from './npy.js';
import { encodeNpz } from './npz.js';

/** `axes` is 0 for a number, and 1 for a flat list, which is held as a column. */
export interface Named {
  readonly name: string;
  readonly matrix: Matrix;
  readonly axes: number;
}

const [INT8, INT32, UINT32, DOUBLE, MATRIX] = [1, 5, 6, 9, 14];
const [SPARSE_CLASS, DOUBLE_CLASS] = [5, 6];

const ascii = (text: string): Uint8Array => Uint8Array.from(text, (letter) => letter.charCodeAt(0));

/** A tag, the data, and padding up to a multiple of 8 bytes. */
function element(type: number, ...parts: readonly ArrayBufferView[]): Uint8Array[] {
  const size = parts.reduce((sum, part) => sum + part.byteLength, 0);
  checkLimit('bytes', size);
  return [Uint32Array.of(type, size), ...parts, new Uint8Array(-size & 7)].map(bytesIn);
}

function matVariable(name: string, matrix: Matrix): Uint8Array[] {
  const byColumns = matrix.transpose();
  const isSparse = byColumns instanceof SparseMatrix;
  const flags = isSparse ? [SPARSE_CLASS, Math.max(1, byColumns.values.length)] : [DOUBLE_CLASS, 0];
  // An empty sparse matrix still has room for one entry.
  const content = isSparse
    ? [
        ...element(INT32, byColumns.values.length > 0 ? Int32Array.from(byColumns.columnIndices) : new Int32Array(1)),
        ...element(INT32, Int32Array.from(byColumns.rowStarts)),
        ...element(DOUBLE, byColumns.values),
      ]
    : element(DOUBLE, toDense(byColumns).data);
  return element(
    MATRIX,
    ...element(UINT32, Uint32Array.from(flags)),
    ...element(INT32, Int32Array.of(matrix.rows, matrix.columns)),
    ...element(INT8, ascii(name)),
    ...content,
  );
}

/** A name that MATLAB would not take is spelled as exported code spells it. */
export function encodeMat(entries: readonly Named[]): Uint8Array<ArrayBuffer> {
  const names = entries.map(({ name }) => toIdentifier(name));
  const twice = names.findIndex((name, at) => names.indexOf(name) < at);
  if (twice >= 0) {
    const both = [names.indexOf(names[twice]), twice].map((at) => describeValue(entries[at].name)).join(' and ');
    throw new PartwiseError('name', `MATLAB would know both ${both} as ${names[twice]}. Rename one of them.`);
  }
  const header = ascii(`${'MATLAB 5.0 MAT-file, written by Partwise'.padEnd(116)}${'\0'.repeat(8)}\0\x01IM`);
  return joinBytes([header, ...entries.flatMap(({ matrix }, at) => matVariable(names[at], matrix))]);
}

/** The arrays of scipy.sparse.save_npz. */
const sparseParts = ({ rows, columns, rowStarts, columnIndices, values }: SparseMatrix): [string, NpyArray][] => [
  ['format', { shape: [], data: ['csr'] }],
  ['shape', { shape: [2], data: Int32Array.of(rows, columns) }],
  ['indptr', { shape: [rows + 1], data: Int32Array.from(rowStarts) }],
  ['indices', { shape: [values.length], data: Int32Array.from(columnIndices) }],
  ['data', { shape: [values.length], data: values }],
];

/** The parts of a sparse matrix A are named `A/data` and so on. One that `isAlone` is laid out for scipy.sparse.load_npz. */
export async function encodeNamedNpz(entries: readonly Named[], isAlone: boolean): Promise<Uint8Array<ArrayBuffer>> {
  const arrays = entries.flatMap(({ name, matrix, axes }): [string, NpyArray][] =>
    matrix instanceof SparseMatrix
      ? sparseParts(matrix).map(([part, array]) => [isAlone ? part : `${name}/${part}`, array])
      : [[name, { shape: [matrix.rows, matrix.columns].slice(0, axes), data: matrix.data }]],
  );
  checkLimit(
    'bytes',
    arrays.reduce((sum, [, { data }]) => sum + 8 * data.length, 0),
  );
  return (await encodeNpz(Object.fromEntries(arrays))) as Uint8Array<ArrayBuffer>;
}
