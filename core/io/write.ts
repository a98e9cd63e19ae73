import { checkChoice, checkOptions, describeValue, isRecord } from '../base/checks.js';
import { PartwiseError } from '../base/errors.js';
import { type Matrix, type MatrixLike, toDense, toMatrix } from '../numeric/matrix/matrix.js';
import type { Named } from './binary/write-named.js';
import { writeAtomically } from './common/atomic-write.js';
import { toPath } from './common/disk.js';
import { checkLimit } from './common/limits.js';
import { naming } from './common/source.js';

/** The options of `writeMatrix` and `encodeMatrix`. */
export interface WriteOptions {
  /**
   * `'mtx'` is Matrix Market and `'mat'` is MAT v5. Those two and `'npz'` keep a sparse matrix sparse. Only `'csv'` and `'tsv'`
   * keep the names of rows and columns.
   */
  readonly format?: 'csv' | 'tsv' | 'npy' | 'mtx' | 'mat' | 'npz';
}

/** Matrices, flat lists and numbers by name, such as a fit's `factors` or a model's `values`. */
export type NamedMatrices = Readonly<Record<string, MatrixLike | ArrayLike<number> | number | undefined>>;

type Format = NonNullable<WriteOptions['format']>;

const formats: readonly Format[] = ['csv', 'tsv', 'npy', 'mtx', 'mat', 'npz'];

/** `toMatrix` has checked the number of the names. */
function checkNames(what: string, names: readonly unknown[] | undefined): void {
  if (names?.some((name) => typeof name !== 'string'))
    throw new PartwiseError('shape', `its ${what} must be ${names.length} strings, but are ${describeValue(names)}.`);
}

/** One matrix, or several by name. */
type Content = Matrix | Named[];

function toNamed(name: string, value: unknown): Named {
  const isFlat = (Array.isArray(value) || ArrayBuffer.isView(value)) && typeof (value as unknown[])[0] === 'number';
  if (typeof value === 'number') return { name, matrix: toMatrix(name, [[value]]), axes: 0 };
  return isFlat
    ? { name, matrix: toMatrix(name, [value]).transpose(), axes: 1 }
    : { name, matrix: toMatrix(name, value), axes: 2 };
}

function toContent(what: string, given: unknown, format: Format): Content {
  const isMatrix = !isRecord(given) || typeof given.dataSync === 'function' || ('rows' in given && 'columns' in given);
  if (isMatrix) return toMatrix(what, given);
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  if (entries.length === 0) return toMatrix(what, given);
  if (format === 'mat' || format === 'npz') return entries.map(([name, value]) => toNamed(name, value));
  const seen = `${what} must be a matrix, but is an object with ${entries.map(([name]) => name).join(', ')}`;
  throw new PartwiseError('value', `${seen}. Only the formats 'mat' and 'npz' hold matrices by name.`);
}

async function encode(matrix: Content, format: Format): Promise<Uint8Array<ArrayBuffer>> {
  if (Array.isArray(matrix) || format === 'mat' || format === 'npz') {
    const { encodeMat, encodeNamedNpz } = await import('./binary/write-named.js');
    const entries = Array.isArray(matrix) ? matrix : [{ name: 'X', matrix, axes: 2 }];
    return format === 'mat' ? encodeMat(entries) : encodeNamedNpz(entries, entries !== matrix);
  }
  const { rows, columns } = matrix;
  if (format === 'mtx') return (await import('./text/matrix-market.js')).encodeMatrixMarket(matrix);
  checkLimit('bytes', (format === 'npy' ? 8 : 2) * rows * columns);
  if (format === 'npy')
    return (await import('./binary/npy.js')).encodeNpy({ shape: [rows, columns], data: toDense(matrix).data });
  for (const what of ['rowNames', 'columnNames'] as const) checkNames(what, matrix[what]);
  return (await import('./table/write.js')).encodeTable(matrix, format === 'csv' ? ',' : '\t');
}

/** The bytes of the file that `writeMatrix` would write, for a download or an upload. The default format is CSV. */
export async function encodeMatrix(
  matrix: MatrixLike | NamedMatrices,
  options: WriteOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkOptions('encodeMatrix', options, ['format']);
  const format = checkChoice('The option format', options.format ?? 'csv', formats);
  const checked = toContent('The matrix to encode', matrix, format);
  return naming('Cannot encode the matrix', () => encode(checked, format));
}

/**
 * Writes a matrix without losing a digit, in the format of the extension unless one is given. The write is atomic.
 * A MAT or npz file takes several by name, and calls a single one X.
 */
export async function writeMatrix(
  path: string | URL,
  matrix: MatrixLike | NamedMatrices,
  options: WriteOptions = {},
): Promise<void> {
  checkOptions('writeMatrix', options, ['format']);
  if (typeof path !== 'string' && !(path instanceof URL)) {
    throw new PartwiseError(
      'option',
      `writeMatrix takes a path and then a matrix, but the path is ${describeValue(path)}.`,
    );
  }
  const wanted = options.format ?? formats.find((format) => String(path).toLowerCase().endsWith(`.${format}`));
  if (wanted === undefined) {
    const advice = "End it in .csv, .tsv, .npy, .mtx, .mat or .npz, or give an option such as { format: 'csv' }.";
    throw new PartwiseError('option', `The path '${path}' does not tell writeMatrix a format. ${advice}`);
  }
  const format = checkChoice('The option format', wanted, formats);
  const checked = toContent('The matrix to write', matrix, format);
  await naming(`Cannot write '${path}'`, async () =>
    writeAtomically(await toPath(path), await encode(checked, format)),
  );
}
