import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { DenseMatrix } from '../matrix/dense.js';
import { SparseMatrix } from '../matrix/sparse.js';

/** One label for each sample: a list or typed array of numbers or strings, or a matrix of one row or one column. */
export type Labels = ArrayLike<number | string> | DenseMatrix;

/** How the samples fall into true classes and found clusters. */
export interface Contingency {
  readonly samples: number;
  /** Classes × clusters. */
  readonly counts: SparseMatrix;
  readonly classSizes: readonly number[];
  readonly clusterSizes: readonly number[];
}

function toList(name: string, labels: unknown): ArrayLike<unknown> {
  if (labels instanceof DenseMatrix) {
    if (labels.rows === 1 || labels.columns === 1) return labels.data;
    throw new PartwiseError(
      'shape',
      `${name} are a ${labels.rows} × ${labels.columns} matrix. Give one label for each sample, in one row or one column.`,
    );
  }
  if (Array.isArray(labels) || (ArrayBuffer.isView(labels) && 'length' in labels)) return labels as ArrayLike<unknown>;
  throw new PartwiseError('value', `${name} must be a list of numbers or strings, but are ${describeValue(labels)}.`);
}

/** Numbers the distinct labels from 0, and counts each. */
export function encodeLabels(name: string, labels: unknown): { codes: Int32Array; sizes: number[] } {
  const list = toList(name, labels);
  if (list.length === 0) throw new PartwiseError('shape', `${name} are empty. Give one label for each sample.`);
  const known = new Map<unknown, number>();
  const codes = new Int32Array(list.length);
  const sizes: number[] = [];
  for (let i = 0; i < list.length; i++) {
    const label = list[i];
    if (typeof label !== 'string' && typeof label !== 'bigint' && !Number.isFinite(label)) {
      throw new PartwiseError(
        'value',
        `${name} have ${describeValue(label)} at position ${i}, where a finite number or a string belongs. Label that sample, or leave it out of both lists.`,
      );
    }
    codes[i] = known.get(label) ?? sizes.push(0) - 1;
    known.set(label, codes[i]);
    sizes[codes[i]]++;
  }
  return { codes, sizes };
}

export function contingency(score: string, truth: Labels, found: Labels): Contingency {
  const classes = encodeLabels(`The true labels given to ${score}`, truth);
  const clusters = encodeLabels(`The found labels given to ${score}`, found);
  const samples = classes.codes.length;
  if (clusters.codes.length !== samples) {
    throw new PartwiseError(
      'shape',
      `${score} got ${samples} true labels and ${clusters.codes.length} found ones. Give one of each for every sample.`,
    );
  }
  const [rows, columns] = [classes.sizes.length, clusters.sizes.length];
  const counts = SparseMatrix.fromTriplets(
    rows,
    columns,
    classes.codes,
    clusters.codes,
    new Uint8Array(samples).fill(1),
  );
  return { samples, counts, classSizes: classes.sizes, clusterSizes: clusters.sizes };
}
