import { type RunKernel, runChain, tidy } from './device.js';
import type {
  Buffer,
  ChainCall,
  ColumnSweepCall,
  Engine,
  LineSet,
  Pattern,
  RowSweepCall,
  SweepCall,
} from './engine.js';
import { heapLimit, outOfMemory } from './heap.js';
import * as host from './host-kernels.js';
import * as lines from './host-lines.js';
import type { StartedBackend, TensorInfo, TfjsBackend } from './tfjs.js';

/** The values are on the host, on the device or on both. They move when the other side first needs them. */
export interface MirroredBuffer extends Buffer {
  values?: Float32Array;
  tensor?: TensorInfo;
}

type HostPattern = Pattern & host.Positions;

const cellsOf = ({ rows, columns }: Buffer): number => rows * columns;

/** The engine of any tfjs backend: its own kernels for dense work, and plain JavaScript for the rest. */
export class PortableEngine implements Engine {
  readonly bytesPerValue = 4;
  private readonly buffers = new Set<MirroredBuffer>();
  private used = 0;

  constructor(
    readonly backend: TfjsBackend,
    private readonly device: StartedBackend,
  ) {}

  /** These backends report no limit, so they get that of the others. */
  available(): number {
    return heapLimit - this.used;
  }

  allocate(rows: number, columns: number): MirroredBuffer {
    const bytes = 4 * rows * columns;
    if (bytes > this.available()) throw outOfMemory(this.backend, bytes, this.available());
    const buffer = { rows, columns };
    this.buffers.add(buffer);
    this.used += bytes;
    return buffer;
  }

  release(buffer: MirroredBuffer): void {
    if (this.buffers.delete(buffer)) this.used -= 4 * cellsOf(buffer);
    this.clear(buffer);
  }

  pattern({ rows, columns, rowStarts, columnIndices }: host.Positions): HostPattern {
    return { rows, columns, entries: rowStarts[rows], rowStarts, columnIndices };
  }

  write(out: MirroredBuffer, values: ArrayLike<number>): void {
    this.overwrite(out).set(values);
  }

  read(buffer: MirroredBuffer): Float32Array {
    buffer.values ??= buffer.tensor
      ? (this.device.instance.readSync(buffer.tensor.dataId) as Float32Array)
      : new Float32Array(cellsOf(buffer));
    return buffer.values;
  }

  copy(out: MirroredBuffer, a: MirroredBuffer): void {
    if (a.tensor) this.compute(out, () => this.tensorOf(a));
    else this.write(out, this.read(a));
  }

  transpose(out: MirroredBuffer, a: MirroredBuffer): void {
    this.compute(out, (run) => run('Transpose', { x: this.tensorOf(a) }, { perm: [1, 0] }));
  }

  product(out: MirroredBuffer, a: MirroredBuffer, b: MirroredBuffer, form: 'ab' | 'atb' | 'abt'): void {
    if (cellsOf(a) === 0) {
      this.overwrite(out);
      return;
    }
    this.compute(out, (run) => {
      const transposed = (x: TensorInfo): TensorInfo => run('Transpose', { x }, { perm: [1, 0] });
      const left = form === 'atb' ? transposed(this.tensorOf(a)) : this.tensorOf(a);
      const right = form === 'abt' ? transposed(this.tensorOf(b)) : this.tensorOf(b);
      const result = run('BatchMatMul', { a: left, b: right }, { transposeA: false, transposeB: false });
      // A GPU need not round the two halves of a Gram matrix alike.
      return a === b && form !== 'ab' ? run('Maximum', { a: result, b: transposed(result) }) : result;
    });
  }

  sparseProduct(out: MirroredBuffer, pattern: HostPattern, values: MirroredBuffer, b: MirroredBuffer): void {
    host.sparseProduct(this.overwrite(out), pattern, this.read(values), this.read(b), b.columns);
  }

  sampledProduct(out: MirroredBuffer, pattern: HostPattern, a: Buffer, b: Buffer, measure: 'dot' | 'distance'): void {
    host.sampledProduct(this.overwrite(out), pattern, this.read(a), this.read(b), b.columns, measure);
  }

  quotientProduct(out: Buffer, sampled: Buffer, pattern: HostPattern, values: Buffer, a: Buffer, b: Buffer): void {
    this.sampledProduct(sampled, pattern, a, b, 'dot');
    const quotients = host.quotients(this.read(values), this.read(sampled));
    host.sparseProduct(this.overwrite(out), pattern, quotients, this.read(b), b.columns);
  }

  gather(out: MirroredBuffer, pattern: HostPattern, a: MirroredBuffer): void {
    host.gather(this.overwrite(out), pattern, this.read(a), a);
  }

  scatter(out: MirroredBuffer, pattern: HostPattern, values: MirroredBuffer): void {
    host.scatter(this.overwrite(out), pattern, this.read(values));
  }

  map(out: MirroredBuffer, call: ChainCall): void {
    this.compute(out, (run) => runChain(run, call, (input) => this.tensorOf(input)));
  }

  reduce(call: ChainCall, reduction: 'total' | 'largest'): number {
    return host.reduce(this.evaluate(call), reduction);
  }

  reduceAxis(out: MirroredBuffer, call: ChainCall, reduction: 'rows' | 'columns'): void {
    this.write(out, host.sumAxis(this.evaluate(call), call, reduction));
  }

  sweep(out: MirroredBuffer, call: SweepCall): void {
    this.rowSweep(out, { ...call, sumsToOne: false });
  }

  rowSweep(out: MirroredBuffer, call: RowSweepCall): void {
    lines.rowSweep(this.overwrite(out), call, (buffer) => this.read(buffer));
  }

  columnSweep(out: MirroredBuffer, call: ColumnSweepCall): void {
    lines.columnSweep(this.overwrite(out), call, (buffer) => this.read(buffer));
  }

  project(out: MirroredBuffer, a: MirroredBuffer, set: LineSet): void {
    lines.project(this.overwrite(out), this.read(a), a, set);
  }

  rowGrams(out: MirroredBuffer, weights: Buffer, basis: Buffer, pattern?: HostPattern): void {
    lines.rowGrams(this.overwrite(out), this.read(weights), this.read(basis), basis.columns, pattern);
  }

  dispose(): void {
    for (const buffer of this.buffers) this.release(buffer);
  }

  private evaluate(call: ChainCall): Float32Array {
    const cells: MirroredBuffer = { rows: call.rows, columns: call.columns };
    try {
      this.map(cells, call);
      return this.read(cells);
    } finally {
      this.clear(cells);
    }
  }

  private clear(buffer: MirroredBuffer): void {
    if (buffer.tensor) this.device.instance.disposeData(buffer.tensor.dataId);
    buffer.tensor = undefined;
    buffer.values = undefined;
  }

  /** New zeros on the host. The old array is left alone, since a tensor may share it. */
  private overwrite(out: MirroredBuffer): Float32Array {
    this.clear(out);
    return this.read(out);
  }

  protected compute(out: MirroredBuffer, work: (run: RunKernel) => TensorInfo): void {
    this.clear(out);
    if (cellsOf(out) === 0) return;
    const shape = [out.rows, out.columns];
    out.tensor = tidy(this.device, this.backend, (run) => run('Reshape', { x: work(run) }, { shape }));
  }

  protected tensorOf(buffer: MirroredBuffer): TensorInfo {
    const shape = [buffer.rows, buffer.columns];
    buffer.tensor ??= {
      dataId: this.device.instance.write(this.read(buffer), shape, 'float32'),
      shape,
      dtype: 'float32',
    };
    return buffer.tensor;
  }
}
