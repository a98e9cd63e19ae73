import { decodeArchive, encodeArchive, type Format } from '../../../core/io/archive/archive.js';
import {
  byName,
  dense,
  fields,
  flag,
  listOf,
  matrix,
  number,
  oneOf,
  optional,
  shape,
  text,
  whole,
} from '../../../core/io/archive/shapes.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import type { Matrix } from '../../../core/numeric/matrix/matrix.js';
import { type Recovery, remedies } from '../recovery.js';
import type { TermHistoryEntry } from '../term-history.js';
import type { Origin } from './identity.js';
import { fromVersion1 } from './version-1.js';

const FORMAT: Format = {
  name: 'Partwise checkpoint',
  version: 2,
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
export interface Snapshot extends Origin {
  readonly recoveries: readonly Recovery[];
  readonly termHistory: readonly TermHistoryEntry[];
  /** The objective from iteration 0 on. */
  readonly history: Float64Array;
  readonly variables: Readonly<Record<string, DenseMatrix>>;
  readonly states: readonly SavedState[];
  readonly graphs: Readonly<Record<string, Matrix>>;
  /** What is known of the rounding errors of sums. */
  readonly rounding: readonly (readonly number[])[];
}

const states = listOf(fields({ name: text, owner: text, dims: listOf(text), signed: flag, value: dense }));

const snapshotShape = fields<Snapshot>({
  release: text,
  recoveries: listOf(fields({ remedy: oneOf(...remedies), cause: oneOf('stalled', 'diverged'), iteration: whole(0) })),
  facts: byName(text),
  problem: listOf(text),
  options: optional(text),
  steps: optional(text),
  history: shape('a vector', (value) => value instanceof Float64Array && value.length > 0),
  termHistory: listOf(fields({ iteration: number, terms: byName(number) })),
  variables: byName(dense),
  states,
  graphs: byName(matrix),
  rounding: listOf(listOf(number)),
});

export const iterationsIn = ({ history }: Snapshot): number => history.length - 1;

export const encodeSnapshot = (snapshot: Snapshot): Promise<Uint8Array> => encodeArchive(FORMAT, { ...snapshot });

export async function decodeSnapshot(bytes: Uint8Array): Promise<Snapshot> {
  const content = await decodeArchive(FORMAT, bytes);
  return snapshotShape(
    'release' in content ? content : fromVersion1(content, states(content.states, 'header.states')),
    'header',
  );
}
