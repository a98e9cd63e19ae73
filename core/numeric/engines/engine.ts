import type { Chain } from '../kernels/operations.js';
import type { CompressedRows } from '../matrix/sparse.js';

/** Where a program runs: tfjs's backends in float32, or Partwise's kernels in float64. */
export type Backend = 'wasm' | 'cpu' | 'webgl' | 'webgpu' | 'float64';

/** A dense row-major matrix in an engine's memory. The values on a pattern are a buffer of entries × 1. */
export interface Buffer {
  readonly rows: number;
  readonly columns: number;
}

/** The positions of a sparse matrix's entries, in an engine's memory. */
export interface Pattern {
  readonly rows: number;
  readonly columns: number;
  readonly entries: number;
}

/** The operands of a chain over a rows × columns grid. An input is rows × columns, rows × 1 or 1 × columns. */
export interface ChainCall {
  readonly chain: Chain;
  readonly rows: number;
  readonly columns: number;
  readonly inputs: readonly Buffer[];
  readonly scalars: readonly number[];
}

/**
 * Cyclic coordinate descent on every row v of an n × k matrix, for
 * ½ v (gram + diag(s)) vᵀ − b vᵀ over lower ≤ v ≤ upper, where b and s are that row of `linear` and `diagonal`.
 * A coordinate whose curvature is zero moves to the finite bound that its negative gradient points to, or else stays.
 */
export interface SweepCall {
  readonly start: Buffer;
  /** k × k, symmetric. */
  readonly gram: Buffer;
  readonly linear: Buffer;
  /** n × k, n × 1, 1 × k, or one number for all cells. */
  readonly diagonal: Buffer | number;
  readonly lower: number;
  readonly upper: number;
  /** The weight of a further term ‖v‖₁. */
  readonly threshold?: number;
  /** The sweeps over the k coordinates. None ends early, so a row's result does not depend on how rows are divided. */
  readonly sweeps: number;
  /** If given, the other rows of `out` may be left as they are. */
  readonly only?: readonly [first: number, end: number];
}

/**
 * The kernels that a program is made of. Each overwrites all of `out`, which is never one of its inputs.
 * An engine serves one run, and owns what it allocated until `dispose`.
 */
export interface Engine {
  readonly backend: Backend;
  readonly bytesPerValue: 4 | 8;
  /** How many more bytes can be allocated. */
  available(): number;
  /** The contents are arbitrary until written. Throws a 'memory' error when there is no room. */
  allocate(rows: number, columns: number): Buffer;
  release(buffer: Buffer): void;
  pattern(positions: Omit<CompressedRows, 'values'>): Pattern;
  write(out: Buffer, values: ArrayLike<number>): void;
  /** The values, valid until the next call on the engine and not to be changed. */
  read(buffer: Buffer): Float32Array | Float64Array;
  /** `out` has as many cells as `a`, in any shape. */
  copy(out: Buffer, a: Buffer): void;
  transpose(out: Buffer, a: Buffer): void;
  /** a b, aᵀ b or a bᵀ. With one buffer on both sides the result is a Gram matrix, and exactly symmetric. */
  product(out: Buffer, a: Buffer, b: Buffer, form: 'ab' | 'atb' | 'abt'): void;
  /** S b, where S has `values` on `pattern`. */
  sparseProduct(out: Buffer, pattern: Pattern, values: Buffer, b: Buffer): void;
  /** For each entry (i, j) of the pattern, ⟨row i of a, row j of b⟩ or their squared distance. */
  sampledProduct(out: Buffer, pattern: Pattern, a: Buffer, b: Buffer, measure: 'dot' | 'distance'): void;
  /** (S / (a bᵀ)) b in one pass, with 0/0 = 0. The entries of a bᵀ on the pattern are left in `sampled`. */
  quotientProduct(out: Buffer, sampled: Buffer, pattern: Pattern, values: Buffer, a: Buffer, b: Buffer): void;
  /** The cells of `a` on the pattern. `a` may be a row or a column, which is broadcast. */
  gather(out: Buffer, pattern: Pattern, a: Buffer): void;
  /** The dense matrix that has `values` on the pattern and zero elsewhere. */
  scatter(out: Buffer, pattern: Pattern, values: Buffer): void;
  /** `out` has the cells of the grid. */
  map(out: Buffer, call: ChainCall): void;
  /** Accumulated in float64. NaN in any cell gives NaN. */
  reduce(call: ChainCall, reduction: 'total' | 'largest'): number;
  /** Accumulated in float64. `out` has one cell for each row, or for each column, in either shape. */
  reduceAxis(out: Buffer, call: ChainCall, reduction: 'rows' | 'columns'): void;
  sweep(out: Buffer, call: SweepCall): void;
  dispose(): void;
}
