import { checkInteger, checkOptions, describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { DenseMatrix } from './dense.js';

/** For each sample its class, counted from 0, or −1 where that is unknown. A model's run holds its labels so. */
export type ClassIndices = ArrayLike<number>;

export function checkLabelList<Label>(owner: string, labels: ArrayLike<Label>, samples?: number): Label[] {
  if (!Array.isArray(labels) && !ArrayBuffer.isView(labels)) {
    throw new PartwiseError(
      'value',
      `${owner} got ${describeValue(labels)} as labels. Give a list, one for each sample.`,
    );
  }
  if (samples === undefined || labels.length === samples) return Array.from(labels);
  throw new PartwiseError(
    'shape',
    `${owner} got ${labels.length} labels for ${samples} samples. Give one for each, with −1 where it is unknown.`,
  );
}

export function checkClassIndices(owner: string, labels: ClassIndices, samples?: number): number[] {
  const list = checkLabelList(owner, labels, samples);
  const bad = list.findIndex((label) => !Number.isSafeInteger(label) || label < -1);
  if (bad < 0) return list;
  throw new PartwiseError(
    'value',
    `${owner} got the label ${describeValue(list[bad])} at position ${bad}. Number the classes from 0, and write −1 where the class is unknown.`,
  );
}

/** The samples of each class that has any, in rising order. */
export function classMembers(labels: readonly number[]): number[][] {
  const members = new Map<number, number[]>();
  labels.forEach((label, i) => {
    if (label < 0) return;
    if (!members.has(label)) members.set(label, []);
    members.get(label)?.push(i);
  });
  return [...members.values()];
}

/** The options of {@link labelMatrix}. */
export interface LabelMatrixOptions {
  /** How many adjacent columns each class owns. The default is 1. */
  readonly repeat?: number;
}

/**
 * The indicator matrix of the labels, samples × (classes · repeat): Y_ij = 1 where ⌊j / repeat⌋ is the class of sample
 * i, and 0 elsewhere. The row of an unlabelled sample is zero. The classes are 0 up to the largest label.
 */
export function labelMatrix(labels: ClassIndices, options: LabelMatrixOptions = {}): DenseMatrix {
  checkOptions('labelMatrix', options, ['repeat']);
  const { repeat = 1 } = options;
  checkInteger('The repeat of labelMatrix', repeat, 1);
  const list = checkClassIndices('labelMatrix', labels);
  const classes = list.reduce((count, label) => Math.max(count, label + 1), 0);
  if (classes === 0) {
    throw new PartwiseError('value', `labelMatrix got ${list.length} labels, none of them known. Label some samples.`);
  }
  return DenseMatrix.from(list.length, classes * repeat, (i, j) => (Math.floor(j / repeat) === list[i] ? 1 : 0));
}
