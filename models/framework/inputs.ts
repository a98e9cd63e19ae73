import { describeValue } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import { createRandom, streams } from '../../core/base/random.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { type Matrix, toMatrix } from '../../core/numeric/matrix/matrix.js';
import { checkSameOrder } from '../../core/numeric/matrix/names.js';
import type { ModelRun, ReadOut } from './declaration.js';

export type InputKind = 'matrix' | 'views';
export type Samples = Matrix | Matrix[];

export const viewsOf = (input: Samples): Matrix[] => (Array.isArray(input) ? input : [input]);

/** The samples as one matrix, or as a list of views with equally many rows. */
export function readInput(model: string, kind: InputKind, given: unknown): Matrix | Matrix[] {
  if (kind === 'matrix') return toMatrix('X', given);
  const isMatrix = Array.isArray(given) && typeof given[0]?.[0] === 'number';
  if (!Array.isArray(given) || given.length === 0 || isMatrix) {
    throw new PartwiseError(
      'shape',
      `${model} takes a list of views, each a matrix with a row for every sample, but got ${isMatrix ? 'one matrix' : describeValue(given)}. Write a single view as [X].`,
    );
  }
  const views = given.map((view, index) => toMatrix(`X${index + 1}`, view));
  const odd = views.findIndex(({ rows }) => rows !== views[0].rows);
  if (odd < 0) {
    checkSameOrder(views.map(({ rowNames }, index) => ({ owner: `the rows of view ${index + 1}`, names: rowNames })));
    return views;
  }
  throw new PartwiseError(
    'shape',
    `Every view needs a row for each sample, but view 1 has ${views[0].rows} rows and view ${odd + 1} has ${views[odd].rows}. Transpose views whose samples are columns.`,
  );
}

/** The read-out with the names of the samples and of the features, where its rows and columns are those. */
export function nameReadOut({ codes, components }: ReadOut, input: Matrix | Matrix[]): ReadOut {
  const views = viewsOf(input);
  const samples = views.find(({ rowNames }) => rowNames)?.rowNames;
  const features = views.every(({ columnNames }) => columnNames)
    ? views.flatMap(({ columnNames }) => columnNames ?? [])
    : undefined;
  const rowNames = samples?.length === codes.rows ? samples : undefined;
  const columnNames = features?.length === components.columns ? features : undefined;
  return {
    codes: new DenseMatrix(codes.rows, codes.columns, codes.data, { rowNames }),
    components: new DenseMatrix(components.rows, components.columns, components.data, { columnNames }),
  };
}

const isUnknown = (label: unknown): boolean =>
  label === null || label === undefined || label === -1 || Number.isNaN(label);

export function readLabels(
  model: string,
  need: 'all' | 'some' | undefined,
  given: unknown,
  samples: number,
): Pick<ModelRun, 'labels' | 'classes'> {
  if (!need && given === undefined) return { labels: [], classes: [] };
  if (!need)
    throw new PartwiseError(
      'option',
      `${model} is unsupervised, so the option labels would have no effect. Remove it.`,
    );
  const unknown = need === 'some' ? ', with null where it is unknown' : '';
  const list = given instanceof DenseMatrix && Math.min(given.rows, given.columns) === 1 ? given.data : given;
  if (!Array.isArray(list) && !ArrayBuffer.isView(list)) {
    throw new PartwiseError(
      'option',
      `${model} needs the option labels in fit: a list with the class of each sample${unknown}. It got ${describeValue(given)}.`,
    );
  }
  const all = Array.from(list as ArrayLike<unknown>);
  if (all.length !== samples)
    throw new PartwiseError(
      'shape',
      `There are ${all.length} labels for ${samples} samples. Give one for each row${unknown}.`,
    );
  const bad = all.findIndex((label) =>
    isUnknown(label) ? need === 'all' : typeof label !== 'string' && !Number.isSafeInteger(label),
  );
  if (bad >= 0)
    throw new PartwiseError(
      'value',
      `labels has ${describeValue(all[bad])} at position ${bad}, but ${model} needs a whole number or a string there${unknown}.`,
    );
  const known = all.filter((label) => !isUnknown(label)) as (number | string)[];
  if (known.length === 0)
    throw new PartwiseError(
      'value',
      `labels holds no known class, but ${model} needs some. Label a few samples, or use an unsupervised model.`,
    );
  const classes = [...new Set(known)].sort((a, b) =>
    typeof a === typeof b ? (a < b ? -1 : 1) : typeof a === 'number' ? -1 : 1,
  );
  const positions = new Map<unknown, number>(classes.map((label, position) => [label, position]));
  return { labels: all.map((label) => positions.get(label) ?? -1), classes };
}

export function uniformSource(seed: number): ModelRun['uniform'] {
  let stream = streams.models;
  return (rows, columns, low = 0, high = 1) => {
    const random = createRandom(seed, stream++);
    return DenseMatrix.from(rows, columns, () => low + (high - low) * random.uniform());
  };
}
