import type { Op, Sparsity } from '../../../compiler/lower/ops.js';
import { transposeEntries } from '../../../numeric/matrix/compressed-rows.js';
import type { Floats, Positions } from '../../../numeric/matrix/sparse.js';
import type { Constants } from '../../execute.js';
import type { FloatsType } from './deal.js';

/** The values of a constant, or a sparse pattern. If `turned`, they are those of the transpose, and values come with their pattern. */
export interface Supply {
  readonly values?: Floats;
  readonly pattern?: Positions;
  readonly turned: boolean;
}

/** Copies that can be handed to a worker, and the buffers to transfer. */
export function packed({ values, pattern, turned }: Supply, Cells: FloatsType, buffers: ArrayBuffer[]): Supply {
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
    turned,
  };
}

/** The constants of one piece. */
export class Supplied implements Constants {
  /** The patterns that transposing their values has left, until they are asked for. */
  private readonly turned = new Map<unknown, Positions>();

  constructor(
    private readonly ofOp: (op: Op) => Supply,
    private readonly ofPattern: (sparsity: Sparsity) => Supply,
  ) {}

  valuesOf(op: Op): Floats {
    const { values, pattern, turned } = this.ofOp(op);
    if (!turned || op.kind !== 'stored') return values as Floats;
    const result = transposeEntries(pattern as Positions, values as Floats);
    this.turned.set(op.sparsity.source, result.pattern);
    return result.values;
  }

  patternOf(sparsity: Sparsity): Positions {
    const known = this.turned.get(sparsity.source);
    this.turned.delete(sparsity.source);
    if (known) return known;
    const { pattern, turned } = this.ofPattern(sparsity) as Required<Supply>;
    return turned ? transposeEntries(pattern, new Float32Array(pattern.columnIndices.length)).pattern : pattern;
  }
}
