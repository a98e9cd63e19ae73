/** All that the pieces of a sharded program say to each other. Every piece makes the same calls in the same order. */
export interface Exchange {
  /** This piece's position, from 0. */
  readonly rank: number;
  readonly size: number;
  /** The cell-by-cell sum, or maximum, of all pieces' values. Every piece gets the same bits, valid until the next call. */
  allReduce(values: Float32Array | Float64Array, reduction: 'total' | 'largest'): Float32Array | Float64Array;
}
