import { checkInteger, checkOptions } from '../base/checks.js';
import type { Matrix } from '../numeric/matrix/matrix.js';
import { sliceRows } from '../numeric/matrix/take-rows.js';
import type { LabelList } from './common/contents.js';
import { checkReadOptions, type ReadOptions, readOptionNames } from './common/options.js';
import { boundsOf } from './common/row-range.js';
import { describeSource, load, type MatrixSource, naming } from './common/source.js';
import { extractLabels, extractMatrices, extractMatrix } from './extract.js';
import type { Purpose } from './open.js';
import type { OpenRows } from './partial/index.js';
import { type Found, follow } from './select.js';

/** Checks the options, and names the source in whatever `action` finds wrong with it. */
async function reading<Result>(
  owner: string,
  source: MatrixSource,
  options: ReadOptions,
  action: () => Promise<Result>,
): Promise<Result> {
  checkReadOptions(owner, options);
  return naming(`Cannot read ${describeSource(owner, source)}`, action);
}

async function readWhole<Result>(
  source: MatrixSource,
  options: ReadOptions,
  purpose: Purpose,
  extract: (start: Found) => Promise<Result>,
): Promise<Result> {
  const { open } = await import('./open.js');
  const opened = await open(await load(source), options, purpose);
  if ('labels' in opened) return opened.labels as Result;
  try {
    return await extract(await follow(opened.root, options.variable));
  } finally {
    opened.close?.();
  }
}

const wholeMatrix = (source: MatrixSource, options: ReadOptions): Promise<Matrix> =>
  readWhole(source, options, 'matrix', (start) => extractMatrix(start, options.rowAxis));

const openRows = async (source: MatrixSource, options: ReadOptions): Promise<OpenRows | undefined> =>
  (await import('./partial/index.js')).openRows(source, options);

const cut = (matrix: Matrix, { rows }: ReadOptions): Matrix =>
  rows ? sliceRows(matrix, ...boundsOf(rows, matrix.rows)) : matrix;

/**
 * Reads a matrix from MAT, HDF5, npy, npz, Matrix Market, a 10x folder, GML, an edge list or a table of text, gzipped
 * or not. Values are float64, a sparse matrix stays sparse, names are kept, and missing cells become NaN.
 *
 * @example
 * const faces = await readMatrix('orl.mat', { variable: 'fea' });
 */
export function readMatrix(source: MatrixSource, options: ReadOptions = {}): Promise<Matrix> {
  return reading('readMatrix', source, options, async () => {
    const file = options.rows && (await openRows(source, options));
    if (!file) return cut(await wholeMatrix(source, options), options);
    try {
      return await file.read(...boundsOf(options.rows ?? {}, file.rows));
    } finally {
      await file.close?.();
    }
  });
}

/** About so many bytes of a file are read at a time: more where each reading goes through all of it. */
const SPAN_BYTES = { seeking: 2 ** 23, scanning: 2 ** 26 };

/**
 * Reads a matrix in blocks of `blockSize` rows, 1000 by default, as `fitStream` takes them. An npy file, a table in UTF-8
 * and Matrix Market coordinates are never loaded whole, unless they are gzipped.
 *
 * @example
 * const fit = await fitStream(nmf({ rank: 20 }), () => readBlocks('counts.csv'));
 */
export async function* readBlocks(
  source: MatrixSource,
  options: ReadOptions & { readonly blockSize?: number } = {},
): AsyncGenerator<Matrix, void> {
  checkOptions('readBlocks', options, [...readOptionNames, 'blockSize']);
  const { blockSize = 1000, ...others } = options;
  checkInteger('blockSize', blockSize, 1);
  const step = <Result>(action: () => Promise<Result>) => reading('readBlocks', source, others, action);
  const file = await step(async (): Promise<OpenRows> => {
    const opened = await openRows(source, others);
    if (opened) return opened;
    const matrix = await wholeMatrix(source, others);
    return { rows: matrix.rows, size: Infinity, read: async (start, end) => sliceRows(matrix, start, end) };
  });
  try {
    const [first, end] = others.rows ? await step(async () => boundsOf(others.rows ?? {}, file.rows)) : [0, file.rows];
    const fitting = (file.rows * SPAN_BYTES[file.scans ? 'scanning' : 'seeking']) / file.size;
    const span = blockSize * Math.max(1, Math.floor(fitting / blockSize));
    for (let start = first; start < end; start += span) {
      const part = await step(() => file.read(start, Math.min(start + span, end)));
      for (let row = 0; row < part.rows; row += blockSize)
        yield part.rows <= blockSize ? part : sliceRows(part, row, Math.min(row + blockSize, part.rows));
    }
  } finally {
    await file.close?.();
  }
}

/** Reads the views of a multi-view file: the matrices in a cell array, or in the struct or group that is named. */
export function readMatrices(source: MatrixSource, options: ReadOptions = {}): Promise<Matrix[]> {
  return reading('readMatrices', source, options, async () => {
    const matrices = await readWhole(source, options, 'matrix', (start) => extractMatrices(start, options.rowAxis));
    return matrices.map((matrix) => cut(matrix, options));
  });
}

/** Reads class labels as they are stored: a vector, a cell array, a table's column or an attribute of GML nodes. */
export function readLabels(source: MatrixSource, options: ReadOptions = {}): Promise<LabelList> {
  return reading('readLabels', source, options, async () => {
    const labels = await readWhole(source, options, 'labels', extractLabels);
    return options.rows ? labels.slice(...boundsOf(options.rows, labels.length)) : labels;
  });
}
