import type { Leaf, Node } from '../../../compiler/language/node.js';
import { isSquare } from '../../../compiler/lower/dependence.js';
import type { Matrix } from '../../../numeric/matrix/matrix.js';
import { Bindings, shiftMatrix } from '../../bindings.js';
import type { Partition } from './partition.js';

/** One process's part of the data, with the sizes, entries and magnitudes of the whole. */
export class ProcessBindings extends Bindings {
  private readonly totals = new Map<string, { entries: number; magnitude: number }>();
  private readonly transposed: Bindings;

  /** `transposes` holds this process's rows of the transpose of each matrix that has the cut dimension on both sides. */
  constructor(
    checked: Bindings,
    override readonly partition: Partition,
    transposes: ReadonlyMap<string, Matrix>,
  ) {
    super(checked.leaves, checked.sizes, checked.matrices);
    this.transposed = new Bindings(checked.leaves, checked.sizes, transposes);
    for (const { name } of this.leaves.filter(({ kind, dims }) => kind === 'data' && dims.includes(partition.along))) {
      const [entries, magnitudes] = partition.group.numbers(checked.entriesOf(name) ?? 0, checked.magnitudeOf(name));
      this.totals.set(name, { entries: entries.reduce((a, b) => a + b), magnitude: Math.max(...magnitudes) });
    }
  }

  override withData(changed: ReadonlyMap<Leaf, Matrix>): Bindings {
    return new ProcessBindings(super.withData(changed), this.partition, this.transposed.matrices);
  }

  override entriesOf(name: string): number | undefined {
    const own = super.entriesOf(name);
    return own === undefined ? undefined : (this.totals.get(name)?.entries ?? own);
  }

  override magnitudeOf(name: string): number {
    return this.totals.get(name)?.magnitude ?? super.magnitudeOf(name);
  }

  protected override derive(node: Node): Matrix {
    const { along, start, count } = this.partition;
    if (node.kind === 'transpose' && isSquare(node.dims, along)) return this.transposed.constant(node.args[0]);
    if (node.kind !== 'shift' || !node.dims.includes(along)) return super.derive(node);
    return node.dims[0] === along
      ? shiftMatrix(count, this.sizeOf(node.dims[1]), node.offset + start)
      : shiftMatrix(this.sizeOf(node.dims[0]), count, node.offset - start);
  }
}
