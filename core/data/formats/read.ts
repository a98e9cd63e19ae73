import type { Matrix } from '../matrix.js';
import type { LabelList } from './contents.js';
import { extractLabels, extractMatrices, extractMatrix } from './extract.js';
import type { Purpose } from './open.js';
import { checkReadOptions, type ReadOptions } from './options.js';
import { type Found, follow } from './select.js';
import { describeSource, load, type MatrixSource, naming } from './source.js';

async function read<Result>(
  owner: string,
  source: MatrixSource,
  options: ReadOptions,
  purpose: Purpose,
  extract: (start: Found) => Promise<Result>,
): Promise<Result> {
  checkReadOptions(owner, options);
  return naming(`Cannot read ${describeSource(owner, source)}`, async () => {
    const { open } = await import('./open.js');
    const opened = await open(await load(source), options, purpose);
    if ('labels' in opened) return opened.labels as Result;
    try {
      return await extract(await follow(opened.root, options.variable));
    } finally {
      opened.close?.();
    }
  });
}

/**
 * Reads a matrix from MAT, HDF5, npy, npz, Matrix Market, a 10x folder, GML, an edge list or a table of text, gzipped
 * or not. Values are float64, a sparse matrix stays sparse, names are kept, and missing cells become NaN.
 *
 * @example
 * const faces = await readMatrix('orl.mat', { variable: 'fea' });
 */
export function readMatrix(source: MatrixSource, options: ReadOptions = {}): Promise<Matrix> {
  return read('readMatrix', source, options, 'matrix', (start) => extractMatrix(start, options.rowAxis));
}

/** Reads the views of a multi-view file: the matrices in a cell array, or in the struct or group that is named. */
export function readMatrices(source: MatrixSource, options: ReadOptions = {}): Promise<Matrix[]> {
  return read('readMatrices', source, options, 'matrix', (start) => extractMatrices(start, options.rowAxis));
}

/** Reads class labels as they are stored: a vector, a cell array, a table's column or an attribute of GML nodes. */
export function readLabels(source: MatrixSource, options: ReadOptions = {}): Promise<LabelList> {
  return read('readLabels', source, options, 'labels', extractLabels);
}
