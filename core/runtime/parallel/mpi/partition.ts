import type { Dims } from '../../../compiler/language/dimensions.js';
import { DenseMatrix } from '../../../numeric/matrix/dense.js';
import type { Matrix } from '../../../numeric/matrix/matrix.js';
import { sliceRows } from '../../../numeric/matrix/take-rows.js';
import type { Group } from './group.js';

/** How the entries of one dimension are divided among the processes. */
export class Partition {
  /** Process r holds the entries from `cuts[r]` up to `cuts[r + 1]`. */
  readonly cuts = [0];
  readonly start: number;
  readonly end: number;
  readonly total: number;

  constructor(
    readonly along: string,
    readonly group: Group,
    count: number,
  ) {
    for (const length of group.numbers(count)[0]) this.cuts.push(this.cuts[this.cuts.length - 1] + length);
    [this.start, this.end] = this.cuts.slice(group.index);
    this.total = this.cuts[group.size];
  }

  get count(): number {
    return this.end - this.start;
  }

  /** This process's part of a whole matrix. A matrix that has the dimension on both sides is cut by rows. */
  own<Kind extends Matrix>(whole: Kind, dims: Dims): Kind {
    if (dims[0] === this.along) return sliceRows(whole, this.start, this.end) as Kind;
    return dims[1] === this.along ? (sliceRows(whole.transpose(), this.start, this.end).transpose() as Kind) : whole;
  }

  /** The whole matrix from all processes' parts, on every process. */
  whole(own: DenseMatrix, dims: Dims): DenseMatrix {
    if (dims[0] === this.along)
      return new DenseMatrix(this.total, own.columns, new Float64Array(this.group.gather(own.data)[0].buffer));
    return dims[1] === this.along ? this.whole(own.transpose(), [dims[1], dims[0]]).transpose() : own;
  }

  /** The sum of all processes' matrices. */
  sum({ rows, columns, data }: DenseMatrix): DenseMatrix {
    return new DenseMatrix(rows, columns, new Float64Array(this.group.allReduce(data, 'total')));
  }

  /** For rising positions in the dimension, how many fall to each process. */
  countByOwner(positions: ArrayLike<number>): number[] {
    const counts = new Array<number>(this.group.size).fill(0);
    for (let [index, owner] = [0, 0]; index < positions.length; index++) {
      while (positions[index] >= this.cuts[owner + 1]) owner++;
      counts[owner]++;
    }
    return counts;
  }
}
