import type { Chain } from '../kernels/operations.js';
import type { DenseMatrix } from '../matrix/dense.js';
import type { CompressedRows } from '../matrix/sparse.js';

/**
 * Where a program runs. `'wasm'` and `'float64'` are Partwise's own SIMD kernels, in float32 and float64. `'tfjs'` is the
 * program's active TensorFlow.js backend, and the other three are the TensorFlow.js backends of those names.
 */
export type Backend = 'wasm' | 'float64' | 'tfjs' | 'cpu' | 'webgl' | 'webgpu';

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

/** A sweep in which each row may add its own matrix to `gram`, or must sum to 1. */
export interface RowSweepCall extends SweepCall {
  /** n × k², symmetric matrices. */
  readonly rowGrams?: Buffer;
  /** Each sweep moves mass between the row's largest coordinate and each other one in turn. Bounds and threshold have no say. */
  readonly sumsToOne: boolean;
}

export const lineShapes = ['simplex', 'sphere', 'nonnegativeSphere'] as const;

/** Nonnegative with the sum 1, of length 1, or nonnegative and of length 1. */
export type LineShape = (typeof lineShapes)[number];

/** The matrices in which each row, each column or the whole has a shape. */
export interface LineSet {
  readonly shape: LineShape;
  readonly axis: 'rows' | 'columns' | 'all';
}

/** Block coordinate descent on the columns, each within `shape`, for the sum of the rows' problems, each divided by its scale. */
export interface ColumnSweepCall
  extends Pick<RowSweepCall, 'start' | 'gram' | 'rowGrams' | 'linear' | 'diagonal' | 'sweeps'> {
  /** n × 1, or one number. Positive. */
  readonly scales: Buffer | number;
  readonly shape: LineShape;
}

/** The routines that a GPU has kernels for. All others run on the host. */
export const deviceRoutines = ['maxima', 'sumToOne', 'weights', 'exclusiveThreshold'] as const;

export type DeviceRoutineName = (typeof deviceRoutines)[number];

export interface DeviceRoutine {
  readonly name: DeviceRoutineName;
  readonly attributes: readonly unknown[];
  /** The definition. */
  run(inputs: readonly DenseMatrix[], epsilon: number): DenseMatrix | number;
}

/** What an engine offers whose memory the host cannot see, so that every read is a round trip. */
export interface Remote {
  /** As `reduce`, into a 1 × 2 buffer whose cells add up to the result. A chain over one cell reads the first, its float32. */
  reduceInto(out: Buffer, call: ChainCall, reduction: 'total' | 'largest'): void;
  routine(out: Buffer, routine: DeviceRoutine, inputs: readonly (Buffer | number)[]): void;
  /** Is `read` free? */
  isFetched(buffer: Buffer): boolean;
  /** Reads some buffers back as one array. */
  fetch(buffers: readonly Buffer[]): Promise<void>;
  /** The same, blocking the thread. */
  fetchNow(buffers: readonly Buffer[]): void;
}

/**
 * The kernels that a program is made of. Each overwrites all of `out`, which is never one of its inputs.
 * An engine serves one run, and owns what it allocated until `dispose`.
 */
export interface Engine {
  readonly backend: Backend;
  readonly bytesPerValue: 4 | 8;
  readonly remote?: Remote;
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
  /** Transposes each row as a slow × fast matrix. Without this, the host does it. */
  swapAxes?(out: Buffer, a: Buffer, swap: readonly [slow: number, fast: number]): void;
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
  /** host-lines.ts defines these four. */
  rowSweep(out: Buffer, call: RowSweepCall): void;
  columnSweep(out: Buffer, call: ColumnSweepCall): void;
  /** The nearest point of the set. A line that is not finite becomes NaN. */
  project(out: Buffer, a: Buffer, set: LineSet): void;
  /** Row i of `out` is basisᵀ diag(row i of the weights) basis. The weights are dense, or the values on a pattern. */
  rowGrams(out: Buffer, weights: Buffer, basis: Buffer, pattern?: Pattern): void;
  /** Some rows of a matrix or a pattern, in the same memory. An engine that has this computes large matrices in bands. */
  rowsOf?<Whole extends Buffer | Pattern>(whole: Whole, first: number, end: number): Whole;
  dispose(): void;
}
