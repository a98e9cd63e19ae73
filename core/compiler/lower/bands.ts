// Some matrices are far larger than what they are made from: W H, a sparse matrix made dense, a Gram matrix for each row, and
// entrywise functions of those. They are transient: whatever reads one row by row computes it anew in bands of rows that fit
// the cache. So ψ(X − W H) Hᵀ needs no n × m array.
import type { Op } from './ops.js';

/** Smaller matrices are kept, so that a step and the objective can share them. No step shares its rows' Gram matrices. */
const FEWEST_CELLS = { shared: 2 ** 22, grams: 2 ** 17 };
/** A product is transient if it has this many times the cells of its factors. */
const LEAST_EXPANSION = 4;
const [BAND_CELLS, FEWEST_ROWS] = [2 ** 16, 48];

const cellsIn = ({ shape }: Op): number => (shape ? shape.rows * shape.columns : 1);

/** How an op is cut into bands of rows. */
export interface Banding {
  readonly rows: number;
  /** The positions of the inputs that are cut with it. A pattern is cut too, but not the values on it. */
  readonly inputs: readonly number[];
  /** Each band gives its rows of the result, or a part of a sum or a maximum. */
  readonly result: 'rows' | 'accumulated';
}

type Rule<K extends Op['kind'] = Op['kind']> = (op: Op & { readonly kind: K }) => Banding | undefined;

const never: Rule = () => undefined;
const byRows = ({ shape }: Op, ...inputs: number[]): Banding => ({ rows: shape?.rows ?? 1, inputs, result: 'rows' });
const sameRows = (op: Op, dimension: string | undefined): number[] =>
  op.inputs.flatMap(({ shape }, at) => (shape && shape.dims[0] === dimension ? at : []));

const ofChain: Rule<'map' | 'reduce'> = (op) => {
  const { on, rows, dims } = op.fused.grid;
  const result = op.kind === 'map' || op.reduction === 'rows' ? 'rows' : 'accumulated';
  return on ? undefined : { rows, inputs: sameRows(op, dims[0]), result };
};

const rules: { readonly [K in Op['kind']]: Rule<K> } = {
  map: ofChain,
  reduce: ofChain,
  product: (op) =>
    op.form === 'atb' ? { rows: op.inputs[0].shape?.rows ?? 1, inputs: [0, 1], result: 'accumulated' } : byRows(op, 0),
  scatter: (op) => byRows(op),
  sparseRowGrams: (op) => byRows(op),
  rowGrams: (op) => byRows(op, 0),
  rowSweep: (op) => byRows(op, ...sameRows(op, op.shape?.dims[0]).filter((at) => at !== 1)),
  slot: never,
  stored: never,
  number: never,
  cell: never,
  transpose: never,
  reshape: never,
  sparseProduct: never,
  sampledProduct: never,
  quotientProduct: never,
  gather: never,
  sweep: never,
  columnSweep: never,
  project: never,
  call: never,
};

export const bandingOf = (op: Op): Banding | undefined => (rules[op.kind] as Rule)(op);

/** The inputs that an op computes band by band. */
export function transientInputs(op: Op): Op[] {
  if (!op.inputs.some(({ transient }) => transient)) return [];
  return (bandingOf(op)?.inputs ?? []).map((at) => op.inputs[at]).filter(({ transient }) => transient);
}

export function isTransient(op: Op): boolean {
  if (op.kind === 'rowGrams' || op.kind === 'sparseRowGrams') return cellsIn(op) >= FEWEST_CELLS.grams;
  if (op.kind === 'map') return transientInputs(op).length > 0;
  if (cellsIn(op) < FEWEST_CELLS.shared) return false;
  const isLowRank = op.kind === 'product' && op.form !== 'atb' && op.slots.length > 0;
  return (
    (isLowRank || op.kind === 'scatter') &&
    cellsIn(op) > LEAST_EXPANSION * op.inputs.reduce((sum, input) => sum + cellsIn(input), 0)
  );
}

/** The rows of a band of a matrix with so many columns: whole tiles of the sweep and of the product. */
export const bandHeight = (columns: number): number =>
  FEWEST_ROWS * Math.ceil(BAND_CELLS / FEWEST_ROWS / (columns || 1));
