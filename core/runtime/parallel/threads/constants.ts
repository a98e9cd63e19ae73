import type { Op, Sparsity } from '../../../compiler/lower/ops.js';
import { transposeEntries } from '../../../numeric/matrix/compressed-rows.js';
import type { Floats, Positions } from '../../../numeric/matrix/sparse.js';
import type { Constants } from '../../execute.js';
import type { FloatsType } from './scatter.js';

/** The values of a constant, or a sparse pattern. If `transposed`, they are those of the transpose, and values come with their pattern. */
export interface ConstantData {
  readonly values?: Floats;
  readonly pattern?: Positions;
  readonly transposed: boolean;
}

/** Copies that can be handed to a worker, and the buffers to transfer. */
export function packed(data: ConstantData, Cells: FloatsType, buffers: ArrayBuffer[]): ConstantData {
  const { values, pattern, transposed } = data;
  const own = <Copy extends Floats | Int32Array>(copy: Copy): Copy => {
    buffers.push(copy.buffer as ArrayBuffer);
    return copy;
  };
  return {
    // One value may be a parameter, which keeps its precision.
    values: values && own(values.length > 1 ? new Cells(values) : values.slice()),
    pattern: pattern && {
      ...pattern,
      rowStarts: own(pattern.rowStarts.slice()),
      columnIndices: own(pattern.columnIndices.slice()),
    },
    transposed,
  };
}

/** The constants of one shard. */
export class ShardConstants implements Constants {
  /** The patterns that transposing their values has left, until they are asked for. */
  private readonly transposed = new Map<unknown, Positions>();

  constructor(
    private readonly ofOp: (op: Op) => ConstantData,
    private readonly ofPattern: (sparsity: Sparsity) => ConstantData,
  ) {}

  valuesOf(op: Op): Floats {
    const { values, pattern, transposed } = this.ofOp(op);
    if (!transposed || op.kind !== 'stored') return values as Floats;
    const result = transposeEntries(pattern as Positions, values as Floats);
    this.transposed.set(op.sparsity.source, result.pattern);
    return result.values;
  }

  patternOf(sparsity: Sparsity): Positions {
    const known = this.transposed.get(sparsity.source);
    this.transposed.delete(sparsity.source);
    if (known) return known;
    const { pattern, transposed } = this.ofPattern(sparsity) as Required<ConstantData>;
    return transposed ? transposeEntries(pattern, new Float32Array(pattern.columnIndices.length)).pattern : pattern;
  }
}
