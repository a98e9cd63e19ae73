import { decodeArchive, encodeArchive, type Format } from '../../../core/io/archive/archive.js';
import { byName, dense, fields, flag, listOf, matrix, number, shape, text } from '../../../core/io/archive/shapes.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import type { Matrix } from '../../../core/numeric/matrix/matrix.js';
import type { Course } from '../loop.js';

const FORMAT: Format = {
  name: 'Partwise checkpoint',
  version: 1,
  advice: 'It was left as it is. Give the checkpoint a path of its own.',
};

/** A slot that a solver keeps, under what makes it one. */
export interface SavedState {
  readonly name: string;
  readonly owner: string;
  readonly dims: readonly string[];
  readonly signed: boolean;
  readonly value: DenseMatrix;
}

/** All that a fit needs to go on. */
export interface Snapshot extends Omit<Course, 'history'> {
  /** What makes the fit the one it is, by description. */
  readonly facts: Readonly<Record<string, string>>;
  /** The objective from iteration 0 on. */
  readonly history: Float64Array;
  readonly variables: Readonly<Record<string, DenseMatrix>>;
  readonly states: readonly SavedState[];
  readonly graphs: Readonly<Record<string, Matrix>>;
  /** What is known of the rounding errors of sums. */
  readonly rounding: readonly (readonly number[])[];
}

const snapshotShape = fields<Snapshot>({
  facts: byName(text),
  history: shape('a vector', (value) => value instanceof Float64Array && value.length > 0),
  termHistory: listOf(fields({ iteration: number, terms: byName(number) })),
  objective: fields({ value: number, roundingError: number }),
  size: number,
  variables: byName(dense),
  states: listOf(fields({ name: text, owner: text, dims: listOf(text), signed: flag, value: dense })),
  graphs: byName(matrix),
  rounding: listOf(listOf(number)),
});

export const iterationsIn = ({ history }: Snapshot): number => history.length - 1;

export const encodeSnapshot = (snapshot: Snapshot): Promise<Uint8Array> => encodeArchive(FORMAT, { ...snapshot });

export const decodeSnapshot = async (bytes: Uint8Array): Promise<Snapshot> =>
  snapshotShape(await decodeArchive(FORMAT, bytes), 'header');
