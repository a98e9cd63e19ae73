import type { Node, NodeOf } from '../../../compiler/language/node.js';
import { isSquare } from '../../../compiler/lower/ranks.js';
import type { Matrix } from '../../../numeric/matrix/matrix.js';
import { SparseMatrix } from '../../../numeric/matrix/sparse.js';
import { Bindings } from '../../bindings.js';
import type { Partition } from './partition.js';

/** One rank's part of the data, with the sizes, entries and magnitudes of the whole. */
export class RankBindings extends Bindings {
  private readonly totals = new Map<string, { entries: number; magnitude: number }>();
  private readonly turned: Bindings;

  /** `transposes` holds this rank's rows of the transpose of each matrix that has the cut dimension on both sides. */
  constructor(
    checked: Bindings,
    override readonly partition: Partition,
    transposes: ReadonlyMap<string, Matrix>,
  ) {
    super(checked.leaves, checked.sizes, checked.matrices);
    this.turned = new Bindings(checked.leaves, checked.sizes, transposes);
    for (const { name } of this.leaves.filter(({ kind, dims }) => kind === 'data' && dims.includes(partition.along))) {
      const [entries, magnitudes] = partition.group.numbers(checked.entriesOf(name) ?? 0, checked.magnitudeOf(name));
      this.totals.set(name, { entries: entries.reduce((a, b) => a + b), magnitude: Math.max(...magnitudes) });
    }
  }

  override entriesOf(name: string): number | undefined {
    const own = super.entriesOf(name);
    return own === undefined ? undefined : (this.totals.get(name)?.entries ?? own);
  }

  override magnitudeOf(name: string): number {
    return this.totals.get(name)?.magnitude ?? super.magnitudeOf(name);
  }

  protected override derive(node: Node): Matrix {
    const { along } = this.partition;
    if (node.kind === 'transpose' && isSquare(node.dims, along)) return this.turned.constant(node.args[0]);
    return node.kind === 'shift' && node.dims.includes(along) ? this.ownShift(node) : super.derive(node);
  }

  private ownShift({ dims, offset }: NodeOf<'shift'>): SparseMatrix {
    const { along, start, count } = this.partition;
    const [rows, columns] = dims.map((dimension) => this.sizeOf(dimension));
    const [top, height, left, width] = dims[0] === along ? [start, count, 0, columns] : [0, rows, start, count];
    const columnOf = (row: number): number => top + row + offset - left;
    const i = Array.from({ length: height }, (_, row) => row).filter(
      (row) => columnOf(row) >= 0 && columnOf(row) < width,
    );
    return SparseMatrix.fromTriplets(height, width, i, i.map(columnOf), new Float64Array(i.length).fill(1));
  }
}
