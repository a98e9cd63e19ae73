/** The collective operations between the shards of a program. Every shard makes the same calls in the same order. */
export interface Exchange {
  /** This shard's position, from 0. */
  readonly index: number;
  readonly size: number;
  /** The cell-by-cell sum, or maximum, of all shards' values. Every shard gets the same bits, valid until the next call. It may overwrite `values`. */
  allReduce(values: Float32Array | Float64Array, reduction: 'total' | 'largest'): Float32Array | Float64Array;
  /** Shard r holds `share` values from r · share on, and gets the others'. Where this exists, shards divide the sweeps that all would otherwise repeat. */
  allGather?(values: Float32Array | Float64Array, share: number): Float32Array | Float64Array;
}
